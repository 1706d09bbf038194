"""What a check is, and how its findings are told."""

import textwrap
from collections.abc import Callable, Iterable
from typing import NamedTuple

from tqdm import tqdm

from bdris_wpt.base.errors import InputError

_MAX_SHOWN = 100


class Unchecked(NamedTuple):
    """Something that this installation can neither confirm nor refute.

    `is_result` is false for a file that holds no computed number, such as source of another release.
    """

    name: str
    cause: str
    is_result: bool = True


def not_run(what: str, plugin: str) -> Unchecked:
    """Return the finding for what a plug-in would have had to run for.

    `what` is a kind of result and no single file, so that each plug-in takes one line of the report.
    """
    return Unchecked(what, f"plug-in {plugin}, which is never run")


# Text is a difference, which fails the archive.
Finding = str | Unchecked


class Check(NamedTuple):
    """One check: `run` checks `size` things in the file or folder `name`."""

    name: str
    run: Callable[[], Iterable[Finding]]
    size: int = 1


class Report:
    """Runs checks, prints how they went, and keeps by cause all that could not be checked."""

    def __init__(self, say: Callable[[str], None]) -> None:
        self._say = say
        self.differences = 0
        self.unreproduced: dict[str, list[str]] = {}
        self.other_files: dict[str, list[str]] = {}

    def step(self, title: str, checks: Iterable[Check], is_optional: bool = False) -> int:
        """Run the checks, say how they went, and return how many things they cover. An optional step may have none."""
        # Whatever a damaged file does to a parser is a finding, and the other checks go on.
        findings: list[Finding] = []
        try:
            listed = list(checks)
        except Exception as error:
            listed = []
            findings = [f"results/manifest.json or SHA256SUMS is damaged ({error!r})"]
        if is_optional and not listed and not findings:
            return 0
        total = sum(check.size for check in listed)
        with tqdm(total=total, desc=title, leave=False, disable=None) as progress:  # None: only on a terminal
            for check in listed:
                findings += _findings_of(check)
                progress.update(check.size)

        differences = list(dict.fromkeys(each for each in findings if isinstance(each, str)))
        unchecked = [each for each in findings if isinstance(each, Unchecked)]
        self._say(f"{'DIFFERS' if differences else 'in part' if unchecked else 'ok':8} {total} {title}")
        for line in differences[:_MAX_SHOWN]:
            self._say(f"  {line}")
        if len(differences) > _MAX_SHOWN:
            self._say(f"  and {len(differences) - _MAX_SHOWN} more")
        self.differences += len(differences)
        for name, cause, is_result in unchecked:
            (self.unreproduced if is_result else self.other_files).setdefault(cause, []).append(name)
        return total

    def paragraph(self, text: str) -> None:
        """Print a text, wrapped."""
        for line in textwrap.wrap(text, 120, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False):
            self._say(line)


def _findings_of(check: Check) -> list[Finding]:
    found: list[Finding] = []
    try:
        found.extend(check.run())
    except InputError as error:
        found.append(str(error))
    except FileNotFoundError as error:
        found.append(f"needs {error.filename}, which is missing")
    except Exception as error:
        found.append(f"is damaged, or rests on something that is ({type(error).__name__}: {error})")
    return [f"{check.name}: {each}" if isinstance(each, str) else each for each in found]
