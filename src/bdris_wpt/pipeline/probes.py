"""The two small experiments on the SDP itself: the back ends' agreement, and SCS's time against M."""

from typing import Any

from bdris_wpt.analysis.points import section
from bdris_wpt.base.errors import InputError
from bdris_wpt.config.schema import Config
from bdris_wpt.pipeline.specs import scenario_of
from bdris_wpt.solvers.sdr.scs import require_scs_fits


def probe_specs(config: Config) -> dict[str, list[dict[str, Any]]]:
    """Return the specs of each kind. They do not depend on the figures' grids, so a new point reruns none."""
    top = config.parameters()

    def spec(kind: str, elements: int, subcarriers: int, reduce: bool, **more: Any) -> dict[str, Any]:
        try:
            rank = min(elements, 2 * subcarriers) if reduce else elements
            require_scs_fits(1, rank + 1)
            require_scs_fits(elements + 1, 1)
        except InputError:
            raise InputError(f"{kind}: {elements} elements and {subcarriers} tones are too many for SCS") from None
        return more | {
            "kind": kind,
            "scenario": scenario_of(top | {"elements": elements, "subcarriers": subcarriers}),
            "settings": section(top, "sdr") | {"backend": "structured", "reduce": reduce},
            "taylor": section(top, "taylor"),
            "power_dbm": top["power_dbm"],
            "seed": top["seed"],
        }

    agreement, timing = config.agreement, config.timing
    return {
        "agreement": [
            spec("agreement", m, n, True, architectures=["fully", "diagonal"], realizations=1, sdps=agreement.sdps)
            for m, n in dict.fromkeys(agreement.sizes)
        ],
        "timing": [
            spec("timing", m, timing.subcarriers, False, architectures=["fully"], realizations=timing.repeats, sdps=1)
            for m in dict.fromkeys(timing.elements)
        ],
    }
