"""Solve the first SDPs of Algorithm 2 with both back ends, and time SCS."""

import time
from pathlib import Path

import numpy as np

from bdris_wpt.pipeline.stages.stage import Stage
from bdris_wpt.solvers.sdr.probe import Probe
from bdris_wpt.solvers.sdr.scs import solve_with_scs
from bdris_wpt.storage.atomic import write_json

STAGE = Stage("probe", record="cache/probes/{sample}.json", outputs={"rows": "cache/probes/{sample}.rows.json"})


def run(probe: Probe, rows: Path) -> None:
    """Write a row for each SDP of the sample."""
    accuracy = probe.settings.sdp_accuracy
    found = []
    solve_with_scs(np.ones((1, 1, 2, 2), complex), accuracy)  # so that no timing includes the imports
    for row, terms, structured_a in probe.structured_rows():
        started = time.process_time()
        result = solve_with_scs(terms, accuracy)
        if probe.kind == "timing":  # only there, so that the agreement table can be reproduced
            row["scs_cpu_time_s"] = time.process_time() - started
        row |= {"scs_status": result.status.value, "scs_value_a": result.value}
        found.append(row | {"relative_difference": (result.value - structured_a) / (structured_a or 1)})
    write_json(rows, found)
