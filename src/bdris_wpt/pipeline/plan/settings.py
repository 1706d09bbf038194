"""The run's config: config/config.yaml, with Snakemake's own `config` laid over it."""

import difflib
import functools
import shlex
import sys
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from bdris_wpt.base.errors import InputError
from bdris_wpt.config.parameters import PARAMETERS
from bdris_wpt.config.reading import as_text, flattened, merged, read_yaml, with_plain_numbers
from bdris_wpt.config.schema import TOP_LEVEL_KEYS, Config, checked_config
from bdris_wpt.config.studies import Study
from bdris_wpt.pipeline.plan.spills import Spill, spills_between
from bdris_wpt.pipeline.provenance.origin import Origin
from bdris_wpt.pipeline.snakemake_adapter import Invocation, read_as_snakemake_does
from bdris_wpt.project import PROJECT

_DEFAULT_CONFIG = PROJECT / "config/config.yaml"
# Of a repeated flag, Snakemake keeps the last and drops the others in silence.
_ONCE_ONLY = {
    "--config": (("--config", "-C"), "--config seed=1 power_dbm=45"),
    "--configfile": (("--configfile", "--configfiles"), "--configfile a.yaml b.yaml"),
}


@dataclass(frozen=True)
class Settings:
    """The config of a run, and what the user changed in it.

    `overrides` are the flat keys of `--config`, and the parameters that a file changes.

    `foreign` are top-level keys that seem meant for a user's own rules. `folder` holds the working folder's configs.
    """

    config: Config
    folder: Path
    overrides: list[str]
    foreign: list[str]
    origin: Origin
    spills: list[Spill]

    def origin_of(self, study: Study) -> Origin:
        """Return how one study was asked for, with a config that gives it again whatever becomes of the files."""
        used = {code.name for point in study.points for code in point.user_code}
        if study.name in self.config.figures:  # their tables are joined, so each depends on the others
            config = self.config.model_copy(update={"studies": {}})
        else:
            named = {
                *map(str, study.config.parameters.values()),
                *(k.partition(".")[0] for k in study.points[0].values),
            }
            plugins = {name: each for name, each in study.config.plugins.items() if name in used | named}
            config = study.config.model_copy(
                update={"plugins": plugins, "figures": {}, "studies": {study.name: study.entry}}
            )
        inputs = study.inputs | {file.path.name: file for file in study.reference_files}
        return replace(
            self.origin,
            config=config.as_data(),
            plugins={name: study.plugins[name].digest for name in sorted(used)},
            inputs={name: file.sha256 for name, file in inputs.items()},
        )


def read_settings(invocation: Invocation, config: Mapping[str, Any]) -> Settings:
    """Return the checked config of this run, with what the user changed in it."""
    _require_single_flags(sys.argv[1:])
    on_command_line = invocation.configfiles_on_command_line
    in_snakefile = invocation.configfiles_in_snakefile
    files = in_snakefile + on_command_line
    typed_in = invocation.typed_config
    ours, theirs = (
        functools.reduce(merged, [*map(read, files), typed_in], dict[str, Any]())
        for read in (read_yaml, read_as_snakemake_does)
    )
    laid_over = _as_written(config, theirs, ours)

    base_file = invocation.snakefile_folder / "config/config.yaml"
    # The file of a workflow that imports this one is its own business.
    is_ours = base_file.is_file() and not (
        invocation.is_module and base_file.resolve() in map(Path.resolve, in_snakefile)
    )
    base = read_yaml(base_file if is_ours else _DEFAULT_CONFIG)

    # A Snakefile's own config may also feed its own rules. A near miss of one of our keys is still a mistake.
    strict = {*typed_in, *(key for path in on_command_line for key in read_yaml(path))}
    unknown = [key for key in laid_over if key not in TOP_LEVEL_KEYS and key not in strict]
    foreign = [key for key in unknown if not difflib.get_close_matches(key.lower(), TOP_LEVEL_KEYS, 1, 0.8)]
    content = {key: value for key, value in merged(base, laid_over).items() if key not in foreign}

    before = flattened(with_plain_numbers(as_text(base)))
    typed_keys = flattened(typed_in)
    overrides = [
        key
        for key, value in flattened(with_plain_numbers(as_text(laid_over))).items()
        if key in typed_keys or (key in PARAMETERS and before.get(key) != value)
    ]
    from_files = functools.reduce(merged, map(read_yaml, files), base)
    typed = merged(_beyond(as_text(from_files), as_text(content)), as_text(typed_in))
    origin = Origin(_as_named(base_file) if is_ours else None, list(map(_as_named, files)), typed)
    laid_over_files = {_as_named(path): read_yaml(path) for path in on_command_line}
    own_config = functools.reduce(merged, map(read_yaml, in_snakefile), base)
    own_name = _as_named([base_file, *in_snakefile][-1])
    spills = list(spills_between(laid_over_files, own_name, own_config, content))
    return Settings(checked_config(content), base_file.parent, overrides, foreign, origin, spills)


def config_now(origin: Origin) -> Config:
    """Return what the files of an earlier run give today."""
    files = [Path(origin.base or _DEFAULT_CONFIG), *map(Path, origin.files)]
    content = functools.reduce(merged, [*map(read_yaml, files), origin.typed])
    return checked_config({key: value for key, value in content.items() if key in TOP_LEVEL_KEYS})


def _as_named(path: Path) -> str:
    """A file in the working folder is named from there, so that the folder can move."""
    place = path.resolve()
    return str(place.relative_to(Path.cwd()) if place.is_relative_to(Path.cwd()) else place)


def _beyond(known: Mapping[str, Any], content: Mapping[str, Any]) -> dict[str, Any]:
    """Return the part of the content that differs from what is known."""
    found = {}
    for key, value in content.items():
        if isinstance(value, Mapping) and isinstance(known.get(key), Mapping):
            if inner := _beyond(known[key], value):
                found[key] = inner
        elif key not in known or known[key] != value:
            found[key] = value
    return found


def _as_written(config: Mapping[Any, Any], theirs: Any, ours: Any) -> dict[str, Any]:
    """Return `config` with each value from a file as our reader has it: to Snakemake, `010` is 8 and `no` is false."""
    theirs, ours = (each if isinstance(each, Mapping) else {} for each in (theirs, ours))
    if config == theirs:
        return dict(ours)
    result = {}
    for key, value in config.items():
        if isinstance(value, Mapping):
            result[str(key)] = _as_written(value, theirs.get(key), ours.get(str(key)))
        else:
            result[str(key)] = ours.get(str(key), value) if key in theirs and theirs[key] == value else value
    return result


def run_before_report(arguments: list[str]) -> str | None:
    """If this call only writes a report, return the command that makes its results."""
    flags = [word.partition("=")[0] for word in arguments]
    if "--report-after-run" in flags or not {"--report", "--reporter"} & set(flags):
        return None
    kept = []
    is_value = False
    for word in arguments:
        if not (word.startswith("--report") or (is_value and not word.startswith("-"))):
            kept.append(word)
        is_value = word.startswith("--report") and "=" not in word
    return shlex.join(["snakemake", *kept])


def _require_single_flags(arguments: list[str]) -> None:
    flags = [word[:2] if word.startswith("-C") else word.partition("=")[0] for word in arguments]
    for flag, (spellings, example) in _ONCE_ONLY.items():
        if sum(word in spellings for word in flags) > 1:
            raise InputError(f"{flag} is given twice, and Snakemake would drop the first. Give it once: {example}")
