"""The claims as a short page. Every number on it comes from the two tables."""

import math
from collections.abc import Iterable
from typing import Any

import pandas as pd

from bdris_wpt.analysis.quantities import ACTIVE_SHARE


def _table(header: list[str], rows: Iterable[list[str]]) -> str:
    return "\n".join("| " + " | ".join(cells) + " |" for cells in [header, ["---"] * len(header), *rows])


def _finding(row: dict[Any, Any]) -> str:
    if not row["comparisons"]:
        return "*undecided*: nothing to compare"
    interval = "no interval" if math.isnan(row["ci_low"]) else f"{row['ci_low']:z.3f} to {row['ci_high']:z.3f}"
    held = f"; {row['comparisons_held']} of {row['comparisons']} hold" if row["comparisons"] > 1 else ""
    return f"***{row['verdict']}***: {row['figure']} {row['estimate']:z.3f} ({interval}) at {row['at']}{held}"


def _baseline_row(row: dict[Any, Any]) -> list[str]:
    def spread(name: str, style: str) -> str:
        return f"{row[name]:{style}} ± {row[f'{name}_ci_high'] - row[name]:{style}}"

    return [
        f"{row['elements']}, {row['subcarriers']}",
        *(spread(f"gain_{method}", ".2f") for method in ("sdr", "direct")),
        *(f"{row[f'{architecture}_shortfall']:z.1%}" for architecture in ("fully", "diagonal")),
        spread("share_from_baseline", "z.0%"),
        *(
            f"{row[f'tones_{pair}']:.1f} ({row[f'one_tone_share_{pair}']:.0%})"
            for pair in ("fully_sdr", "fully_direct", "diagonal_direct")
        ),
    ]


def claims_page(claims: pd.DataFrame, baseline: pd.DataFrame, realizations: int) -> str:
    """Return the page of verdicts, in Markdown."""
    rows = claims.to_dict("records")
    verdicts = _table(
        ["Claim", "Rule", "Paper's method (`sdr`)", "`direct`"],
        (
            [f"**{sdr['claim']}.** {sdr['statement']}", sdr["rule"], _finding(sdr), _finding(direct)]
            for sdr, direct in zip(rows[::2], rows[1::2], strict=True)
        ),
    )
    shortfalls = ["BD-RIS shortfall", "D-RIS shortfall", "Share from baseline"]
    tones = ["Tones, BD-RIS `sdr`", "Tones, BD-RIS `direct`", "Tones, D-RIS `direct`"]
    shares = _table(
        ["M, N", "Gain, `sdr`", "Gain, `direct`", *shortfalls, *tones], map(_baseline_row, baseline.to_dict("records"))
    )
    return f"""# The paper's claims

Tested on {realizations} realizations per Rician point. This tests what the paper says, not its plotted values.

A claim *holds* if the interval of every comparison meets its rule, *fails* if any interval lies wholly
against it, and is *undecided* otherwise. Intervals are paired by realization, and are simultaneous at 95%
within a claim (Student's t, or Wilson's for a share; Bonferroni).
Each cell shows the comparison least in the claim's favour.
To settle more claims, `snakemake robustness` draws more channels.

{verdicts}

## Local optima, and tones that carry power

The gain is the mean BD-RIS current over the mean D-RIS current, in Rician fading, with its 95% interval.
A shortfall is how far `sdr`, with its one random start, stays below `direct`. The share from the baseline is
the part of the gap under `sdr` that closes when D-RIS alone is solved by `direct`. A tone counts from
{ACTIVE_SHARE:.0%} of the transmit power; the share of designs with a single tone is in brackets.

{shares}
"""
