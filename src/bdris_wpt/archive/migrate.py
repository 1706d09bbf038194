"""Turn what earlier releases stored into what today's code reads. No other module knows of their formats.

    Manifest  Release                    What the next format changed
    1         55bce67                    More columns and results; digests of each module; `design_hardware`
    2         d994b4f and fceab1d        Wilson's interval, units of references, excerpts of channel files
    4         0.4                        Flat specs in the records (format 2); no repeats in the manifest
    5         0.5                        A LaTeX table beside each figure; kinds of validation, and more of it
    6         0.6                        More units in the headings of references
    7         0.7                        A missed rate counts as zero; stricter curves, headings and channel models

Configs, chunks and design files need no migration: each later format has only added keys.
"""

import math
import re
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from bdris_wpt.analysis.quantities import QUANTITIES, RESULT_COLUMNS, column_name
from bdris_wpt.archive.members import INSTALLED, excerpt_name, input_name
from bdris_wpt.base.arrays import Real
from bdris_wpt.base.errors import InputError
from bdris_wpt.base.xy_table import XyTable
from bdris_wpt.config.parameters import PARAMETERS, SCENARIO
from bdris_wpt.config.reading import flattened
from bdris_wpt.model.propagation.geometric import Geometric
from bdris_wpt.model.propagation.scenario import Scenario
from bdris_wpt.model.rectifiers.efficiency_curve import EfficiencyCurve, points_of
from bdris_wpt.parts import StandIns
from bdris_wpt.pipeline.provenance import manifest, records
from bdris_wpt.pipeline.provenance.records import Record, as_record, read_versioned
from bdris_wpt.registry import METHODS
from bdris_wpt.studies.baselines import DEFAULT_BASELINE

if TYPE_CHECKING:
    import pandas as pd

    from bdris_wpt.analysis.tables.statistics import Estimate

# The quantities that a manifest's tables must hold, by the first format that had them.
_QUANTITIES_FROM = {
    1: ("current", "gain", "dc_power", "efficiency", "active_tones", "tone_power", "tone_gain"),
    2: ("received_power", "papr", "peak_power", "solve_time", "certified_share"),
    4: ("weakest_current", "end_to_end_efficiency"),
}


def read_record(path: Path) -> Record:
    """Read a job's record of any format."""
    data = read_versioned(path)
    record = as_record(path, data)
    return record if data["format_version"] == records.FORMAT_VERSION else as_record(path, _record(data))


def _record(record: dict[str, Any]) -> dict[str, Any]:
    """Return a record of format 1 as today's. Its digest was that of the old spec, so it has none."""
    spec = dict(record["spec"])
    if record["stage"] == "channels":
        model = spec.get("channel_model", "rician")
        spec |= {key if key in SCENARIO else f"{model}.{key}": value for key, value in spec.pop("scenario", {}).items()}
        spec |= _in_section("channels", spec.pop("options", {}))
    elif record["stage"] in ("optimize", "certify"):
        spec |= _in_section(spec.get("method", ""), spec.pop("settings", {}))
        spec |= _in_section(spec.get("rectifier", "taylor"), spec.pop("rectifier_values"))
        spec |= spec.pop("hardware", {}) | spec.pop("limits", {})
        spec.pop("ignores_coupling", None)  # the tables' points state it
    elif record["stage"] == "tables":
        spec["idle"] = []
    elif record["stage"] == "figure":
        spec["layout"] = {"baseline": DEFAULT_BASELINE, "names": {}, "titles": {}, "style": {}} | spec["layout"]
    return record | {"spec": spec, "digest": ""}


def _in_section(name: str, values: dict[str, Any]) -> dict[str, Any]:
    return {f"{name}.{key}": value for key, value in values.items()}


def _omitting_missed_rates(config: dict[str, Any]) -> dict[str, Any]:
    """Return a config whose means leave out the realizations that miss a rate, also under a study's own top level."""
    studies = {
        name: study | {"top_level": _omitting_missed_rates(study["top_level"])}
        for name, study in (config.get("studies") or {}).items()
        if study and study.get("top_level")
    }
    changed = {"information": config.get("information", {}) | {"missed": "omit"}}
    return config | changed | ({"studies": config["studies"] | studies} if studies else {})


@dataclass(frozen=True, repr=False)
class _CurveBefore8(EfficiencyCurve):
    """A measured curve that may peak between two points, has no ends, and is read whatever its headings may mean."""

    def require_in_range(self, received_w: Real) -> None:
        pass

    def _output_w(self, on_curve_w: Real) -> Real:
        return self._interpolated_w(on_curve_w)

    def _points_in(self, table: XyTable) -> tuple[Real, Real]:
        return points_of(table)


_BEFORE_8: StandIns = {
    EfficiencyCurve: _CurveBefore8,
    Scenario: partial(Scenario, _may_collect_more=True),
    Geometric: partial(Geometric, _may_collect_more=True),
}


class Migration:
    """A stored run of any format: its `manifest` as today's, and what else it takes to read it as it was meant.

    Attributes:
        plugins_may_draw: whether a plug-in that could draw random numbers got all its realizations in line of sight.
        stand_ins: what makes a part in place of its class, with the rules of the run's release.
        changed_claims: those that were decided by another rule.
    """

    def __init__(self, path: Path) -> None:
        data = read_versioned(path, manifest.FORMAT_VERSION)
        self._version: int = data["format_version"]
        try:
            self._keys = set(flattened(data["config"]))
            migrated = self._manifest(data, path) if self._version < 5 else manifest.with_repeats(data)
            migrated["config"] = self.config(data["config"])
        except (LookupError, TypeError, AttributeError, ValueError) as error:
            raise InputError(f"{path}: is damaged ({error!r})") from None
        self.manifest = manifest.Manifest.of_data(path, migrated)
        self._is_before_4 = self._version < 4
        self.plugins_may_draw = not self._is_before_4
        self.stand_ins = _BEFORE_8 if self._version < 8 else {}
        self.changed_claims = ["1a"] if self._is_before_4 else []

    def _manifest(self, data: dict[str, Any], path: Path) -> dict[str, Any]:
        if self._version == 1:
            listed = path.parent.parent / INSTALLED
            installed = re.findall(r"(.+)==(.+)", listed.read_text(encoding="utf-8")) if listed.is_file() else []
            data = data | {"sources": None, "installed": dict(installed), "left_out": [], "date": ""}
        migrated = {name: _record(record) for name, record in data["records"].items()}
        return data | {"records": migrated}

    def config(self, config: dict[str, Any]) -> dict[str, Any]:
        """Return the run's config so that it gives today what it gave then."""
        if self._version in (6, 7):
            return _omitting_missed_rates(config)
        if self._version >= 4:
            return config

        def limited(study: dict[str, Any]) -> dict[str, Any]:
            """The default number of realizations also held for a file of channels."""
            realizations = (study.get("top_level") or config)["realizations"]
            return study | {"set": {"realizations": realizations} | (study.get("set") or {})}

        groups = {
            group: {name: study and limited(study) for name, study in (config.get(group) or {}).items()}
            for group in ("figures", "studies")
        }
        return {"design_hardware": "ideal"} | config | groups

    def channel_file(self, name: str, sha256: str) -> str:
        """Return where its archive keeps a file of channels: whole, or as an excerpt."""
        return (input_name if self._is_before_4 else excerpt_name)(name, sha256)

    def lacks(self, result: str) -> bool:
        """Return whether its release did not make this file of results/."""
        added_in = {r"claims/agreement\.csv|figures/.*\.csv": 2, r"figures/.*\.tex|validation/board\..*": 6}
        return any(re.fullmatch(names, result) for names, version in added_in.items() if self._version < version)

    def table(self, stored: "pd.DataFrame", fresh: "pd.DataFrame") -> "pd.DataFrame":
        """Return a stored table as today's. The columns that its release did not have come from the `fresh` one."""
        import pandas as pd

        if self._version < 6 and "agrees" in stored:  # the validation, which has since gained rows at its end
            added = fresh[len(stored) :].query("source == 'Closed form for sdr'")
            return pd.concat([stored.assign(kind=fresh["kind"]), added])
        if self._version < 8 and "distribution" in stored and stored.isna().any(axis=None):
            from bdris_wpt.analysis.plots.series import ranked

            stored = ranked(stored.set_index("distribution")).reset_index()  # a NaN was ranked above all values
        if len(stored) != len(fresh):
            return stored
        taken = [name for name in map(str, fresh) if self._is_new_column(name) and name not in stored]
        taken += [name for name in self._columns_of_options() if name in fresh and name not in taken]
        stored = stored.drop(columns=taken, errors="ignore").join(fresh[taken])
        for quantity in QUANTITIES.values():
            if quantity.is_share and self._version == 1:  # which did not end these intervals at 0 and 1
                for name in {quantity.column("ci_low"), quantity.column("ci_high")} & set(stored):
                    stored[name] = quantity.within_range(stored[name], fresh[quantity.column("mean")])
        return stored

    def page(self, stored: str) -> str:
        """Return a stored page or LaTeX file as today's, in which the macro of a unit holds a box."""
        if self._version >= 8:
            return stored
        return re.sub(r"(?m)^(\\newcommand\{\\\w+Unit\})\{(.+)\}$", r"\1{\\mbox{\2}}", stored)

    def lower_ends(self, ends: "pd.Series[float]") -> "pd.Series[float]":
        """Return the lower ends of a current's intervals as today's, which never lie below zero."""
        return ends.clip(lower=0) if self._is_before_4 else ends

    def _is_new_column(self, name: str) -> bool:
        required = {each for version, names in _QUANTITIES_FROM.items() if version <= self._version for each in names}
        if "receivers" in self._keys:
            required.add("receiver_current")
        new = [each for key, each in QUANTITIES.items() if key not in required]
        return (
            name in {column_name(key) for key in PARAMETERS.keys() - self._keys}
            or any(re.sub(r"_\d+$", "", name) in (*each.columns(), each.count_column) for each in new)
            or any(name in method.counted for key, method in METHODS.items() if key not in self.manifest.config)
            or (name.endswith("_count") and self._is_before_4)
            or (name.startswith("first_") and self._version == 1)
        )

    def _columns_of_options(self) -> set[str]:
        """Return those that held a plug-in's option, and that a result of ours has taken since."""
        points = (
            entry["point"] for each in self.manifest.records.values() for entry in each.spec.get("entries", [])[:1]
        )
        columns = {column_name(key) for point in points for key in point}
        return columns & RESULT_COLUMNS if self._version < 5 else set()

    def params(self, stage: str) -> dict[str, object]:
        """Return what a job of this stage is also handed, so that it keeps the run's own rules for intervals."""
        if not self._is_before_4 or stage not in ("tables", "certified_tables", "claims"):
            return {}
        return {"estimates": _estimates_before_4()}


def _estimates_before_4() -> "type[Estimate]":
    """Every interval was Student's, also below zero and on a probability, and one NaN made a mean NaN.

    Those cannot be converted without the samples, so they are computed again as they were.
    """
    from bdris_wpt.analysis.tables.statistics import Estimate

    class Probability(Estimate):
        def interval(self, comparisons: int = 1) -> tuple[float, float]:
            low, high = np.clip(super().interval(comparisons), 0, 1)
            return float(low), float(high)

    class Students(Estimate):
        @staticmethod
        def mean(samples: ArrayLike, exact: bool = False, is_signed: bool = False) -> Estimate:
            values = np.asarray(samples, float)
            value = float(values.mean()) if len(values) else math.nan
            return Estimate(value, values - value, math.inf if exact else len(values))

        @staticmethod
        def probability(events: ArrayLike, exact: bool = False) -> Estimate:
            return Probability(**vars(Students.mean(events, exact)))

    return Students
