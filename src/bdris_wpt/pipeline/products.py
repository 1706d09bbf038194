"""The results with fixed names: which stage makes each, from what settings, into which files."""

from typing import Any, NamedTuple

from bdris_wpt.analysis.points import Point, realization_count
from bdris_wpt.config.schema import Config
from bdris_wpt.config.studies import Study

CLAIM_STUDIES = ("methods_elements", "methods_subcarriers")


class Product(NamedTuple):
    stage: str
    record: str
    spec: dict[str, Any]
    outputs: tuple[str, ...]


def as_run(point: Point) -> Point:
    """Return the point with the count that is solved, so that more realizations leave a line-of-sight table alone."""
    return point | {"realizations": realization_count(point)}


def tables(study: Study, entries: list[dict[str, Any]]) -> Product:
    files = ("realizations.parquet", "summary.parquet", "summary.csv", "tones.parquet", "convergence.parquet")
    outputs = tuple(f"tables/{study.name}/{file}" for file in files)
    return Product("tables", f"provenance/tables/{study.name}.json", {"name": study.name, "entries": entries}, outputs)


def figure(study: Study, config: Config) -> Product:
    layout = {key: value for key, value in study.layout.items() if key != "caption"}
    spec = {"name": study.name, "layout": layout, "style": config.style.model_dump()}
    outputs = (f"figures/{study.name}.pdf", f"figures/{study.name}.png")
    return Product("figure", f"provenance/figures/{study.name}.json", spec, outputs)


def paper_tables(figures: list[Study]) -> Product:
    spec = {
        "figures": [study.name for study in figures],
        "convergence": [study.name for study in figures if study.layout["x"] == "iteration"],
    }
    outputs = tuple(f"tables/{name}.parquet" for name in ("realizations", "summary", "convergence", "solver_agreement"))
    return Product("paper_tables", "provenance/paper_tables.json", spec, outputs)


def can_test_claims(figures: list[Study]) -> bool:
    return set(CLAIM_STUDIES) <= {study.name for study in figures}


def claims() -> Product:
    outputs = ("claims/claims.md", "claims/claims.csv", "claims/baseline.csv", "tables/sdp_timing.parquet")
    return Product("claims", "provenance/claims.json", {"studies": list(CLAIM_STUDIES)}, outputs)
