"""The run's config: config/config.yaml, with Snakemake's own `config` laid over it."""

import difflib
import functools
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from bdris_wpt.config.parameters import PARAMETERS
from bdris_wpt.config.reading import as_text, beyond, flattened, merged, read_yaml, with_plain_numbers
from bdris_wpt.config.schema import TOP_LEVEL_KEYS, Config, checked_config
from bdris_wpt.pipeline.provenance.origin import Origin
from bdris_wpt.pipeline.snakemake.command_line import CommandLine
from bdris_wpt.pipeline.snakemake.overrides import CrossFileOverride, overrides_between
from bdris_wpt.pipeline.snakemake.snakefiles import configfiles_in, uses_modules
from bdris_wpt.project import PROJECT
from bdris_wpt.studies.study import Study

_DEFAULT_CONFIG = PROJECT / "config/config.yaml"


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
    cross_file: list[CrossFileOverride]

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
        return replace(
            self.origin,
            config=config.as_data(),
            plugins={name: study.plugins[name].code_digest for name in sorted(used)},
            inputs=study.checksums,
        )


def read_settings(config: Mapping[str, Any], snakefile: Path, command_line: CommandLine) -> Settings:
    """Return the checked config of this run, with what the user changed in it.

    A file's values are taken as they are written, since to Snakemake `010` is 8 and `no` is false. Its `config` adds
    what no file states.
    """
    command_line.require_single_options()
    base_file = snakefile.parent / "config/config.yaml"
    in_snakefile = {_as_named(path): read_yaml(path) for path in configfiles_in(snakefile)}
    on_command_line = {_as_named(path): read_yaml(path) for path in command_line.configfiles}
    # The file of a workflow that imports this one is its own business.
    is_ours = base_file.is_file() and not (_as_named(base_file) in in_snakefile and uses_modules(snakefile))
    base = read_yaml(base_file if is_ours else _DEFAULT_CONFIG)

    from_files = functools.reduce(merged, [*in_snakefile.values(), *on_command_line.values()], dict[str, Any]())
    from_files = {key: value for key, value in from_files.items() if key in config}  # a module may get only a part
    typed = {key: config[key] for key in config if key in command_line.typed_keys and not isinstance(config[key], dict)}
    typed = as_text(beyond(from_files, config) | typed)
    laid_over = merged(from_files, typed)

    # A Snakefile's own config may also feed its own rules. A near miss of one of our keys is still a mistake.
    strict = command_line.typed_keys.union(*on_command_line.values())
    unknown = [key for key in laid_over if key not in TOP_LEVEL_KEYS and key not in strict]
    foreign = [key for key in unknown if not difflib.get_close_matches(key.lower(), TOP_LEVEL_KEYS, 1, 0.8)]
    content = {key: value for key, value in merged(base, laid_over).items() if key not in foreign}
    typed = {key: value for key, value in typed.items() if key not in foreign}

    before = flattened(with_plain_numbers(as_text(base)))
    overrides = [
        key
        for key, value in flattened(with_plain_numbers(as_text(laid_over))).items()
        if key in flattened(typed) or (key in PARAMETERS and before.get(key) != value)
    ]
    origin = Origin(_as_named(base_file) if is_ours else None, [*in_snakefile, *on_command_line], typed)
    own_config = functools.reduce(merged, in_snakefile.values(), base)
    own_name = [_as_named(base_file), *in_snakefile][-1]
    cross_file = list(overrides_between(on_command_line, own_name, own_config, content))
    return Settings(checked_config(content), base_file.parent, overrides, foreign, origin, cross_file)


def config_now(origin: Origin) -> Config:
    """Return what the files of an earlier run give today."""
    files = [Path(origin.base or _DEFAULT_CONFIG), *map(Path, origin.files)]
    content = functools.reduce(merged, [*map(read_yaml, files), origin.typed])
    return checked_config({key: value for key, value in content.items() if key in TOP_LEVEL_KEYS})


def _as_named(path: Path) -> str:
    """A file in the working folder is named from there, so that the folder can move."""
    place = path.resolve()
    return str(place.relative_to(Path.cwd()) if place.is_relative_to(Path.cwd()) else place)
