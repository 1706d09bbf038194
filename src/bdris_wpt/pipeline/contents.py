"""What goes into an archive beside the results: the source, and a config that works anywhere."""

from pathlib import Path, PurePosixPath
from typing import Any

from bdris_wpt.config.reading import flattened, nested
from bdris_wpt.config.schema import Config, as_list
from bdris_wpt.config.studies import Study
from bdris_wpt.files.own_channels import OwnChannels
from bdris_wpt.project import PACKAGE, PROJECT

CHECKSUMS = "SHA256SUMS"
CONFIG = "config/config.yaml"
CRATE = "ro-crate-metadata.json"
FIRST_PAGE = "README.md"
INSTALLED = "installed.txt"
# No config or cluster profile: a user's edits to those can name folders and accounts.
_PROJECT_FILES = (
    "Snakefile",
    "workflow/**/*.smk",
    "workflow/**/*.rst",
    "workflow/**/*.yaml",
    "profiles/default/*.yaml",
    "pyproject.toml",
    "requirements.txt",
    "environment.yml",
    "Makefile",
    "LICENSE",
    "CITATION.cff",
)


def source_files() -> dict[str, Path]:
    """Return the files by their names in the archive, which unpacks as a project that runs."""
    project = {
        path.relative_to(PROJECT).as_posix(): path for pattern in _PROJECT_FILES for path in PROJECT.glob(pattern)
    }
    package = {f"src/bdris_wpt/{path.relative_to(PACKAGE).as_posix()}": path for path in PACKAGE.rglob("*.py")}
    return dict(sorted((project | package).items()))


def input_name(name: str, sha256: str) -> str:
    """Return where a user's channel file is kept in the archive."""
    return f"inputs/{sha256[:16]}/{PurePosixPath(name).name}"


def channel_inputs(studies: list[Study]) -> dict[str, OwnChannels]:
    """Return the studies' channel files by their names in the archive."""
    return {input_name(name, file.sha256): file for study in studies for name, file in study.files.items()}


def channel_files(config: dict[str, Any]) -> list[str]:
    """Return every channel file that a config names."""
    values = [value for key, value in flattened(config).items() if key.endswith("channels.file")]
    return [str(name) for value in values for name in as_list(value) if name]


def portable_config(config: Config, figures: list[Study], studies: list[Study]) -> dict[str, Any]:
    """Return the config with every reference resolved, and with channel files named as in the archive."""
    sections = {"figures": figures, "studies": studies}
    resolved = {group: {study.name: _portable(study) for study in members} for group, members in sections.items()}
    return {key: value for key, value in config.as_data().items() if key != "grids"} | resolved


def _portable(study: Study) -> dict[str, Any]:
    fixed, sweep = dict(study.fixed), dict(study.sweep)
    moved = {name: input_name(name, file.sha256) for name, file in study.files.items()} | {"": ""}
    if "channels.file" in fixed:
        fixed["channels.file"] = moved[str(fixed["channels.file"])]
    if "channels.file" in sweep:
        sweep["channels.file"] = [moved[str(name)] for name in sweep["channels.file"]]
    layout = {key: value for key, value in vars(study.layout).items() if key != "labels"}
    return {"set": nested(fixed), "sweep": sweep, "caption": study.caption} | layout
