import json
import re
import shutil

import numpy as np
import pytest

pytestmark = pytest.mark.xdist_group("review")


@pytest.fixture
def results(small, cli, tmp_path):
    return shutil.copytree(small.results, tmp_path / "results")


def test_the_summary_reaches_the_seeds_on_one_screen(results, cli):
    succeeded, output = cli("trace", "methods_elements")
    assert succeeded
    for expected in ("drawn from master seed 0 and realizations 0 to 2", "power_dbm=50.0", f"numpy {np.__version__}"):
        assert expected in output
    assert len(output.splitlines()) <= 24, output
    assert "taylor.k2_a_per_w=0.17" in output
    assert "rectenna." not in output
    assert "rectenna.load_ohm" in cli("trace", "methods_elements", "--all")[1]
    assert cli("trace", "methods_elements", *output.split("or: ")[-1].split())[0]
    assert "did you mean 'own'" in cli("trace", "owm")[1]


def test_a_point_and_a_realization_lead_to_their_files(small, results, cli):
    point = "method=sdr, architecture=fully,rician_factor_db=0"
    succeeded, output = cli("trace", "methods_elements", "--point", point, "--realization", 1)
    assert succeeded
    design, channel = re.findall(r"cache/\S+", output)
    assert re.fullmatch(r"cache/designs/sdr-fully-M3-N2-\w+/0-2.npz", design)
    assert re.fullmatch(r"cache/channels/rician-M3-N2-\w+/0-2.npz", channel)
    seed = small.table("methods_elements/realizations").query("realization == 1")["solver_seed"].iloc[0]
    assert f"solver seed {seed} from master seed 0 and realization 1 (row 1 of the file)" in output
    assert len(set(re.findall(r"cache/designs/\S+", cli("trace", "methods_elements", "--all")[1]))) == 4 + 4 * 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--point", "elements=4"), "elements takes 3"),
        (("--point", "element=3"), "did you mean 'elements'"),
        (("--point", "elements"), "elements takes 3"),
        (("--realization", 3), "realizations 0 to 2"),
    ],
)
def test_a_point_that_is_not_there(results, cli, options, message):
    assert message in cli("trace", "methods_elements", *options)[1]


def test_a_file_is_known_by_its_content_and_not_its_name(results, cli, tmp_path):
    (tmp_path / "old").mkdir()
    copy = shutil.copy(results / "figures/own.png", tmp_path / "old/methods_elements.png")
    succeeded, output = cli("trace", "old/methods_elements.png")
    assert succeeded
    assert "a copy of:\nresults/figures/own.png" in output
    assert "methods_elements" not in output.split("\n", 1)[1]

    shutil.copy(copy, results / "figures")
    for target in ("results/figures/methods_elements.png", "methods_elements"):
        succeeded, output = cli("trace", target)
        assert not succeeded
        assert re.search("methods_elements.png.* CHANGED", output)
    copy.write_bytes(b"another picture")
    assert "no record describes a file with this content" in cli("trace", copy)[1]
    assert "no such file" in cli("trace", "old/own.png")[1]


def test_a_changed_table_and_damaged_records(results, cli):
    (results / "tables/own/summary.parquet").write_bytes(b"")
    succeeded, output = cli("trace", "results/figures/own.png")
    assert not succeeded
    assert re.search("summary.parquet .* CHANGED", output)

    path = results / "provenance/tables/own.json"
    record = json.loads(path.read_text())
    path.write_text(json.dumps(record | {"spec": {"source": ""}}))
    assert "the records behind it are damaged" in cli("trace", "own")[1]
    del record["outputs"]
    path.write_text(json.dumps(record))
    assert "own.json: is damaged: it has no `outputs`" in cli("trace", "own")[1]
    assert cli("trace", "methods_elements")[0]
