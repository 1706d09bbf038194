"""Which config made a study, and when. It stands in the records of the study's tables, figure and macros.

It names files as the user's machine has them, so no manifest or archive holds it.
"""

from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from bdris_wpt.base.errors import InputError
from bdris_wpt.config.reading import flattened
from bdris_wpt.pipeline.provenance.records import read_versioned, write_versioned

# A study has no record until its tables are made, and Snakemake deletes that record before it makes them again. So
# a note with this suffix stands in its place from the run's first job on, and keeps the study known if any job fails.
STARTED = ".started"
STAGES_WITH_ORIGIN = ("tables", "figure", "numbers")


@dataclass(frozen=True)
class Origin:
    """How a study was asked for.

    Attributes:
        base: the folder's own config; None if the package's stood in for it.
        files: the configs that were laid over that.
        typed: what was laid over those, as by `--config`.
        config: the outcome, cut down to what this study needs.
        plugins: the digest of each plug-in's code; `inputs`: the checksum of each other file that it reads.
        date: when it was written, in UTC.
    """

    base: str | None
    files: list[str]
    typed: dict[str, Any]
    config: dict[str, Any] = field(default_factory=dict)
    plugins: dict[str, str] = field(default_factory=dict)
    inputs: dict[str, str] = field(default_factory=dict)
    date: str = ""

    def dated(self) -> dict[str, Any]:
        """Return it as a record holds it, with the present time."""
        return vars(self) | {"date": datetime.now(UTC).isoformat(timespec="microseconds")}

    def words(self) -> str:
        """Return the config as its user named it."""
        typed = [f"{key}={value}" for key, value in flattened(self.typed).items()]
        files = " ".join(self.files) or self.base or "the default config"
        return f"{files} with {' '.join(typed)}" if typed else files


def note_start(record: Path, origin: Origin, folders: list[str]) -> None:
    """Leave the note for the study whose tables have this record. Its chunks lie in these folders."""
    write_versioned(record.with_suffix(STARTED), {"origin": origin.dated(), "inputs": {}, "upstream": folders})


def origin_in(record: Path) -> Origin | None:
    """Return the origin that a record states. Not every record does."""
    try:
        return Origin(**read_versioned(record)["origin"])
    except (InputError, KeyError, TypeError):
        return None


def origin_of(study: str, results: Path) -> Origin | None:
    """Return the origin of a study's latest result. That is its macros, its figure, or its tables or their start."""
    records = [results / f"provenance/{kind}/{study}.json" for kind in ("numbers", "figures", "tables")]
    if not records[-1].is_file():
        records[-1] = records[-1].with_suffix(STARTED)
    origins = filter(None, map(origin_in, records))
    return max(origins, key=lambda origin: origin.date, default=None)


def studies_in(results: Path) -> list[str]:
    """Return the name of each study that was made here, or was begun."""
    return sorted({path.stem for suffix in (".json", STARTED) for path in results.glob(f"provenance/tables/*{suffix}")})
