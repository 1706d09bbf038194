"""The options that `snakemake` was called with, as far as a run must know them. `snakemake --help` describes them."""

import argparse
import os
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

from bdris_wpt.base.errors import InputError

_EXAMPLES = {"config": "--config seed=1 power_dbm=45", "configfile": "--configfile a.yaml b.yaml"}


def is_snakemake_the_program() -> bool:
    """Return whether this process was started as `snakemake` or as `python -m snakemake`."""
    program = Path(sys.argv[0] if sys.argv else "")
    return (program.parent.name if program.stem == "__main__" else program.stem) == "snakemake"


class CommandLine:
    """The words after `snakemake`. What a profile adds to them is not seen here.

    Attributes:
        typed_keys: the top-level keys after `--config`.
        is_one_job: whether Snakemake has started itself again to run one job, as it does on a cluster.
    """

    def __init__(self, words: Sequence[str]) -> None:
        parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
        parser.add_argument("--config", "-C", nargs="*", action="append", default=[])
        parser.add_argument("--configfile", "--configfiles", nargs="+", action="append", default=[])
        parser.add_argument("--snakefile", "-s")
        self._words = words
        self._options, _ = parser.parse_known_args(words)
        self.typed_keys = {entry.partition("=")[0] for entries in self._options.config for entry in entries}
        self.is_one_job = self.has("--target-jobs")

    @classmethod
    def of_this_process(cls) -> "CommandLine":
        """Return those of this process. The arguments of a program that calls Snakemake's API are its own."""
        return cls(sys.argv[1:] if is_snakemake_the_program() else [])

    def has(self, *options: str) -> bool:
        """Return whether any of these long options is given."""
        return any(word.partition("=")[0] in options for word in self._words)

    @property
    def snakefile_name(self) -> str:
        """The name of the main Snakefile, without its folder."""
        return Path(self._options.snakefile or "Snakefile").name

    @property
    def configfiles(self) -> list[Path]:
        """The files of `--configfile`. With `--directory`, they lie where the command was typed."""
        folder = Path(os.environ.get("PWD", "")) if self.has("--directory", "-d") else Path()
        paths = [folder / name for names in self._options.configfile for name in names]
        return [path for path in paths if path.is_file()]

    def require_single_options(self) -> None:
        """Refuse a repeated option, of which Snakemake keeps the last and drops the others in silence."""
        for option, example in _EXAMPLES.items():
            if len(getattr(self._options, option)) > 1:
                raise InputError(
                    f"--{option} is given twice, and Snakemake would drop the first. Give it once: {example}"
                )

    def run_before_report(self) -> str | None:
        """If this call only writes a report, return the command that makes its results."""
        if self.has("--report-after-run") or not self.has("--report", "--reporter"):
            return None
        kept = []
        is_value = False
        for word in self._words:
            if not (word.startswith("--report") or (is_value and not word.startswith("-"))):
                kept.append(word)
            is_value = word.startswith("--report") and "=" not in word
        return shlex.join(["snakemake", *kept])
