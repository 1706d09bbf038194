"""The solvers' measurements as a table and a figure."""

from pathlib import Path

import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from bdris_wpt.analysis.plots.labels import axis_label
from bdris_wpt.analysis.plots.layout import Style
from bdris_wpt.analysis.plots.style import applied, colours_of, curve_look, save
from bdris_wpt.config.parameters import label_of
from benchmarks.solvers import ROUTES

_MEASURES = {
    "time_s": "Time per design (s)",
    "peak_memory_mb": "Peak memory (MB)",
    "current_share": "Current over that of multi-start",
}
_TITLES = {
    "literal 1e-5": "SDR with SCS at 1e-5",
    "literal 1e-4": "SDR with SCS at 1e-4",
    "quasi-Newton": "Quasi-Newton",
    "sdr": "SDR with our SDP solver",
    "direct": "Multi-start",
}


def summarise(rows: pd.DataFrame) -> pd.DataFrame:
    """Return a row per route and size. Ratios are taken on the channels that both routes solved."""
    keys = ["elements", "subcarriers", "realization"]
    for route in ("direct", "sdr"):
        other = rows.loc[rows["route"] == route, [*keys, "time_s", "i_dc_a"]]
        rows = rows.merge(other, "left", keys, suffixes=("", f"_{route}"))
    groups = rows.groupby(["elements", "subcarriers", "route"], sort=False)
    means = groups.mean()
    summary = means[["time_s", "forming_theta_s", "peak_memory_mb", "i_dc_a"]].assign(
        realizations=groups.size(),
        current_share=means["i_dc_a"] / means["i_dc_a_direct"],
        time_over_direct=means["time_s"] / means["time_s_direct"],
        time_over_sdr=means["time_s"] / means["time_s_sdr"],
    )
    return summary.reset_index()


def draw(summary: pd.DataFrame, path: Path) -> None:
    style = Style()
    colours = colours_of("method", list(ROUTES))
    with applied(style):
        figure = Figure(figsize=(style.page_width_in, 4.4), layout="constrained")
        sweeps = (("elements", "subcarriers == 8", "$N$ = 8"), ("subcarriers", "elements == 16", "$M$ = 16"))
        for axes, (x, selection, title) in zip(figure.subplots(2, 3), sweeps, strict=True):
            table = summary.query(selection)
            for axis, (column, label) in zip(axes, _MEASURES.items(), strict=True):
                for index, route in enumerate(ROUTES):
                    curve = table[table["route"] == route]
                    look = curve_look(colours[index], index, index)
                    sns.lineplot(curve, x=x, y=column, ax=axis, label=_TITLES[route], legend=False, **look)
                axis.set_xscale("log", base=2)
                axis.xaxis.set_major_formatter("{x:g}")
                axis.set(
                    xlabel=axis_label(label_of(x, [])),
                    ylabel=label,
                    title=title,
                    yscale="log" if column == "time_s" else "linear",
                )
                if column == "peak_memory_mb":
                    axis.set_ylim(bottom=0)
        figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
        save(figure, [path])
