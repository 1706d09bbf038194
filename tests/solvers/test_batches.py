"""A realization's result does not depend on the others that are solved or evaluated with it, to the last bit."""

import numpy as np
import pytest

from bdris_wpt import Channel, InputError, Scenario
from bdris_wpt.analysis.quantities import QUANTITIES
from bdris_wpt.solvers.designer import Realization, in_batches
from bdris_wpt.studies.points import make_experiment

COUNT = 14
CASES = {
    "one tone": (Scenario(8, 1), {}),
    "reduced": (Scenario(16, 4), {"power_dbm": 56}),
    "full rank": (Scenario(5, 9), {"power_dbm": 62}),
    "direct path": (Scenario(6, 3, direct_path_loss_db=70), {"power_dbm": 60}),
    "one element": (Scenario(1, 3), {}),
    "many tones": (Scenario(3, 40), {"power_dbm": 60}),
    "diode": (Scenario(4, 3), {"rectifier": "diode", "design_rectifier": "taylor"}),
}


def results(experiment, realizations, size):
    found = []
    for first in range(0, len(realizations), size):
        batch = realizations[first : first + size]
        designs = experiment.run(batch)
        evaluated = experiment.evaluate(batch, designs)
        columns = [quantity.per_solve(evaluated) for quantity in QUANTITIES.values() if quantity.per_solve]
        columns += [evaluated.upper_bound, evaluated.full_series_ratio]
        for row, design in enumerate(designs):
            found.append(
                [
                    design.surface.theta,
                    design.waveform,
                    vars(design) | {"settings": None},
                    *(column[row] for column in columns),
                ]
            )
    return found


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize(
    ("method", "architecture"),
    [("sdr", "fully"), ("sdr", "diagonal"), ("direct", "fully"), ("direct", "diagonal"), ("direct", "group:1")],
)
def test_any_batch_gives_the_same_bits(case, method, architecture):
    scenario, values = CASES[case]
    experiment = make_experiment(values | {"method": method, "architecture": architecture}, scenario.size, {})
    channels = [scenario.draw(number) for number in range(COUNT)]
    # Links of another rank, and with no gain at all, fall into batches of their own.
    channels[3] = Channel(channels[3].incident[:1].repeat(scenario.subcarriers, 0), channels[3].reflected)
    channels[5] = Channel(0 * channels[5].incident, channels[5].reflected)
    realizations = [Realization(*pair) for pair in enumerate(channels)]
    together = results(experiment, realizations, COUNT)
    for size in (1, 5):
        np.testing.assert_equal(results(experiment, realizations, size), together)


def test_an_error_names_its_realization_within_a_batch():
    scenario = Scenario(4, 2)
    experiment = make_experiment({}, scenario.size, {})
    realizations = [Realization(number, scenario.draw(number)) for number in range(10, 14)]
    designs = experiment.run(realizations)
    designs[2] = designs[2].changed(waveform=2 * designs[2].waveform)
    with pytest.raises(InputError, match="here, realization 12: the waveform uses 300% more"):
        list(in_batches(experiment.require_feasible, "here", scenario.size, realizations, designs))
