"""The claims about the currents, tested by the same rules under several assumptions."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from bdris_wpt.analysis.claims.evidence import Evidence
from bdris_wpt.analysis.claims.rules import CLAIMS, decide
from bdris_wpt.base.text import as_markdown

_ABOUT_TIME = "2"
_ABOUT_ALGORITHM_2 = ("1a", "1b")
_EMPHASIS = {"holds": "holds", "undecided": "*undecided*", "fails": "**fails**"}
_EFFECTS = {
    "share converged": ("share", ".3f"),
    "ratio of counts": ("ratio of counts", ".2f"),
    "ratio of a step": ("step", ".2f"),
    "BD-RIS over D-RIS": ("ratio", ".3f"),
    "relative rise": ("rise", "+z.0%"),
}


def robustness_table(evidence: Mapping[str, Evidence]) -> pd.DataFrame:
    """Return the verdict on each claim under each assumption, for designs by `direct` unless it has only `sdr`."""
    rows = []
    for claim in CLAIMS:
        stated = {"claim": claim.number, "statement": claim.statement, "figure": claim.figure}
        for assumption, tables in evidence.items():
            method = "sdr" if tables.methods == {"sdr"} else "direct"
            if claim.number != _ABOUT_TIME and (method == "sdr" or claim.number not in _ABOUT_ALGORITHM_2):
                under = {"assumption": assumption, "realizations": tables.realizations}
                rows.append(stated | under | decide(claim, tables, method))
    return pd.DataFrame(rows)


def _assumptions(table: pd.DataFrame) -> list[str]:
    """Return them in the config's order, which the last claim has in full."""
    return list(table["assumption"].drop_duplicates(keep="last"))


def _cell(row: Any) -> str:
    _, style = _EFFECTS[row.figure]
    interval = f" ({row.ci_low:{style}} to {row.ci_high:{style}})" if row.ci_low < row.ci_high else ""
    return f"{_EMPHASIS[row.verdict]} {row.estimate:{style}}{interval}".replace("-", "\u2212")


def claims_by_assumption(table: pd.DataFrame) -> str:
    """Return that table in Markdown: in each cell a verdict, and the comparison that is least in its favour."""
    assumptions = _assumptions(table)
    lines = [["Claim", *map(as_markdown, assumptions)], ["---"] * (1 + len(assumptions))]
    for number, rows in table.groupby("claim", sort=False):
        effect, _ = _EFFECTS[rows["figure"].iloc[0]]
        claim = f"{number}. {rows['statement'].iloc[0].rstrip('.')} ({effect})"
        cells = {row.assumption: _cell(row) for row in rows.itertuples()}
        lines.append([claim, *(cells.get(each, "") for each in assumptions)])
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def robustness_page(table: pd.DataFrame) -> str:
    """Return the table with its intervals, and what it means."""
    counts = table.drop_duplicates("assumption", keep="last")
    realizations = "; ".join(f"{as_markdown(str(row.assumption))}: {row.realizations}" for row in counts.itertuples())
    others = ", except that a column with claim 1a is by `sdr`" if table["claim"].isin(_ABOUT_ALGORITHM_2).any() else ""
    return f"""# Where each claim stands

{claims_by_assumption(table)}

A claim *holds* if every confidence interval meets its rule, *fails* if one lies wholly against it, and is *undecided*
otherwise. Each cell has the comparison that is least in the claim's favour, with its interval. Line of sight has no
sampling, and so no interval.

- A *step* is the mean current over that at the size before it.
- A *ratio* is the mean current of BD-RIS over that of D-RIS.
- A *rise* is that of a line fitted over log N, as a share of its mean.

All designs are by `direct`, made for the assumption{others}. The realizations in fading are: {realizations}.
[robustness.csv](robustness.csv) also says at which point each comparison lies.
"""
