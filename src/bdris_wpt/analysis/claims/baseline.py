"""How much of the gain under the paper's method is the baseline's local optima, and how many tones carry power."""

import pandas as pd

from bdris_wpt.analysis.claims.evidence import Evidence
from bdris_wpt.analysis.claims.rules import METHODS


def baseline_table(evidence: Evidence) -> pd.DataFrame:
    """Return a row per Rician point. `direct` stands in for the optimum."""
    rows = []
    for setting in evidence.settings:
        if setting.is_line_of_sight:
            continue
        fully, diagonal = ({m: evidence.mean(setting, a, m) for m in METHODS} for a in ("fully", "diagonal"))
        estimates = {
            **{f"gain_{method}": fully[method] / diagonal[method] for method in METHODS},
            "fully_shortfall": (fully["direct"] - fully["sdr"]) / fully["direct"],
            "diagonal_shortfall": (diagonal["direct"] - diagonal["sdr"]) / diagonal["direct"],
            "share_from_baseline": (diagonal["direct"] - diagonal["sdr"]) / (fully["sdr"] - diagonal["sdr"]),
        }
        row = setting._asdict()
        for name, estimate in estimates.items():
            row |= dict(
                zip((name, f"{name}_ci_low", f"{name}_ci_high"), (estimate.value, *estimate.interval()), strict=True)
            )
        for architecture in ("fully", "diagonal"):
            for method in METHODS:
                tones = evidence.rows(setting, architecture, method)["active_tones"]
                row[f"tones_{architecture}_{method}"] = tones.mean()
                row[f"one_tone_share_{architecture}_{method}"] = (tones == 1).mean()
        rows.append(row)
    return pd.DataFrame(rows)
