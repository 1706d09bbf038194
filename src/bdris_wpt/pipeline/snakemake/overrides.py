"""Snakemake merges several config files into one, so a top-level key of one file also acts on another's studies."""

import functools
import operator
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from bdris_wpt.base.errors import InputError
from bdris_wpt.config.parameters import PARAMETERS, parsed
from bdris_wpt.config.reading import as_text, flattened, with_plain_numbers
from bdris_wpt.pipeline.plan.changes import listed_briefly
from bdris_wpt.studies.identity import keys_in_use
from bdris_wpt.studies.study import Study

_DEFAULTS = {key: definition.default for key, definition in PARAMETERS.items()}


class CrossFileOverride(NamedTuple):
    """A top-level key that the file `other` changes for a study of the file `own`, from `alone` to `together`.

    The other file has studies of its own, and so was hardly meant to change this one. `is_of_folder` says that the
    study stands in the folder's own config, over which every file is laid.
    """

    study: str
    own: str
    other: str
    key: str
    alone: object
    together: object
    is_of_folder: bool

    def acts_on(self, study: Study) -> bool:
        """Return whether the study's results depend on the key."""
        section, _, rest = self.key.partition(".")
        if study.name != self.study or study.entry.top_level is not None:
            return False
        if section == "grids" or self.key in study.dollar_names:
            return (rest or self.key) in study.dollar_names
        if section == "plugins":
            return any(code.name == rest.partition(".")[0] for point in study.points for code in point.user_code)
        return study.inherits(self.key) and any(self.key in keys_in_use(point) for point in study.points)

    def refusal(self) -> str:
        """Return what happens, and the ways out."""
        alone, together = (listed_briefly([value]) for value in (self.alone, self.together))
        return (
            f"{self.other} sets {self.key}: {together} at its top level, which would also change the study "
            f"{self.study} of {self.own} (alone it has {alone}). Move the key under a study's `set`, or keep "
            "the studies in separate files and run each by itself; `bdris-wpt archive` then packs all as they were run."
        )


def overrides_between(
    files: Mapping[str, Mapping[str, Any]], base_name: str, base: Mapping[str, Any], content: Any
) -> Iterator[CrossFileOverride]:
    """Yield the overrides among these files, by their names, which give `content` when laid over `base`."""
    together = _top_level(content)
    owners: dict[str, str] = {}  # a later file that names a study only changes it
    for name, stated in {base_name: base, **files}.items():
        owners = dict.fromkeys(_studies_in(stated), name) | owners
    for study, own in owners.items():
        rivals = [name for name in files if name != own and name in owners.values()]
        layers = [_DEFAULTS, base, *(stated for name, stated in files.items() if name not in rivals)]
        alone = functools.reduce(operator.or_, map(_top_level, layers))
        for other in rivals:
            for key, value in _top_level(files[other]).items():
                if key in alone and alone[key] != value == together.get(key):
                    yield CrossFileOverride(study, own, other, key, alone[key], value, is_of_folder=own not in files)


def _studies_in(content: Mapping[str, Any]) -> set[str]:
    studies = content.get("studies")
    return {name for name, entry in studies.items() if entry} if isinstance(studies, Mapping) else set()


def _top_level(content: Mapping[str, Any]) -> dict[str, Any]:
    """Return the flat keys beside the studies. Parameters are typed, so that 50 and 50.0 are one value."""
    beside = {key: value for key, value in content.items() if key not in ("figures", "studies")}
    texts = flattened(with_plain_numbers(as_text(beside)))
    for key in texts.keys() & PARAMETERS.keys():
        with suppress(InputError):  # it names a plug-in, or the config's own check refuses it
            texts[key] = parsed(key, texts[key])
    return texts
