"""From stored designs to tables, figures and verdicts."""
