"""A run's tables, channels, designs and figures, for a notebook. It reads data only, and imports no plug-in."""

import io
import math
import os
import shutil
import tempfile
import weakref
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from bdris_wpt.analysis.plots.layout import Layout, Style
from bdris_wpt.analysis.quantities import column_name
from bdris_wpt.api import design_of
from bdris_wpt.archive.unpack import require_bounded, require_inside, unpack
from bdris_wpt.base.checksums import sha256_of
from bdris_wpt.base.errors import InputError, error_context, require_choice
from bdris_wpt.base.parameters import counts
from bdris_wpt.config.parameters import PARAMETERS
from bdris_wpt.model.channel import Channel, link_of
from bdris_wpt.model.design import Design
from bdris_wpt.results.chain import Folder, has_records
from bdris_wpt.results.selection import StoredPoint, listed, select, values_in
from bdris_wpt.solvers.designer import Realization
from bdris_wpt.storage.chunks.channels import read_channel_chunks
from bdris_wpt.storage.chunks.stored_designs import read_design_chunks
from bdris_wpt.studies.labels import labels_of
from bdris_wpt.studies.points import make_experiment

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TABLES = {kind: f"tables/{{}}/{kind}.parquet" for kind in ("realizations", "summary", "tones", "convergence")}
_TABLES["certificates"] = "certificates/{}/summary.parquet"
_TABLES["timing"] = "timing/{}.parquet"


def load_results(path: str | os.PathLike[str] = "results") -> "Results":
    """Open a results folder, the folder that holds one, or an archive.

    Returns:
        Its `Results`. Opening them only reads data, and runs no plug-in.

    Example:
        >>> from bdris_wpt import load_results
        >>> summary = load_results("results/published").table("fig3b", "summary")
        >>> summary["subcarriers"].unique().tolist()
        [1, 2, 4, 8, 12, 16]
    """
    place = Path(path).expanduser()
    with error_context(path):
        if not place.is_file():
            return Results(place)
        temporary = Path(tempfile.mkdtemp())
        try:
            unpack(place, temporary)
            results = Results(temporary)
        except BaseException:
            shutil.rmtree(temporary)
            raise
    weakref.finalize(results, shutil.rmtree, temporary, ignore_errors=True)
    return results


class Results:
    """The tables, channels, designs and figures of one run.

    Each method takes the name of a figure or study. A selection names parameters, with `_` for `.`.
    """

    def __init__(self, place: Path) -> None:
        if (root := next(filter(has_records, (place, place / "results")), None)) is None:
            raise InputError("holds no results of bdris-wpt" if place.exists() else "no such folder or file")
        self._folder = Folder(root.resolve())

    @property
    def names(self) -> list[str]:
        """The figures and studies."""
        return [Path(name).parent.name for name in self._folder.makers if name.endswith("/tones.parquet")]

    def __repr__(self) -> str:
        return f"<Results: {', '.join(self.names)}>"

    def table(self, name: str, kind: str = "realizations") -> pd.DataFrame:
        """Return a row per solve; or, by `kind`, per point ("summary"), tone ("tones") or step ("convergence").

        A study that was certified also has "certificates", and one with `y: solve_time` has "timing". Each has a
        row per point.
        """
        require_choice("name", name, self.names)
        require_choice("kind", kind, _TABLES)
        is_timed = _TABLES["timing"].format(name) in self._folder.makers
        if kind == "timing" and not is_timed:
            raise InputError(f"{name} was not timed; add solve_time to its `y`")
        return pd.read_parquet(self._file(_TABLES[kind].format(name), self._folder.checksums))

    def channel(self, name: str, realization: int | None = None, **selection: object) -> Channel:
        """Return the true channel of the selected points, which must share it."""
        entry, index = self._one(name, "channels", realization, selection)
        return self._channel(name, entry, index)

    def design(self, name: str, realization: int | None = None, **selection: object) -> Design:
        """Return one point's design as it was built, with the waveform that was sent and the current in the table."""
        entry, index = self._one(name, "point", realization, selection)
        entries = self._entries(name)
        first = sum(each["point"]["realizations"] for each in entries[: entries.index(entry)])
        row = self.table(name).iloc[first + index]
        channel = self._channel(name, entry, index)
        chunks = self._chunks(name, entry["designs"], index)
        plugins = self._folder.load(f"provenance/tables/{name}.json").spec.get("plugins", {})
        if (component := entry["point"].get("component")) in plugins:
            raise InputError(
                f"{name}: Θ follows from the plug-in {component}, and stored results run no plug-in. The design's "
                f"arrays are in {chunks[0]}"
            )
        # The currents come from the table, so ours can stand in for a method or a rectifier that is a plug-in.
        values = entry["point"] | {"method": "direct", "rectifier": "taylor", "design_rectifier": "same"}
        values = {key: value for key, value in values.items() if key in PARAMETERS}
        experiment = make_experiment(values, link_of(channel).size, plugins={})
        (stored,) = read_design_chunks(chunks, range(index, index + 1), experiment.true)
        evaluated = experiment.evaluate([Realization(index, channel)], [stored])
        if not evaluated.reaches_rate[0]:
            raise InputError(f"{name}: realization {index} does not reach the rate, so it has no design")
        ratio = float(row["full_series_ratio"])
        currents_a = np.atleast_1d(row.get("receiver_i_dc_a", row["i_dc_a"]))
        reached_a = evaluated.problem.objective.value(currents_a, evaluated.problem.weights)
        return replace(
            design_of(evaluated, 0, stored),
            i_dc=float(row["i_dc_a"]),
            upper_bound=float(np.nan_to_num(row["upper_bound_a"], nan=math.inf)),
            history=np.append(stored.history[:-1], reached_a),
            full_series_ratio=None if math.isnan(ratio) else ratio,
            receiver_i_dc=currents_a,
        )

    def plot(self, name: str) -> "Figure":
        """Draw the figure again from its tables, to show or to change."""
        import matplotlib as mpl

        from bdris_wpt.analysis.figures import kind_of_figure
        from bdris_wpt.analysis.plots.fonts import font_settings
        from bdris_wpt.analysis.plots.style import applied

        require_choice("name", name, self.names)
        if f"figures/{name}.pdf" not in self._folder.makers:
            raise InputError(f"{name} has no figure")
        record = self._folder.load(f"provenance/figures/{name}.json")
        layout = Layout(**Layout.fields_in(record.spec["layout"]))
        if not layout.labels:
            layout = replace(layout, labels=labels_of(layout, values_in(self._entries(name)), layout.quantities))
        own = f"tables/{name}/{layout.table}.parquet"
        tables = [own, *(table for table in record.inputs if not table.startswith("tables/"))]
        kind = kind_of_figure(layout)
        rows = kind.read([self._file(table, self._folder.checksums) for table in tables], layout)
        with applied(style := Style(**record.spec["style"])):
            figure = kind.draw(rows, layout, style)
            figure.draw_without_rendering()  # which fixes the style of the ticks

        def savefig(*arguments: Any, **options: Any) -> None:
            # The setting for EPS stays out of the workflow's figures: it also changes how a PDF numbers its glyphs.
            with mpl.rc_context(font_settings(style.font) | {"ps.fonttype": 42}):
                type(figure).savefig(figure, *arguments, **options)

        def as_png() -> bytes:
            figure.savefig(stream := io.BytesIO(), format="png", dpi=150)
            return stream.getvalue()

        vars(figure)["savefig"] = savefig  # Matplotlib reads the type of font only when it saves
        vars(figure)["_repr_png_"] = as_png  # a notebook then shows it without pyplot
        return figure

    def _entries(self, name: str) -> list[StoredPoint]:
        require_choice("name", name, self.names)
        return list(self._folder.load(f"provenance/tables/{name}.json").spec["entries"])

    def _one(self, name: str, part: str, realization: Any, selection: Mapping[str, object]) -> tuple[StoredPoint, int]:
        """Return one of the selected points, which must agree in this `part`, and the realization's index."""

        def identity(entry: StoredPoint) -> str:
            return repr(entry["point"]) if part == "point" else str(Path(entry[part][0]).parent)

        entries = self._entries(name)
        with error_context(name):
            matching = select(entries, selection)
            if len(distinct := {identity(entry): entry for entry in matching}) > 1:
                values = values_in(list(distinct.values())).items()
                choices = [f"{column_name(key)} ({listed(each)})" for key, each in values if len(each) > 1]
                open_keys = "; ".join(words for words in choices if not words.startswith("realizations "))
                raise InputError(f"{len(distinct)} {part.removesuffix('s')}s match; also choose {open_keys}")
            entry = max(matching, key=lambda each: each["point"]["realizations"])
            count = entry["point"]["realizations"]
            if self.table(name, "summary")["deterministic"].iloc[entries.index(entry)]:  # all realizations are the same
                return entry, 0
            if realization is None and count > 1:
                raise InputError(f"{count} match; also choose realization (0 to {count - 1})")
            counts(0, count - 1).require("realization", realization or 0)
            return entry, int(realization or 0)

    def _channel(self, name: str, entry: StoredPoint, index: int) -> Channel:
        return next(read_channel_chunks(self._chunks(name, entry["channels"], index), range(index, index + 1)))

    def _chunks(self, name: str, chunks: list[str], index: int) -> list[Path]:
        used = self._folder.load(f"provenance/tables/{name}.json").inputs
        return [self._file(chunk, used) for chunk in chunks if index in range(*map(int, Path(chunk).stem.split("-")))]

    def _file(self, name: str, checksums: Mapping[str, str]) -> Path:
        path = self._folder.root / require_inside(name)
        if not path.is_file():
            raise InputError(f"{name} is not among these results; a published run and a pruned one hold only a part")
        if sha256_of(path) != checksums.get(name):
            raise InputError(f"{name} has changed since its record was written; run the workflow again")
        require_bounded(path)
        return path
