"""We take no plug-in's word. The stages run in this process."""

import re
from pathlib import Path

import pandas as pd
import pytest

from bdris_wpt import InputError

HEAD = "import numpy as np\nfrom bdris_wpt import Channel\nEYE, FULL = np.eye(4), np.full(3, (200 / 3) ** 0.5)\n"
SIGNATURES = {"method": "problem, rng", "channel_model": "scenario, rng", "rectifier": "received"}


@pytest.mark.parametrize(
    ("kind", "body", "cause"),
    [
        ("method", "return EYE, FULL * 1.06**0.5", "uses 6% more power than the budget"),
        ("method", "return 1.01 * EYE, FULL", "unitary"),
        ("method", "return np.roll(EYE, 1, axis=0), FULL", "symmetric"),
        ("method", "return EYE[::-1], FULL", "diagonal"),
        ("method", "return np.ones(4), FULL", r"theta must have the shape \(4, 4\), not \(4,\)"),
        ("method", "return EYE, FULL[:, None]", r"waveform must have the shape \(3,\), not \(3, 1\)"),
        ("method", "return EYE, FULL * np.nan", "waveform.*NaN"),
        ("method", "return EYE, FULL, 1e3", r"must return \(theta, waveform\)"),
        ("method", "return 1 / 0", r'ZeroDivisionError.*Traceback in your code:\s+File ".*mine.py", line 5, in f'),
        ("method", "raise SystemExit(0)", "SystemExit"),
        ("channel_model", "return Channel(EYE, EYE)", r"shape \(4, 4\), not \(tones, elements\) = \(3, 4\)"),
        ("channel_model", "return EYE, EYE", "must return a bdris_wpt.Channel"),
        ("channel_model", "return Channel(EYE[:3] * np.nan, EYE[:3])", "NaN.*line 5"),
        ("rectifier", "return np.nan", "current is NaN"),
        ("rectifier", "return abs(received)", "current must be real, of shape"),
        ("rectifier", "return received.sum() + 0j", "current must be real"),
    ],
)
def test_a_fault_is_named_with_its_place(build, kind, body, cause):
    Path("mine.py").write_text(f"{HEAD}def f({SIGNATURES[kind]}):\n    {body}\n")
    with pytest.raises(InputError) as error:
        build(f"set: {{{kind}: mine, architecture: diagonal}}", draw=False, plugins={"mine": {kind: "mine.py:f"}})
    assert re.search(rf"M4-N3.*, realization 0: plug-in mine: .*{cause}", str(error.value), re.DOTALL)
    assert "bdris_wpt/" not in str(error.value)
    assert not Path("results/tables").exists()


@pytest.mark.parametrize("method", ["sdr", "direct"])
def test_a_plug_in_with_the_name_of_a_method_hides_its_settings(build, method):
    Path("mine.py").write_text(f"{HEAD}def f(problem, rng, share):\n    return EYE, FULL * share\n")
    build(f"set: {{method: {method}}}", draw=False, plugins={"sdr": {"method": "mine.py:f", "share": 1}})
    columns = set(pd.read_csv("results/tables/s/summary.csv"))
    assert "sdr_beta" not in columns
    assert ("sdr_share" in columns) == (method == "sdr")


@pytest.mark.parametrize(
    ("name", "entry", "message"),
    [
        ("mine", {"method": "mien.py:design"}, "plugins.mine: mien.py: no such file"),
        ("mine", {"method": "mine.py:desing"}, "no function or class 'desing'; did you mean 'design'"),
        ("mine", {"method": "mine.py"}, "must be a file and a name"),
        ("mine", {"methd": "mine.py:design"}, "did you mean 'method'"),
        ("mine", {"method": "broken.py:design"}, "broken.py, line 2"),
        ("mine", {"method": "mine.py:design", "sizes": [1, 2]}, "plugins.mine.sizes: an option is"),
        ("mine", {"method": "mine.py:design", "sweps": 1}, "unexpected keyword argument 'sweps'"),
        ("direct", {"method": "mine.py:design"}, "plugins.direct: needs a new name"),
        ("mine", {"rectifier": "mine.py:design"}, "method.*'mine'"),
    ],
)
def test_a_wrong_entry_is_named(build, name, entry, message):
    Path("mine.py").write_text("def design(problem, rng): ...\n")
    Path("broken.py").write_text("def design(problem, rng):\nreturn\n")
    with pytest.raises(InputError, match=message):
        build("set: {method: mine}", draw=False, plugins={name: entry})
