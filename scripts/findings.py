"""Fill the templates of the article, the gallery and the README from the published run, so that no result is typed."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import pandas as pd
from scipy.stats import rice

from bdris_wpt import load_results
from bdris_wpt.analysis.latex.values import value_of
from bdris_wpt.analysis.quantities import column_name
from bdris_wpt.analysis.rounding import Rounded, rounded
from bdris_wpt.analysis.validation.agreement import KINDS
from bdris_wpt.archive.migrate import Migration
from bdris_wpt.config.parameters import PARAMETERS
from bdris_wpt.config.schema import checked_config
from bdris_wpt.pipeline.plan.run_plan import Plan
from bdris_wpt.pipeline.provenance.manifest import MANIFEST, Manifest
from bdris_wpt.project import PAPER, PROJECT
from bdris_wpt.studies.labels import labels_of
from bdris_wpt.studies.numbers import resolve_number

TEMPLATES = Path(__file__).with_name("templates")
PUBLISHED = PROJECT / "results/published"
_KEYS = {column_name(key): key for key in PARAMETERS}


@dataclass(frozen=True)
class Quoted:
    """A number as a sentence quotes it. As text, it has its unit and any interval: 2.5 µA (2.4 to 2.6)."""

    digits: Rounded
    unit: str = ""
    realizations: int = 0

    def _text(self, digits: str) -> str:
        exponent = f"e{self.digits.exponent}" if self.digits.exponent else ""
        return f"{digits}{exponent}".replace("-", "−")

    @property
    def mean(self) -> str:
        return f"{self._text(self.digits.mean)}\u00a0{self.unit}".strip().replace("\u00a0%", "%")

    @property
    def interval(self) -> str:
        return f"{self._text(self.digits.low)} to {self._text(self.digits.high)}"

    def __str__(self) -> str:
        return self.mean if self.digits.low == self.digits.high else f"{self.mean} ({self.interval})"


def _folder_of(study: str) -> str:
    folders = ("examples/", "certified/", "validation/", "robustness/")
    return next((name for name in folders if (PUBLISHED / name / "tables" / study).is_dir()), "")


@cache
def _manifest(folder: str) -> Manifest:
    return Migration(PUBLISHED / folder / MANIFEST).manifest


@cache
def _plan(folder: str) -> Plan:
    """Return the plan of the config that made a published folder, whatever the config files say now."""
    return Plan(checked_config(_manifest(folder).config))


_results = cache(lambda folder: load_results(PUBLISHED / folder))


@cache
def _table(name: str) -> pd.DataFrame:
    if (path := PROJECT / f"docs/benchmarks/{name}.csv").is_file():
        return pd.read_csv(path)
    if name in ("validation", "robustness"):
        return pd.read_csv(PUBLISHED / name / name / f"{name}.csv")
    if name in ("claims", "baseline", "agreement"):
        return pd.read_csv(PUBLISHED / f"claims/{name}.csv")
    return _results(_folder_of(name)).table(name, "certificates" if name.startswith("certified_") else "summary")


def _number(name: str, y: str = "gain", **at: Any) -> Quoted:
    """Return what a user's macro for this quantity at this point of a study would hold."""
    study = _plan(_folder_of(name)).study(name)
    number = resolve_number("quoted", y, {_KEYS[key]: value for key, value in at.items()}, study.points, study.sweep)
    layout = replace(study.layout, labels=labels_of(study.layout, study.sweep, [number.y]))
    value = value_of(number, _table(name), _table(name), layout)
    return Quoted(value.digits, value.unit, value.with_value)


def _quoted(mean: float, low: float | None = None, high: float | None = None, unit: str = "") -> Quoted:
    """Round a value of another table, such as that of the claims, as a macro would. Without ends it has no sampling."""
    scale = 100 if unit == "%" else 1
    return Quoted(rounded(*(scale * (mean if each is None else each) for each in (mean, low, high))), unit)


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


def _holds(*conditions: bool) -> str:
    """Stands beside words that have no number, and stops when the tables no longer bear them out."""
    if not all(conditions):
        raise ValueError("the published tables no longer support this sentence; reword it")
    return ""


def _mean_amplitude(rician_factor_db: float) -> float:
    """Return the mean magnitude of a Rician gain of unit mean power."""
    factor = 10 ** (rician_factor_db / 10)
    return float(rice.mean(math.sqrt(2 * factor), scale=math.sqrt(0.5 / (factor + 1))))


def _delay_spread_ns(longest_s: float, taps: int) -> float:
    """Return the RMS spread of evenly spaced taps of equal mean power."""
    return 1e9 * float(np.linspace(0, longest_s, taps).std())


def rendered(template: str) -> Iterator[str]:
    """Yield the lines of a filled template."""
    loader = jinja2.FileSystemLoader(TEMPLATES)
    environment = jinja2.Environment(loader=loader, undefined=jinja2.StrictUndefined, lstrip_blocks=True)
    environment.trim_blocks = True
    environment.filters["as"] = format
    helpers = {"number": _number, "quoted": _quoted, "row": _row, "rows": _rows, "holds": _holds}
    helpers |= {"mean_amplitude": _mean_amplitude, "delay_spread_ns": _delay_spread_ns}
    version = _manifest("").environment["bdris_wpt"]
    environment.globals |= helpers | {"folder_of": _folder_of, "inf": float("inf"), "kinds": KINDS, "version": version}
    environment.globals["paper_title"] = PAPER
    yield from environment.get_template(template).render().splitlines()
