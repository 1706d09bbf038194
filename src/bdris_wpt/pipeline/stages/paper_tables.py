"""Join the tables of the paper's figures."""

from pathlib import Path

from bdris_wpt.pipeline.jobs import Job, Spec
from bdris_wpt.pipeline.stages.stage import Stage, outputs_of

STAGE = Stage(
    "paper_tables",
    record="provenance/paper_tables.json",
    outputs={
        "realizations": "tables/realizations.parquet",
        "summary": "tables/summary.parquet",
        "convergence": "tables/convergence.parquet",
        "solver_agreement": "tables/solver_agreement.parquet",
    },
    is_remade=True,
)


def job(tables: dict[str, Job], with_history: list[str], samples: list[Job]) -> Job:
    """Plan the joint tables from each figure's, by its name. `with_history` are those that plot the iterations."""
    names = list(tables)
    spec: Spec = {"figures": names, "convergence": with_history, "source": STAGE.source()}
    inputs = {f"each_{kind}": outputs_of(tables.values(), kind) for kind in ("realizations", "summary", "convergence")}
    inputs["samples"] = outputs_of(samples, "rows")
    return STAGE.job(spec, {"figures": names, "with_history": with_history}, inputs, [*tables.values(), *samples])


def run(
    each_realizations: list[Path],
    each_summary: list[Path],
    each_convergence: list[Path],
    samples: list[Path],
    figures: list[str],
    with_history: list[str],
    realizations: Path,
    summary: Path,
    convergence: Path,
    solver_agreement: Path,
) -> None:
    """Write each kind of table for all figures together."""
    import pandas as pd

    from bdris_wpt.analysis.tables.joining import join_realizations, probe_table
    from bdris_wpt.analysis.tables.writing import write_parquet

    summaries = list(map(pd.read_parquet, each_summary))
    join_realizations(each_realizations, summaries, realizations)
    write_parquet(summary, pd.concat(summaries))
    histories = zip(figures, map(pd.read_parquet, each_convergence), strict=True)
    write_parquet(convergence, pd.concat(rows if name in with_history else rows[:0] for name, rows in histories))
    write_parquet(solver_agreement, probe_table(samples))
