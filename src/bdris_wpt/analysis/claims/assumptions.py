"""The claims about the currents, tested by the same rules under several assumptions."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from bdris_wpt.analysis.claims.evidence import Evidence
from bdris_wpt.analysis.claims.rules import CLAIMS, decide
from bdris_wpt.base.text import as_markdown

_ABOUT_THE_SOLVER = ("1a", "1b", "2")
_EMPHASIS = {"holds": "holds", "undecided": "*undecided*", "fails": "**fails**"}
_EFFECTS = {
    "ratio of a step": ("step", ".2f"),
    "BD-RIS over D-RIS": ("ratio", ".3f"),
    "relative rise": ("rise", "+z.0%"),
}


def robustness_table(evidence: Mapping[str, Evidence]) -> pd.DataFrame:
    """Return the verdict on each claim under each assumption, for designs by `direct`."""
    rows = []
    for claim in CLAIMS:
        if claim.number not in _ABOUT_THE_SOLVER:
            stated = {"claim": claim.number, "statement": claim.statement, "figure": claim.figure}
            for assumption, tables in evidence.items():
                under = {"assumption": assumption, "realizations": tables.realizations}
                rows.append(stated | under | decide(claim, tables, "direct"))
    return pd.DataFrame(rows)


def _cell(row: Any) -> str:
    _, style = _EFFECTS[row.figure]
    interval = f" ({row.ci_low:{style}} to {row.ci_high:{style}})" if row.ci_low < row.ci_high else ""
    return f"{_EMPHASIS[row.verdict]} {row.estimate:{style}}{interval}".replace("-", "\u2212")


def claims_by_assumption(table: pd.DataFrame) -> str:
    """Return that table in Markdown: in each cell a verdict, and the comparison that is least in its favour."""
    assumptions = list(map(as_markdown, table["assumption"].unique()))
    lines = [["Claim", *assumptions], ["---"] * (1 + len(assumptions))]
    for number, rows in table.groupby("claim", sort=False):
        effect, _ = _EFFECTS[rows["figure"].iloc[0]]
        claim = f"{number}. {rows['statement'].iloc[0].rstrip('.')} ({effect})"
        lines.append([claim, *map(_cell, rows.itertuples())])
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def robustness_page(table: pd.DataFrame) -> str:
    """Return the table with its intervals, and what it means."""
    counts = table.drop_duplicates("assumption")
    realizations = "; ".join(f"{as_markdown(str(row.assumption))}: {row.realizations}" for row in counts.itertuples())
    return f"""# Where each claim stands

{claims_by_assumption(table)}

A claim *holds* if every confidence interval meets its rule, *fails* if one lies wholly against it, and is *undecided*
otherwise. Each cell has the comparison that is least in the claim's favour, with its interval. Line of sight has no
sampling, and so no interval.

- A *step* is the mean current over that at the size before it.
- A *ratio* is the mean current of BD-RIS over that of D-RIS.
- A *rise* is that of a line fitted over log N, as a share of its mean.

All designs are by `direct`, made for the assumption. The realizations in fading are: {realizations}.
[robustness.csv](robustness.csv) also says at which point each comparison lies.
"""
