"""Fill the templates of our findings from the published tables, so that no number in them is typed."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from bdris_wpt.analysis.claims.assumptions import claims_by_assumption
from bdris_wpt.project import PROJECT

TEMPLATES = Path(__file__).with_name("templates")
_PUBLISHED = PROJECT / "results/published"


def _folder_of(study: str) -> str:
    folders = ("examples/", "certified/", "validation/", "robustness/")
    return next((name for name in folders if (_PUBLISHED / name / "tables" / study).is_dir()), "")


@cache
def _table(name: str) -> pd.DataFrame:
    if (path := PROJECT / f"docs/benchmarks/{name}.csv").is_file():
        return pd.read_csv(path)
    if name in ("validation", "robustness"):
        return pd.read_csv(_PUBLISHED / name / name / f"{name}.csv")
    if name in ("claims", "baseline"):
        return pd.read_csv(_PUBLISHED / f"claims/{name}.csv")
    kind = "certificates" if name.startswith("certified_") else "tables"
    return pd.read_parquet(_PUBLISHED / f"{_folder_of(name)}{kind}/{name}/summary.parquet")


def _rows(name: str, **selection: object) -> pd.DataFrame:
    table = _table(name)
    for key, value in selection.items():
        table = table[table[key] == value]
    if table.empty:
        raise ValueError(f"{name} has no row with {selection}")
    return table


def _row(name: str, **selection: object) -> Any:
    (row,) = _rows(name, **selection).itertuples()
    return row


def _current_ratios(study: str, key: str, part: object, whole: object, **selection: object) -> Any:
    """Return, point by point, the mean current where `key` is `part` over that where it is `whole`."""
    above = _rows(study, **selection, **{key: part})
    below = _rows(study, **selection, **{key: whole})
    return above["i_dc_mean_a"].to_numpy() / below["i_dc_mean_a"].to_numpy()


def _hardest(study: str, key: str, architecture: str, rising_is_harder: bool) -> Any:
    """Return the last row, from the ideal on, up to which the gain's interval lies above 1."""
    rows = _rows(study, architecture=architecture).sort_values(key, ascending=rising_is_harder)
    return list(rows[(rows["gain_ci_low"] > 1).cummin()].itertuples())[-1]


def _holds(*conditions: bool) -> str:
    """Stands beside words that have no number, and stops when the tables no longer bear them out."""
    if not all(conditions):
        raise ValueError("the published tables no longer support this sentence; reword it")
    return ""


def rendered(template: str) -> Iterator[str]:
    loader = jinja2.FileSystemLoader(TEMPLATES)
    environment = jinja2.Environment(loader=loader, undefined=jinja2.StrictUndefined, lstrip_blocks=True)
    environment.trim_blocks = True
    environment.filters["as"] = format
    helpers = {"row": _row, "rows": _rows, "hardest": _hardest, "holds": _holds, "folder_of": _folder_of}
    helpers["current_ratios"] = _current_ratios
    environment.globals |= helpers | {"inf": float("inf"), "claims_by_assumption": claims_by_assumption}
    yield from environment.get_template(template).render().splitlines()
