"""Find the records behind a figure or table: in a results folder, a published run or an unpacked archive."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from bdris_wpt.archive.migrate import Migration, read_record
from bdris_wpt.archive.unpack import require_inside
from bdris_wpt.base.checksums import sha256_of
from bdris_wpt.base.errors import InputError, suggestion
from bdris_wpt.pipeline.jobs import RESULTS
from bdris_wpt.pipeline.plan.run_plan import GROUPS
from bdris_wpt.pipeline.provenance.manifest import MANIFEST, ancestry
from bdris_wpt.pipeline.provenance.records import Record


@dataclass(frozen=True)
class Chain:
    """The records behind one output.

    `records` start with that of `output`, which lies under `root`. `copy` is another file with its content.
    """

    root: Path
    output: str
    records: dict[str, Record]
    copy: str | None = None

    @cached_property
    def changed(self) -> list[str]:
        """The files that are not as they were written, or not as they were used."""
        stated: dict[str, set[str]] = {}
        for record in self.records.values():
            for name, checksum in (record.outputs | record.inputs).items():
                stated.setdefault(require_inside(name), set()).add(checksum)
        held = {name: {sha256_of(self.root / name)} for name in stated if (self.root / name).is_file()}
        return [name for name, checksums in stated.items() if len(checksums | held.get(name, set())) > 1]


class Folder:
    """The records under `root`. `makers` and `checksums` are by output, for all but the cache."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self._stored = {} if (root / "provenance").is_dir() else Migration(root / MANIFEST).manifest.records
        names = self._stored or [file.relative_to(root).as_posix() for file in root.glob("provenance/**/*.json")]
        self.makers: dict[str, str] = {}
        self.checksums: dict[str, str] = {}
        self.damage: list[str] = []
        for name in sorted(name for name in names if name.startswith("provenance/")):
            try:
                outputs = self.load(name).outputs
            except InputError as error:  # it may have no bearing on what is asked for
                self.damage.append(str(error))
            else:
                self.makers |= dict.fromkeys(outputs, name)
                self.checksums |= outputs

    def load(self, name: str) -> Record:
        """Return the record of this name."""
        if self._stored and name not in self._stored:
            raise InputError(f"{self.root / MANIFEST}: is damaged: it has no record {name}")
        return self._stored[name] if self._stored else read_record(self.root / require_inside(name))

    def chain(self, output: str, copy: str | None = None) -> Chain:
        """Return the records from an output back to its seeds."""
        return Chain(self.root, output, ancestry([self.makers[output]], self.load), copy)


def find_chain(target: str) -> Chain:
    """Return the records behind a file or a figure.

    `target` is a file, which is known by its content, or the name of a figure in results/.
    """
    path = Path(target).resolve()
    usual = [RESULTS.resolve() / name for name in ("", "published", *(f"published/{part}" for part in GROUPS))]
    roots = [*(path.parents if path.is_file() else ()), *usual]
    folders = [Folder(root) for root in dict.fromkeys(roots) if has_records(root)]
    if not folders:
        raise InputError(f"{target}: no results with records are here; run `snakemake figures` first")
    damage = "".join(f". {line}" for line in folders[0].damage[:1])
    if path.is_file():
        return _by_content(target, path, folders, damage)
    if len(Path(target).parts) > 1:
        raise InputError(f"{target}: no such file")
    folder = folders[0]
    output = f"figures/{Path(target).stem}.pdf"
    if folder.root != RESULTS.resolve():
        raise InputError(f"{target}: run `snakemake figures` first, or name a file in {RESULTS / 'published'}")
    if output not in folder.makers:  # a study may have tables alone
        output = f"tables/{Path(target).stem}/summary.csv"
    if output not in folder.makers:
        known = {Path(name).parent.name for name in folder.makers if name.endswith("/tones.parquet")}
        raise InputError(f"{target}: no record describes it{damage or '; ' + suggestion(Path(target).stem, known)}")
    return folder.chain(output)


def has_records(root: Path) -> bool:
    """Return whether a folder holds the results of a run."""
    return (root / "provenance/tables").is_dir() or (
        (root / MANIFEST).is_file() and any((root / name).is_dir() for name in ("figures", "tables"))
    )


def _by_content(target: str, path: Path, folders: list[Folder], damage: str) -> Chain:
    checksum = sha256_of(path)
    for folder in folders:
        for output in folder.makers:
            if folder.root / output == path:
                if folder.checksums[output] != checksum:
                    raise InputError(f"{target}: has CHANGED since its record was written, so nothing vouches for it")
                return folder.chain(output)
    for folder in folders:
        if outputs := [output for output, stated in folder.checksums.items() if stated == checksum]:
            return folder.chain(max(outputs, key=lambda output: Path(output).name == path.name), target)
    raise InputError(f"{target}: no record describes a file with this content{damage}")
