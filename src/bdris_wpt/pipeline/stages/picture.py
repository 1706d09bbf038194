"""Compute what a study's picture shows, from the first realization's design at each point."""

from pathlib import Path
from typing import cast

from bdris_wpt.analysis.plots.layout import Layout
from bdris_wpt.analysis.points import PointChunks
from bdris_wpt.pipeline.jobs import Job, Spec
from bdris_wpt.pipeline.stages.stage import Stage
from bdris_wpt.storage.chunks.files import chunks_by_name

STAGE = Stage(
    "picture",
    record="provenance/pictures/{name}.json",
    outputs={"picture": "tables/{name}/picture.parquet"},
    is_remade=True,
    published=("picture",),
)


def job(name: str, layout: Layout, tables: Job) -> Job:
    """Plan the table of a picture, from the designs behind the study's own tables."""
    entries = [
        PointChunks(point, channels[:1], designs[:1])
        for point, channels, designs in cast(list[PointChunks], tables.params["entries"])
    ]
    limits = {axis: ends for axis, ends in layout.style.get("limits", {}).items() if axis in ("x", "y")}
    shown = {"kind": layout.picture, "keys": layout.panels, "limits_m": limits}
    parts = (each for point, _, _ in entries for each in (point.channels, *point.true.objects()))
    spec: Spec = {"name": name, **shown, "source": STAGE.source(*parts)}
    inputs = {
        "table": [tables.outputs["realizations"]],
        "channels": list(dict.fromkeys(entry.channels[0] for entry in entries)),
        "designs": list(dict.fromkeys(entry.designs[0] for entry in entries)),
    }
    chunks = [each for each in tables.upstream if {*each.outputs.values()} & {*inputs["channels"], *inputs["designs"]}]
    return STAGE.job(spec, {"entries": entries, **shown}, inputs, [tables, *chunks], name=name)


def run(
    table: list[Path],
    channels: list[Path],
    designs: list[Path],
    entries: list[PointChunks],
    kind: str,
    keys: list[str],
    limits_m: dict[str, list[float | None]],
    picture: Path,
) -> None:
    """Write a row for each entry of Θ, or for each probe of the field, at each point."""
    import pandas as pd

    from bdris_wpt.analysis.tables.pictures import picture_table
    from bdris_wpt.analysis.tables.writing import write_parquet

    files = chunks_by_name(channels + designs)
    firsts = pd.read_parquet(table[0], columns=["realization", "i_dc_a", "received_power_w"]).query("realization == 0")
    chunks = [(point, files[drawn], files[solved]) for point, (drawn,), (solved,) in entries]
    write_parquet(picture, picture_table(kind, chunks, keys, limits_m, firsts))
