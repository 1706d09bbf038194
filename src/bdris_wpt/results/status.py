"""The table that `bdris-wpt status` prints."""

from collections.abc import Iterator
from datetime import datetime

from bdris_wpt.pipeline.states import StudyStatus


def status_lines(studies: list[StudyStatus]) -> Iterator[str]:
    """Yield a table with a line for each study."""
    rows = [("Study", "Config", "Made", "State")]
    for study in studies:
        config, date = "unknown", "unknown"
        if study.origin:
            config = study.origin.words()
            date = f"{datetime.fromisoformat(study.origin.date).astimezone():%Y-%m-%d %H:%M}"
        rows.append((study.name, config, date, study.state))
    widths = [max(len(row[column]) for row in rows) for column in range(3)]
    for *cells, state in rows:
        yield "  ".join([*(cell.ljust(width) for cell, width in zip(cells, widths, strict=True)), state])
