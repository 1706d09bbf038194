"""The jobs whose outputs have fixed names: what each reads, is told, and writes."""

from dataclasses import asdict
from typing import cast

from bdris_wpt.analysis.plots.layout import Style
from bdris_wpt.analysis.points import CertifiedChunks, PointChunks
from bdris_wpt.config.layout import DEFAULT_BASELINE
from bdris_wpt.config.studies import Study
from bdris_wpt.pipeline.jobs import Job, Spec
from bdris_wpt.pipeline.provenance.source_digest import source_digest
from bdris_wpt.plugins.calling import user_code_in
from bdris_wpt.registry import METHODS

CLAIM_STUDIES = ("methods_elements", "methods_subcarriers")


def _files(jobs: list[Job], output: str) -> list[str]:
    return [job.outputs[output] for job in jobs]


def tables(study: Study, designs: list[list[Job]]) -> Job:
    """`designs` holds the jobs of each of the study's points."""
    channels = [list(dict.fromkeys(each for job in jobs for each in job.upstream)) for jobs in designs]
    entries = [
        PointChunks(point, _files(drawn, "channels"), _files(solved, "designs"))
        for point, drawn, solved in zip(study.points, channels, designs, strict=True)
    ]
    # Every table has every method's counts, so that all have the same columns.
    counted = list(dict.fromkeys(name for method in METHODS.values() for name in method.counted))
    judges = [part for point in study.points for part in (point.true.rectifier, point.true.architecture)]
    spec: Spec = {
        "name": study.name,
        "entries": [entry._asdict() | {"point": entry.point.as_run()} for entry in entries],
        "counted": counted,
        "source": source_digest("tables", *judges),
    }
    if study.layout.baseline != DEFAULT_BASELINE:
        spec["baseline"] = study.layout.baseline
    if codes := user_code_in(*judges):
        spec["plugins"] = {code.name: code.identity()["plug-in"] for code in codes}
    folder = f"tables/{study.name}"
    outputs = {name: f"{folder}/{name}.parquet" for name in ("realizations", "summary", "tones", "convergence")}
    drawn, solved = (list(dict.fromkeys(job for jobs in kind for job in jobs)) for kind in (channels, designs))
    return Job(
        "tables",
        f"provenance/{folder}.json",
        spec,
        outputs | {"csv": f"{folder}/summary.csv"},
        {"name": study.name, "entries": entries, "baselines": study.baselines, "counted": counted},
        {"channels": _files(drawn, "channels"), "designs": _files(solved, "designs")},
        (*drawn, *solved),
    )


def timing(study: Study, tables: Job) -> Job:
    """It times the solves behind these tables, on their channels."""
    entries = cast(list[PointChunks], tables.params["entries"])
    timed = [f"{designs[0].rpartition('/')[0]} {len(point.realizations)}" for point, _, designs in entries]
    return Job(
        "timing",
        f"provenance/timing/{study.name}.json",
        {"name": study.name, "timed": timed, "source": source_digest("timing")},
        {"times": f"timing/{study.name}.parquet"},
        {"entries": entries},
        {"channels": tables.inputs["channels"]},
        tuple(job for job in tables.upstream if job.stage == "channels"),
    )


def certified_tables(study: Study, tables: Job, certified: list[tuple[range, list[Job]]]) -> Job:
    """`certified` holds each point's realizations to certify, and their jobs."""
    entries = [
        CertifiedChunks(point, wanted, _files(jobs, "certificates"))
        for point, (wanted, jobs) in zip(study.points, certified, strict=True)
    ]
    stated = [f"{entry.chunks[0].rpartition('/')[0]} {len(entry.certified)}" for entry in entries]
    chunks, folder = list(dict.fromkeys(job for _, jobs in certified for job in jobs)), f"certificates/{study.name}"
    return Job(
        "certified_tables",
        f"provenance/{folder}.json",
        {"name": study.name, "certified": stated, "source": source_digest("certified_tables")},
        {name: f"{folder}/{name}.parquet" for name in ("realizations", "summary")} | {"csv": f"{folder}/summary.csv"},
        {"entries": entries, "baselines": study.baselines},
        {"solves": _files([tables], "realizations"), "certificates": _files(chunks, "certificates")},
        (tables, *chunks),
    )


def figure(study: Study, style: Style, tables: Job, further: dict[str, Job]) -> Job:
    """`further` are the jobs with more columns for the same points, by the output that holds them."""
    layout = vars(study.layout) | {"labels": {key: repr(label) for key, label in study.layout.labels.items()}}
    return Job(
        "figure",
        f"provenance/figures/{study.name}.json",
        {"name": study.name, "layout": layout, "style": asdict(style), "source": source_digest("figure")},
        {kind: f"figures/{study.name}.{kind}" for kind in ("pdf", "png", "csv")},
        {"layout": study.layout, "style": style},
        {"table": _files([tables], study.layout.table) + [job.outputs[name] for name, job in further.items()]},
        (tables, *further.values()),
    )


def paper_tables(figures: list[Study], tables: list[Job], samples: list[Job]) -> Job:
    names = [study.name for study in figures]
    with_history = [study.name for study in figures if study.layout.x == "iteration"]
    joined = ("realizations", "summary", "convergence")
    return Job(
        "paper_tables",
        "provenance/paper_tables.json",
        {"figures": names, "convergence": with_history, "source": source_digest("paper_tables")},
        {name: f"tables/{name}.parquet" for name in (*joined, "solver_agreement")},
        {"figures": names, "with_history": with_history},
        {f"each_{name}": _files(tables, name) for name in joined} | {"samples": _files(samples, "rows")},
        (*tables, *samples),
    )


def claims(tables: list[Job], timings: list[Job], samples: list[Job]) -> Job:
    """`tables` are those of `CLAIM_STUDIES`."""
    outputs = {
        "page": "claims/claims.md",
        "table": "claims/claims.csv",
        "baseline": "claims/baseline.csv",
        "timing": "tables/sdp_timing.parquet",
        "agreement": "claims/agreement.csv",
    }
    inputs = {
        "studies": _files(tables, "realizations"),
        "timings": _files(timings, "rows"),
        "samples": _files(samples, "rows"),
    }
    spec: Spec = {"studies": list(CLAIM_STUDIES), "source": source_digest("claims")}
    return Job("claims", "provenance/claims.json", spec, outputs, {}, inputs, (*tables, *timings, *samples))
