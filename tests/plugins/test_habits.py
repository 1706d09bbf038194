"""Code as people write it every day gives the right numbers as a plug-in. The stages run in this process."""

import random
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from bdris_wpt import InputError, Scenario, solve

MODEL = """\
import random
import numpy as np
from bdris_wpt import Channel
{top}

def draw(scenario, rng):
    shape = (scenario.subcarriers, scenario.elements)
    return Channel(np.full(shape, 1e-2 * ({number})), np.full(shape, 1e-2))
"""
METHOD = """\
import numpy as np
{top}

def design(problem, rng):
    {inside}
    tones, elements = problem.channel.incident.shape
    return np.eye(elements), np.full(tones, np.sqrt(SHARE * 2 * problem.power_w / tones))
"""


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)


def column(name):
    return pd.read_parquet("results/tables/s/realizations.parquet")[name].to_numpy()


@pytest.mark.parametrize(
    ("top", "number"),
    [
        ("", "np.random.randn()"),
        ("", "random.random()"),
        ("np.random.seed(0); OFFSET = np.random.rand()", "OFFSET + np.random.rand()"),
        ("OFFSET = np.random.rand() + random.random()", "OFFSET + rng.random()"),
        ("OWN = np.random.default_rng(0)", "OWN.random()"),
        ("OWN = np.random.RandomState(0)", "OWN.rand()"),
        ("OWN = random.Random()", "OWN.random()"),
        ("class Own: rng = np.random.default_rng(0)", "Own.rng.random()"),
        ("class Own:\n  def __init__(self): self.all = {0: [random.Random(0)]}\nOWN = Own()", "OWN.all[0][0].random()"),
        ("def number(own=np.random.default_rng(0)): return own.random()", "number()"),
        ("number = (lambda own: lambda: own.random())(np.random.default_rng(0))", "number()"),
        ("number = np.random.default_rng(0).random", "number()"),
        ("from scipy.stats import qmc; OWN = qmc.LatinHypercube(1, rng=0)", "OWN.random().item()"),
    ],
)
def test_any_generator_gives_distinct_channels_that_repeat(build, monkeypatch, top, number):
    currents = []
    for folder, seed, chunk_size in (("a", 0, 2), ("b", 0, 4), ("c", 1, 4)):
        write(f"{folder}/mine.py", MODEL.format(top=top, number=number))
        monkeypatch.chdir(folder)
        plugins = {"mine": {"channel_model": "mine.py:draw"}}
        build(
            "set: {channel_model: mine}", draw=False, plugins=plugins, realizations=4, chunk_size=chunk_size, seed=seed
        )
        currents.append(column("i_dc_a"))
        monkeypatch.chdir("..")
    np.testing.assert_array_equal(currents[0], currents[1])
    assert len({f"{each:.6e}" for each in (*currents[1], *currents[2])}) == 8


@pytest.mark.parametrize("seeding", ["self.own = np.random.default_rng(0)", "np.random.seed(0); self.own = np.random"])
def test_a_class_that_seeds_when_it_is_made_gives_distinct_realizations(build, seeding):
    methods = f" def __init__(self): {seeding}\n def quantity(self, _): return self.own.random()"
    write("mine.py", f"import numpy as np\nclass Own:\n{methods}")
    build("{}", draw=False, plugins={"own": {"quantity": "mine.py:Own"}})
    assert len(set(column("own"))) == 3


def test_a_method_repeats_and_leaves_the_callers_streams_alone():
    def design(problem, rng):
        return np.diag(np.exp(2j * np.array([np.random.randn(), random.random()]))), np.ones(2)

    def callers_numbers(between):
        np.random.seed(5)
        random.seed(5)
        np.random.randn()  # NumPy now keeps the second of a pair
        between()
        return np.random.randn(), np.random.rand(), random.random()

    channel = Scenario(elements=2, subcarriers=2).draw(0)
    first, again, other = (solve(channel, method=design, seed=seed).theta for seed in (1, 1, 2))
    np.testing.assert_array_equal(first, again)
    assert not np.isclose(first.diagonal(), other.diagonal()).any()
    assert callers_numbers(lambda: solve(channel, method=design)) == callers_numbers(lambda: None)


def test_a_rectifier_that_samples_at_random_is_a_function_of_its_tones():
    def current(received):
        return np.sum(abs(received) ** 2) * (1 + np.random.rand())

    channel = Scenario(elements=2, subcarriers=2).draw(0)
    currents = {solve(channel, method="direct", rectifier=current).i_dc for _ in range(2)}
    assert len(currents) == 1


@pytest.mark.parametrize(
    ("helper", "top", "inside"),
    [
        ("helper.py", "from helper import SHARE", ""),
        ("helper.py", "", "from helper import SHARE"),
        ("helper.py", "", "from .helper import SHARE"),
        ("tools/helper.py", "from tools.helper import SHARE", ""),
        ("tools/helper.py", "", "from tools import helper; SHARE = helper.SHARE"),
        ("tools/__init__.py", "", "from tools import SHARE"),
    ],
)
def test_two_plug_ins_each_get_their_own_helper(build, helper, top, inside):
    for folder, share in (("v1", 1), ("v2", 0.25)):
        write(f"{folder}/mine.py", METHOD.format(top=top, inside=inside))
        write(f"{folder}/{helper}", f"SHARE = {share}")
    path = list(sys.path)
    build(
        "sweep: {method: [v1, v2]}",
        draw=False,
        plugins={name: {"method": f"{name}/mine.py:design"} for name in ("v1", "v2")},
    )
    first, second = column("received_power_w").reshape(2, -1)
    np.testing.assert_allclose(second / first, 0.25)
    assert sys.path == path
    assert not {"helper", "tools"} & set(sys.modules)


def test_a_helper_in_the_working_folder_is_followed(build):
    write("v1/mine.py", METHOD.format(top="from common import SHARE", inside=""))
    powers = []
    for share in (1, 0.5):
        write("common.py", f"SHARE = {share}")
        build("set: {method: v1}", draw=False, plugins={"v1": {"method": "v1/mine.py:design"}})
        powers.append(column("received_power_w"))
    np.testing.assert_allclose(powers[1] / powers[0], 0.5)
    assert len(list(Path("results/cache/designs").iterdir())) == 2


@pytest.mark.parametrize(
    ("top", "inside"),
    [
        ("import sys; sys.path.append('lib'); from far import SHARE", ""),
        ("import sys; sys.path.append('lib')", "from far import SHARE"),
        ("import importlib; SHARE = importlib.import_module('lib.far').SHARE", ""),
    ],
)
def test_a_helper_that_cannot_be_followed_is_refused_by_name(build, top, inside):
    write("mine.py", METHOD.format(top=top, inside=inside))
    write("lib/far.py", "SHARE = 1")
    with pytest.raises(InputError, match=r"plug-in mine: it imports .*far from .*far\.py, where an edit would rerun"):
        build("set: {method: mine}", draw=False, plugins={"mine": {"method": "mine.py:design"}})


def test_a_change_of_folder_holds_for_the_plug_in_alone(build):
    write("data/share.txt", "1")
    write("mine.py", METHOD.format(top="import os; os.chdir('data')", inside="SHARE = float(np.loadtxt('share.txt'))"))
    build(
        "set: {method: mine}", draw=False, plugins={"mine": {"method": "mine.py:design", "inputs": ["data/share.txt"]}}
    )
    assert len(column("i_dc_a")) == 3
    assert [path.name for path in Path("data").iterdir()] == ["share.txt"]


LINE_OF_SIGHT = "set: {rician_factor_db: inf, %s}"


@pytest.mark.parametrize(
    ("top", "share", "realizations"),
    [
        ("", "rng.uniform()", 3),
        ("", "locals()['r' 'ng'].beta(2, 2)", 3),
        ("", "np.random.rand()", 3),
        ("from random import gauss", "1 / (1 + gauss(0, 1) ** 2)", 3),
        ("from scipy import stats", "stats.uniform.rvs()", 3),
        ("import math; from scipy.special import expit", "np.power(expit(math.pi), 2)", 1),
    ],
)
def test_in_line_of_sight_only_a_method_that_cannot_draw_is_solved_once(build, top, share, realizations):
    write("mine.py", METHOD.format(top=top, inside=f"SHARE = {share}"))
    build(LINE_OF_SIGHT % "method: mine", draw=False, plugins={"mine": {"method": "mine.py:design"}})
    assert len(set(column("i_dc_a"))) == len(column("i_dc_a")) == realizations


@pytest.mark.parametrize(
    ("kind", "setting", "name"),
    [("quantity", "", "mine"), ("rectifier", "rectifier: mine, design_rectifier: taylor", "i_dc_a")],
)
@pytest.mark.parametrize("number", ["np.random.rand()", "OWN.random()"])
def test_a_noisy_quantity_or_rectifier_has_new_noise_in_each_realization(build, kind, setting, name, number):
    write("mine.py", f"import numpy as np\nOWN = np.random.default_rng(0)\ndef noise(_): return {number}")
    build(LINE_OF_SIGHT % setting, draw=False, plugins={"mine": {kind: "mine.py:noise"}})
    assert len(set(column(name))) == 3
