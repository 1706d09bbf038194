"""What a stage is given."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Task:
    """A job's spec, the files that its upstream jobs wrote, their records, and the files to write."""

    spec: dict[str, Any]
    results: Path
    inputs: list[Path]
    outputs: list[Path]
    upstream: list[str]
    local: dict[str, str]
