"""What a user's method states beside its design."""

from types import SimpleNamespace

import numpy as np
import pytest

from bdris_wpt import Scenario, StopReason, dc_current, solve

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
        ({"history": [1, np.nan]}, "history is left out"),
        ({"history": [{"step": 1}]}, "history is left out"),
        ({"history": [[1], [1, 2]]}, "history is left out"),
        ({"extras": [1]}, "extras are left out"),
        ({"extras": {"a b": 1}}, "extra 'a b' is left out"),
        ({"extras": {"phase": 1j}}, "extra 'phase' is left out"),
    ],
)
def test_what_cannot_be_used_is_left_out_with_a_warning(statements, words):
    with pytest.warns(UserWarning, match=words):
        design = stating(**statements)
    assert (len(design.history), design.extras) == (1, {})


def test_an_unknown_reason_does_not_pass_for_converged():
    with pytest.warns(UserWarning, match="stop_reason 'tired'"):
        assert stating(stop_reason="tired").stop_reason is StopReason.OTHER
