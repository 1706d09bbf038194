"""The paper's seven claims, each decided by a rule that was fixed before the results were seen."""
