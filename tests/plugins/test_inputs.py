"""All that a plug-in reads is followed."""

import sqlite3
import time
from contextlib import closing
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
from project import run_here

from bdris_wpt.config.schema import checked_config
from bdris_wpt.pipeline.plan.run_plan import Plan
from bdris_wpt.plugins.tracking import reads
from bdris_wpt.plugins.tracking.environment import files_read

pytestmark = pytest.mark.workflow


@pytest.fixture
def files_read_by(tmp_path, monkeypatch):
    """Run a quantity with this code beside files that all hold a 2, and return the other files that it read."""
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    monkeypatch.setattr(reads, "_watchers", [])
    for name in ("k.txt", "../k.txt", "k.py"):
        Path(name).write_text("2")
    Path("k.csv").write_text("k\n2\n")
    with h5py.File("k.h5", "w") as file:
        file["k"] = 2
    with closing(sqlite3.connect("k.db")) as database:
        database.execute("create table k as select 2")

    def run(imports, expression, **entry):
        Path("mine.py").write_text(f"{imports}\ndef own(result, **options):\n    return float({expression})\n")
        time.sleep(0.02)  # so that the files are older than the job
        study = {"set": {"elements": 1, "subcarriers": 1, "realizations": 1}}
        plan = Plan(checked_config({"plugins": {"own": {"quantity": "mine.py:own"} | entry}, "studies": {"s": study}}))
        run_here(plan.tables(plan.studies[0]))
        assert pd.read_parquet("results/tables/s/realizations.parquet")["own"][0] == 2
        return files_read(reads.finish_watching())

    return run


@pytest.mark.parametrize(
    ("imports", "expression", "name"),
    [
        ("from pathlib import Path; K = Path('k.txt').read_text()", "K", "k.txt"),
        ("import numpy as np", "np.loadtxt('k' + '.txt')", "k.txt"),
        ("from pathlib import Path", "eval(Path('k.py').read_text())", "k.py"),
        ("import h5py", "h5py.File('k' + str('.h5'))['k'][()]", "k.h5"),
        (
            "import h5py; from pathlib import Path; K = h5py.File(Path(__file__).with_name('k.h5'))['k'][()]",
            "K",
            "k.h5",
        ),
        ("from pyarrow import csv", "csv.read_csv('k.csv')['k'][0].as_py()", "k.csv"),
        ("from pyarrow import csv", "csv.read_csv(options['file'])['k'][0].as_py()", "k.csv"),
        ("import sqlite3", "sqlite3.connect('k.db').execute('select * from k').fetchone()[0]", "k.db"),
        ("import subprocess", "subprocess.check_output('cat k.txt', shell=True)", "k.txt"),
    ],
)
def test_a_file_is_followed_unless_it_is_an_input(files_read_by, imports, expression, name):
    options = {"file": name} if "options" in expression else {}
    assert files_read_by(imports, expression, **options) == [name]
    assert files_read_by(imports, expression, inputs=[name], **options) == []


@pytest.mark.parametrize(
    ("imports", "expression", "name"),
    [
        ("import numpy as np", "np.loadtxt('../k.txt')", "../k.txt"),
        ("import numpy as np; np.save('t.npy', 2); K = np.load('t.npy')", "K", "t.npy"),
    ],
)
def test_a_file_elsewhere_and_a_table_of_its_own_are_followed(files_read_by, imports, expression, name):
    assert files_read_by(imports, expression) == [name]


@pytest.mark.parametrize(
    ("imports", "expression"),
    [
        ("import h5py", "h5py.File('k.h5', 'w').close() or 2"),
        ("import pandas; from pathlib import Path", "Path('k.txt').write_text('22')"),
        ("import subprocess", "subprocess.check_output('echo 2 > k.txt; cat k.txt', shell=True)"),
        ("import numpy as np", "np.save('t.npy', 2) or np.load('t.npy')"),
        ("import pandas\nif __name__ == '__main__':\n    pandas.Series().to_csv('k.csv')", "2"),
        ("import os, mimetypes; mimetypes.init()", "1 + os.path.exists('k.txt')"),
    ],
)
def test_what_a_plug_in_writes_or_a_library_reads_for_itself_is_no_input(files_read_by, imports, expression):
    assert files_read_by(imports, expression) == []


def test_an_editable_package_is_followed_and_goes_into_the_archive(build, tmp_path, monkeypatch):
    lab = tmp_path / "elsewhere"
    (lab / "mylab").mkdir(parents=True)
    (lab / "mylab/__init__.py").write_text("from .values import K")
    (lab / "mylab/unused.py").write_text("")
    monkeypatch.syspath_prepend(lab)
    Path("mine.py").write_text("from mylab import K\ndef current(x): return K * abs(x[0]) ** 2")
    plugins = {"mine": {"rectifier": "mine.py:current"}}
    currents_a = []
    for factor in (1, 2):
        (lab / "mylab/values.py").write_text(f"K = {factor}")
        build("set: {rectifier: mine, subcarriers: 1}", plugins=plugins)
        currents_a.append(pd.read_parquet("results/tables/s/realizations.parquet")["i_dc_a"])
    np.testing.assert_allclose(currents_a[1] / currents_a[0], 2)
    assert len(list(Path("results/cache/designs").iterdir())) == 2
    source = Plan(checked_config({"plugins": plugins})).plugins["mine"]
    assert set(source.paths()) == {"mine.py", "mylab/__init__.py", "mylab/values.py"}
