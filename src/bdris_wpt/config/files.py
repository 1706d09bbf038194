"""The files that parameters name: a study's channels, others in the options for single arrays, and a rectifier's."""

from collections.abc import Callable, Collection
from pathlib import Path

from bdris_wpt.base.checksums import sha256_of
from bdris_wpt.base.errors import InputError
from bdris_wpt.base.parameters import Value, section
from bdris_wpt.config.parameters import PARAMETERS
from bdris_wpt.config.reading import typed_path
from bdris_wpt.readers.options import ROLES, FileOptions, files_in, with_files_renamed
from bdris_wpt.readers.own_channels import InputFile, OwnChannels, own_channels
from bdris_wpt.registry import RECTIFIERS

ARRAY_KEYS = tuple(f"channels.{role}" for role in ROLES)


def rectifier_file_keys(plugins: Collection[str]) -> list[str]:
    """Return the keys that name a file of one of our rectifiers. A plug-in's name hides a section of ours."""
    return [f"{name}.file" for name in RECTIFIERS if f"{name}.file" in PARAMETERS and name not in plugins]


def files_named_by(key: str, value: object, plugins: Collection[str] = ()) -> list[str]:
    """Return those that a parameter's value names, in a config with these plug-ins."""
    if key == "channels.file" or key in rectifier_file_keys(plugins):
        return [str(value)] if value else []
    return files_in(str(value)) if key in ARRAY_KEYS else []


def renamed(key: str, value: Value, rename: Callable[[str], str], plugins: Collection[str] = ()) -> Value:
    """Return a parameter's value with other names for its files."""
    if not files_named_by(key, value, plugins):
        return value
    return with_files_renamed(str(value), rename) if key in ARRAY_KEYS else rename(str(value))


def use_rectifier_files(
    values: dict[str, Value], keys: list[str], called: Callable[[str], str], root: Path, inputs: dict[str, InputFile]
) -> dict[str, Value]:
    """Return where the files under these keys lie. They get the names that `called` gives, and join the `inputs`."""
    paths: dict[str, Value] = {}
    for key in (key for key in keys if values[key]):
        path = root / typed_path(str(values[key]))
        name = values[key] = called(str(values[key]))
        if not path.is_file():
            raise InputError(f"{key}: {path}: no such file")
        file = InputFile(path, sha256_of(path))
        if inputs.setdefault(name, file).sha256 != file.sha256:
            raise InputError(f"{key}: two different files are called {name}")
        paths[key] = str(path)
    return paths


def use_files(
    values: dict[str, Value], called: Callable[[str], str], root: Path, inputs: dict[str, InputFile]
) -> OwnChannels:
    """Take a point's sizes and band from its files. These get the names that `called` gives, and join the `inputs`."""
    paths: dict[str, Path] = {}
    for key in ("channels.file", *ARRAY_KEYS):
        for typed in files_named_by(key, values[key]):
            if paths.setdefault(called(typed), path := root / typed_path(typed)) != path:
                raise InputError(f"{key}: two different files are called {called(typed)}")
        values[key] = renamed(key, values[key], called)
    options = {key: str(value) for key, value in section(values, "channels").items()}
    main = options.pop("file")
    others = [name for key in ARRAY_KEYS for name in files_named_by(key, values[key])]
    channels = own_channels(paths[main], FileOptions(**options), tuple((name, paths[name]) for name in others))
    for name, file in ((main, channels.file), *channels.others):
        if inputs.setdefault(name, file).sha256 != file.sha256:
            raise InputError(f"channels.file: two different files are called {name}")
    size = channels.size
    values |= {
        "subcarriers": size.tones,
        "elements": size.elements,
        "antennas": size.antennas,
        "receivers": size.receivers,
    }
    values |= dict(channels.band)
    return channels
