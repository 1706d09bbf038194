"""An unpacked archive. What it should hold follows from its config, not from what its records say of themselves."""

from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from bdris_wpt.base.errors import InputError
from bdris_wpt.config.schema import Config, validated
from bdris_wpt.config.studies import Study, resolve_studies
from bdris_wpt.pipeline.contents import CHECKSUMS, channel_files
from bdris_wpt.pipeline.manifest import MANIFEST
from bdris_wpt.pipeline.records import Record, read_record
from bdris_wpt.pipeline.specs import channel_spec, design_spec
from bdris_wpt.review.unpack import require_bounded, require_inside


class Chunk(NamedTuple):
    """A stored chunk, what it should have been made from, and the files that it was made of."""

    name: str
    spec: dict[str, Any]
    sources: tuple[Path, ...]

    @property
    def realizations(self) -> range:
        return range(*map(int, Path(self.name).stem.split("-")))


class OpenedArchive:
    def __init__(self, folder: Path, names: list[str]) -> None:
        if CHECKSUMS not in names or f"results/{MANIFEST}" not in names:
            raise InputError(f"not an archive of bdris-wpt: it has no {CHECKSUMS} or results/{MANIFEST}")
        self.folder, self.results, self.names = folder, folder / "results", set(names)
        manifest = read_record(self.results / MANIFEST)
        self.records: dict[str, Record] = manifest["records"]
        self.config = validated(Config, manifest["config"])
        self._require_paths_inside()
        for name in names:
            if name.startswith("results/"):
                require_bounded(folder / name)
        self.figures, self.studies = self.resolve(self.config)

    def resolve(self, config: Config) -> tuple[list[Study], list[Study]]:
        """Return a config's figures, and all its studies with the figures first."""
        for name in channel_files(config.model_dump()):
            if not require_inside(name).startswith("inputs/"):
                raise InputError(f"the channel file {name!r} is not among the archive's inputs")
        figures = resolve_studies(config, "figures", config.figures, self.folder)
        return figures, figures + resolve_studies(config, "studies", config.studies, self.folder)

    def _require_paths_inside(self) -> None:
        """The manifest names files too, and none of them may be outside."""
        for record in self.records.values():
            entries = record["spec"].get("entries", [])
            chunks = [name for entry in entries for name in entry["channels"] + entry["designs"]]
            for name in (*record["inputs"], *record["outputs"], *chunks):
                require_inside(name)

    def entries(self, study: Study) -> Iterator[tuple[dict[str, Any], dict[str, Any]]]:
        """Yield each point of the config, with its entry in the record of the study's tables."""
        return zip(study.points, self.records[f"provenance/tables/{study.name}.json"]["spec"]["entries"], strict=True)

    def chunks(self, kind: str) -> list[Chunk]:
        """Return the chunks of "channels" or of "designs", each once."""
        found: dict[str, Chunk] = {}
        for study in self.studies:
            for point, entry in self.entries(study):
                file = study.files.get(point["channels.file"])
                if kind == "designs":
                    spec, sources = design_spec(point), tuple(self.results / name for name in entry["channels"])
                else:
                    spec, sources = channel_spec(point, file.sha256 if file else None), (file.path,) if file else ()
                found |= {repr((name, spec)): Chunk(name, spec, sources) for name in entry[kind]}
        return list(found.values())

    @cached_property
    def probes(self) -> dict[str, dict[str, Any]]:
        """The spec of each SDP sample, by its file."""
        records = (record for record in self.records.values() if record["stage"] == "probe")
        return {name: record["spec"] for record in records for name in record["outputs"] if name.startswith("cache/")}
