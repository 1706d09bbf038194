"""Compute the two tables of the Findings that no study gives, into docs/tables/. Run the example studies first."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from bdris_wpt import Scenario, solve
from bdris_wpt.analysis.claims.evidence import Evidence
from bdris_wpt.analysis.claims.rules import CLAIMS, METHODS, decide
from bdris_wpt.analysis.tables.statistics import Estimate
from bdris_wpt.analysis.tables.writing import write_csv
from bdris_wpt.model.propagation.seeds import solver_seed
from bdris_wpt.project import PROJECT

_REALIZATIONS = 200


def claim_7b_by_profile() -> Iterator[dict[str, object]]:
    """Test claim 7b by its own rule under each delay profile. That needs the paired realizations."""
    (claim,) = (claim for claim in CLAIMS if claim.number == "7b")
    realizations = pd.read_parquet(PROJECT / "results/tables/delay_profile/realizations.parquet")
    for profile, rows in realizations.groupby("delay_profile", sort=False):
        evidence = Evidence(rows, rows, pd.DataFrame())
        for method in METHODS:
            yield {"profile": profile, "method": method} | decide(claim, evidence, method)


def gain_with_structural_scattering() -> Iterator[dict[str, object]]:
    """A real array scatters even when its ports are matched. That adds −h_Rᵀh_I to the direct path."""
    channels = [Scenario().draw(realization) for realization in range(_REALIZATIONS)]
    scattering = [replace(each, direct=-np.sum(each.reflected * each.incident, axis=1)) for each in channels]
    for is_included, links in ((False, channels), (True, scattering)):
        means = {}
        for architecture in ("fully", "diagonal"):
            designs = [
                solve(link, architecture=architecture, seed=solver_seed(0, index)) for index, link in enumerate(links)
            ]
            means[architecture] = Estimate.mean([design.i_dc for design in designs])
        gain = means["fully"] / means["diagonal"]
        low, high = gain.interval()
        yield {"included": is_included, "realizations": len(links), "gain": gain.value, "ci_low": low, "ci_high": high}


if __name__ == "__main__":
    for table in (claim_7b_by_profile, gain_with_structural_scattering):
        write_csv(PROJECT / f"docs/tables/{table.__name__}.csv", pd.DataFrame(table()))
