"""A project folder, in which the real Snakemake runs, or the same jobs run in this process."""

import contextlib
import functools
import inspect
import json
import os
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pandas as pd
import yaml
from forked import run_snakemake
from snakemake.cli import parse_config

from bdris_wpt.archive.pack.plan import archive_job
from bdris_wpt.archive.source_files import source_files
from bdris_wpt.config.reading import merged
from bdris_wpt.pipeline.jobs import with_upstream
from bdris_wpt.pipeline.plan.run_plan import Plan
from bdris_wpt.pipeline.provenance.freshness import Freshness
from bdris_wpt.pipeline.provenance.origin import STAGES_WITH_ORIGIN
from bdris_wpt.pipeline.snakemake.command_line import CommandLine
from bdris_wpt.pipeline.snakemake.settings import read_settings
from bdris_wpt.pipeline.worker import Task
from bdris_wpt.project import PROJECT

# Both methods and a few realizations: the smallest config with every stage in it.
TINY = {
    "realizations": 3,
    "chunk_size": 4,
    "subcarriers": 2,
    "style": {"dpi": 50},
    "grids": {"sizes": [2, 3]},
    "studies": {"s": {"sweep": {"elements": "$sizes", "method": ["sdr", "direct"]}}},
}


def run_here(*jobs):
    """Run these jobs and all that they need in this process, without Snakemake and without records."""
    for job in with_upstream(jobs):
        job.run_here()


class Project:
    def __init__(self, folder):
        self.folder = Path(folder)
        self.results = self.folder / "results"

    @classmethod
    def checkout(cls, folder, config=None):
        """A copy of the source too, so that a test can edit it."""
        for name in ("src", "workflow", "config", "profiles", "examples"):
            shutil.copytree(PROJECT / name, Path(folder) / name)
        for name in ("Snakefile", "README.md", *(name for name in source_files() if "/" not in name)):
            shutil.copy(PROJECT / name, folder)
        if config:
            (Path(folder) / "config/config.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
        return cls(folder)

    def copy(self, folder):
        return Project(shutil.copytree(self.folder, folder))

    def _environment(self):
        return os.environ | {"PYTHONPATH": str(self.folder / "src")}

    def start(self, *arguments, **options):
        return subprocess.Popen(
            [sys.executable, "-m", "snakemake", *arguments],
            cwd=self.folder,
            env=self._environment(),
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            **options,
        )

    def attempt(self, *arguments, **options):
        if not options:
            return run_snakemake(self.folder, arguments, self._environment())
        process = self.start(*arguments, **options)
        output = process.communicate()[0]
        return process.returncode == 0, output

    def records(self):
        files = [*self.results.glob("provenance/**/*.json"), *self.results.glob("cache/[cd]*/*/*.json")]
        return {file: file.stat().st_mtime_ns for file in files}

    def run(self, *arguments):
        """Run Snakemake, and count by stage the jobs that wrote a record."""
        before = self.records()
        succeeded, self.output = self.attempt(*arguments)
        assert succeeded, self.output
        return self._written_since(before)

    def make(self, target, *settings, configfile=None):
        """Run the due jobs of `studies`, `archive` or a study's tables in this process, and count them as `run` does.

        That is far quicker, but does not see edits to the project's source. `settings` are as in `--config`.
        """
        before = self.records()
        with contextlib.chdir(self.folder):
            words = ["--config", *settings, *(["--configfile", configfile] if configfile else [])]
            layers = [*([yaml.safe_load(Path(configfile).read_text())] if configfile else []), parse_config(settings)]
            chosen = read_settings(functools.reduce(merged, layers), Path("Snakefile"), CommandLine(words))
            plan, freshness = Plan(chosen.config, Path(), chosen.folder), Freshness()
            if target == "studies":
                wanted = plan.results_of(target)
            else:
                wanted = [archive_job(plan, freshness) if target == "archive" else plan.tables(plan.study(target))]
            for job in [job for job in with_upstream(wanted) if not freshness.is_current(job)]:
                is_of_a_study = job.stage in STAGES_WITH_ORIGIN
                Task.of(job, chosen.origin_of(plan.study(job.spec["name"])) if is_of_a_study else None).run()
        return self._written_since(before)

    def _written_since(self, before):
        self.written = [
            json.loads(file.read_text()) for file, time in self.records().items() if before.get(file) != time
        ]
        return Counter(record["stage"] for record in self.written)

    def table(self, name):
        return pd.read_parquet(self.results / "tables" / f"{name}.parquet")

    def append_to(self, member, code="EDITED = True"):
        """Add code to the module that defines a class or a function, or to a module."""
        file = Path(inspect.getfile(member)).relative_to(PROJECT)
        with (self.folder / file).open("a") as stream:
            stream.write(f"\n{code}\n")

    def edit(self, name, old, new):
        path = self.folder / name
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))
