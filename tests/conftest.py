import os
import sys

# The tests run side by side, and their matrices are small.
os.environ.setdefault("OMP_NUM_THREADS", "1")

import pytest
from hypothesis import settings

from bdris_wpt.cli.main import main

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=30)
settings.load_profile("seeded")


@pytest.fixture
def cli(monkeypatch, capsys, tmp_path):
    """Run `bdris-wpt` in an empty folder. Returns whether it succeeded, and all that it printed."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["bdris-wpt", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return not stop.value.code, "".join(capsys.readouterr()) + str(stop.value.code or "")

    return run
