"""What a user's method states beside its design."""

from types import SimpleNamespace

import numpy as np
import pytest

from bdris_wpt import InputError, Scenario, StopReason, dc_current, solve

CHANNEL = Scenario(3, 2).draw(0)
THETA = np.eye(3)
WAVEFORM = np.full(2, 10.0)


def stating(**statements):
    return solve(CHANNEL, method=lambda problem, rng: SimpleNamespace(theta=THETA, waveform=WAVEFORM, **statements))


def test_they_are_kept_but_the_last_current_is_ours():
    design = stating(history=[3.0, 1.0, 99.0], stop_reason="iteration_limit", extras={"split": np.float32(0.5)})
    assert design.history.tolist() == [3, 1, dc_current(CHANNEL, THETA, WAVEFORM)]
    assert design.stop_reason is StopReason.ITERATION_LIMIT
    assert design.extras == {"split": 0.5}


@pytest.mark.parametrize(
    ("statements", "words"),
    [
        ({"history": [1, np.nan]}, "`history` must be"),
        ({"history": [{"step": 1}]}, "`history` must be"),
        ({"history": [[1], [1, 2]]}, "`history` must be"),
        ({"stop_reason": 0}, "`stop_reason` must be"),
        ({"extras": [1]}, "`extras` must be"),
        ({"extras": {"a b": 1}}, "extra 'a b' needs a name"),
        ({"extras": {"phase": 1j}}, "extra 'phase' must be"),
        ({"extras": {"cost": np.inf}}, "extra 'cost' must be"),
    ],
)
def test_what_cannot_be_used_is_refused(statements, words):
    with pytest.raises(InputError, match=f"plug-in <lambda>: its {words}"):
        stating(**statements)


def test_an_unknown_reason_does_not_pass_for_converged():
    assert stating(stop_reason="tired").stop_reason is StopReason.OTHER
