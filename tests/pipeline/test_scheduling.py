"""How a run is cut into jobs, and how fast they may start."""

from types import SimpleNamespace

import pytest
from snakemake.cli import get_argument_parser
from snakemake.settings.types import SchedulingSettings

from bdris_wpt.config.schema import checked_config
from bdris_wpt.pipeline.plan.run_plan import Plan
from bdris_wpt.pipeline.snakemake.rules import _lift_default_rate_limit


@pytest.mark.parametrize(
    ("keys", "sizes"),
    [
        ({"realizations": 60}, [60]),
        ({"realizations": 60, "architecture": "tree"}, [10] * 6),
        ({"realizations": 200, "susceptance_bits": 2}, [25] * 8),
        ({"realizations": 200, "antennas": 2}, [25] * 8),
        ({"realizations": 2000, "quality_factor": 20}, [200] * 10),
        ({"realizations": 200, "headroom_db": 3}, [25] * 8),
        ({"realizations": 200, "headroom_db": 3, "subcarriers": 64}, [10] * 20),
        ({"realizations": 200, "headroom_db": 3, "elements": 256}, [10] * 20),
    ],
)
def test_a_search_at_one_point_keeps_several_cores_busy(keys, sizes, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plan = Plan(checked_config({"figures": None, "studies": {"s": {"set": keys}}}))
    jobs = plan.cache.designs_of(plan.study("s").points[0])
    assert [len(job.params["realizations"]) for job in jobs] == sizes


@pytest.mark.parametrize(
    ("words", "is_local", "is_kept"),
    [([], True, False), ([], False, True), (["--max-jobs-per-timespan", "5/1s"], True, True)],
)
def test_only_the_default_rate_limit_of_local_jobs_is_lifted(words, is_local, is_kept):
    limit = get_argument_parser().parse_args(words).max_jobs_per_timespan
    workflow = SimpleNamespace(local_exec=is_local, scheduling_settings=SchedulingSettings(max_jobs_per_timespan=limit))
    _lift_default_rate_limit(workflow)
    assert (workflow.scheduling_settings.max_jobs_per_timespan is not None) == is_kept
