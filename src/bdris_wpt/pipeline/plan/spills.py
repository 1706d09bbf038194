"""Snakemake merges several config files into one, so a top-level key of one file also acts on another's studies."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from bdris_wpt.config.points import keys_in_use
from bdris_wpt.config.reading import as_text, flattened, merged
from bdris_wpt.config.studies import Study


class Spill(NamedTuple):
    """A top-level key that the file `other` changes for a study of the file `own`, from `alone` to `together`.

    `is_between_studies` says that the other file has studies too, and so was hardly meant to change this one.
    """

    study: str
    own: str
    other: str
    key: str
    alone: object
    together: object
    is_between_studies: bool

    def acts_on(self, study: Study) -> bool:
        """Return whether the study's results depend on the key."""
        section, _, rest = self.key.partition(".")
        if study.name != self.study or study.entry.top_level is not None:
            return False
        if section == "grids" or self.key in study.references:
            return (rest or self.key) in study.references
        if section == "plugins":
            return any(code.name == rest.partition(".")[0] for point in study.points for code in point.user_code)
        return study.inherits(self.key) and any(self.key in keys_in_use(point) for point in study.points)

    def warning(self) -> str:
        """Return what happens, and the ways out."""
        return (
            f"{self.other} sets {self.key}: {self.together} at its top level, which also changes the study "
            f"{self.study} of {self.own} (alone it has {self.alone}) and REPLACES any results of that. Move the key "
            "under a study's `set`, or run each file by itself; `bdris-wpt archive` then packs all as they were run."
        )


def spills_between(files: Mapping[str, Mapping[str, Any]], base: Mapping[str, Any], content: Any) -> list[Spill]:
    """Return the spills among these files, by their names, which give `content` when laid over `base`."""
    return [spill for own in files for spill in _spills_into(own, files, base, _top_level(content))]


def _spills_into(
    own: str, files: Mapping[str, Mapping[str, Any]], base: Mapping[str, Any], together: dict[str, Any]
) -> Iterator[Spill]:
    studies = files[own].get("studies")
    alone = _top_level(merged(base, files[own]))
    for other, theirs in files.items():
        for key, value in _top_level(theirs).items():
            if isinstance(studies, Mapping) and key in alone and alone[key] != value == together.get(key):
                for study in studies:
                    yield Spill(study, own, other, key, alone[key], value, bool(theirs.get("studies")))


def _top_level(content: Mapping[str, Any]) -> dict[str, Any]:
    return flattened(as_text({key: value for key, value in content.items() if key not in ("figures", "studies")}))
