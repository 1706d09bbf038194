"""From a plotted point to its channel and design, with public names."""

from pathlib import Path

import numpy as np
import pytest
from reference import received, time_domain_current

from bdris_wpt import InputError, Scenario, load_results

pytestmark = pytest.mark.xdist_group("review")
POINT = {"method": "sdr", "rician_factor_db": 0, "architecture": "diagonal"}


@pytest.mark.parametrize("kind", ["results", "project", "archive", "format 1"])
def test_every_row_leads_to_its_channel_and_design(small, kind):
    stored = Path(__file__).parents[1] / "released/archive-format-1.zip"
    results = load_results(
        {"results": small.results, "project": small.folder, "archive": small.archive}.get(kind, stored)
    )
    keys = ["elements", "subcarriers", "architecture", "method", "rician_factor_db", "realization"]
    rows = results.table("methods_elements").iloc[::3]
    assert rows["realization"].nunique() > 1
    for row, selection in zip(rows.itertuples(), rows[keys].to_dict("records"), strict=True):
        channel, design = (get("methods_elements", **selection) for get in (results.channel, results.design))
        scenario = Scenario(elements=row.elements, subcarriers=row.subcarriers, rician_factor_db=row.rician_factor_db)
        np.testing.assert_allclose(channel.incident, scenario.draw(row.realization).incident, rtol=1e-10)
        assert design.i_dc == row.i_dc_a
        assert time_domain_current(received(channel, design.theta, design.waveform)) == pytest.approx(row.i_dc_a)
    drawn = {y for axis in results.plot("methods_elements").axes for line in axis.lines for y in line.get_ydata()}
    for mean in results.table("methods_elements", "summary")["i_dc_mean_a"]:
        assert any(np.isclose(mean / scale, list(drawn)).any() for scale in (1e-9, 1e-6, 1e-3))


@pytest.mark.parametrize(
    ("name", "selection", "message"),
    [
        ("methods_element", {}, "methods_elements"),
        ("methods_elements", {"elements": 5}, "no point has elements=5; elements takes 3"),
        ("methods_elements", {"elemnts": 3}, "did you mean 'elements'"),
        ("methods_elements", {"method": "sdr"}, r"4 points match; .*\(inf, 0.0\).*architecture \(fully, diagonal\)"),
        ("methods_elements", POINT, r"also choose realization \(0 to 2\)"),
        ("methods_elements", POINT | {"realization": 3}, "realization must be .* from 0 to 2"),
    ],
)
def test_a_selection_of_none_or_several_says_what_exists(small, name, selection, message):
    with pytest.raises(InputError, match=message):
        load_results(small.results).design(name, **selection)


def test_an_edited_file_is_not_passed_on(small, tmp_path):
    project = small.copy(tmp_path / "copy")
    project.table("own/summary").iloc[::-1].to_parquet(project.results / "tables/own/summary.parquet")
    with pytest.raises(InputError, match="has changed"):
        load_results(project.results).table("own", "summary")


def test_channels_and_designs_print_in_a_line_or_two(small):
    results = load_results(small.results)
    channel, design = results.channel("own", 1), results.design("own", 1, power_dbm=40)
    assert "2 tones" in repr(channel)
    assert "3 elements" in repr(channel)
    assert "converged" in repr(design)
    assert len(f"{channel}{design}") < 300
