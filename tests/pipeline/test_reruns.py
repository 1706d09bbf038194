"""Never stale, never needless: each kind of change, on the real workflow or on its jobs in this process."""

import inspect
import os
import resource
import shutil
import signal
import time

import pandas as pd
import pytest

from bdris_wpt import Scenario, Taylor
from bdris_wpt.analysis.plots.study import draw_study
from bdris_wpt.pipeline.plan.chunking import cover
from bdris_wpt.project import PROJECT
from bdris_wpt.registry import ARCHITECTURES
from bdris_wpt.solvers.direct.components.search import Search
from bdris_wpt.solvers.direct.convex import siso

pytestmark = pytest.mark.xdist_group("reruns")
PRODUCTS = {"tables": 1, "figure": 1}
# Drawing is half of a small run, so a run that is not about the figure stops at the table.
TABLE, TABLES = "results/tables/s/summary.csv", {"tables": 1}


def rows(project):
    return project.table("s/realizations")


def assert_same(first, second):
    pd.testing.assert_frame_equal(first.reset_index(drop=True), second.reset_index(drop=True), check_exact=True)


def test_touching_files_or_editing_docs_runs_nothing(project):
    assert not project.run("studies")
    project.edit("README.md", "bdris-wpt", "The project")
    project.append_to(Taylor, '# A comment.\n"""A docstring."""')
    for path in sorted(project.folder.rglob("*"), reverse=True):  # results first, so that their inputs are newer
        os.utime(path)
    assert not project.run("studies")


@pytest.mark.parametrize(("change", "jobs"), [("style={dpi: 60}", 2), ("realizations=2", 3)])
def test_results_dated_ahead_of_the_clock_fail_no_job(project, change, jobs):
    for path in [*project.results.rglob("*"), *project.folder.glob(".snakemake/due/**/marker")]:
        os.utime(path, (time.time() + 3600,) * 2)
    project.run("studies", "--config", change)
    assert f"{jobs} of {jobs} jobs" in project.output  # the target is one of them
    project.run("studies", "--config", change)
    assert "Nothing to be done" in project.output


def test_a_plots_style_or_code_redraws_the_figure_alone(project):
    assert project.make("studies", "studies={s: {log_y: true}}") == {"figure": 1}
    project.append_to(draw_study)
    assert project.run("studies", "--config", "studies={s: {log_y: true}}") == {"figure": 1}


def test_more_points_and_realizations_add_chunks_and_keep_old_rows(project, built):
    assert project.make("studies", "grids={sizes: [2, 3, 4]}") == {"channels": 1, "optimize": 2} | PRODUCTS
    assert_same(rows(project).query("elements < 4"), rows(built))
    project.run(TABLE, "--config", "realizations=5")
    assert {(r["spec"]["start"], r["spec"]["stop"]) for r in project.written if r["stage"] == "optimize"} == {
        (3, 4),
        (4, 5),
    }
    assert_same(rows(project).query("realization < 3"), rows(built))
    assert project.make("s", "realizations=2", "grids={sizes: [3]}") == TABLES
    assert_same(rows(project), rows(built).query("realization < 2 and elements == 3"))


def test_power_reruns_the_solves_and_going_back_reruns_none(project, built):
    assert project.make("studies", "power_dbm=45") == {"optimize": 4} | PRODUCTS
    assert (rows(project)["i_dc_a"] < rows(built)["i_dc_a"]).all()
    assert project.run("studies") == PRODUCTS
    assert_same(rows(project), rows(built))
    for name in ("figures/s.png", "figures/s.pdf"):
        assert (project.results / name).read_bytes() == (built.results / name).read_bytes()


def solved_methods(project):
    return [record["spec"]["method"] for record in project.written if record["stage"] == "optimize"]


def test_a_solvers_setting_or_source_reruns_its_own_solves(project):
    project.append_to(siso)
    assert project.run("studies") == {"optimize": 2} | PRODUCTS
    assert solved_methods(project) == ["direct"] * 2
    project.append_to(ARCHITECTURES["tree"])
    assert project.run(TABLE, "--config", "sdr={max_iterations: 1}") == {"optimize": 2} | TABLES
    assert solved_methods(project) == ["sdr"] * 2
    assert set(rows(project).query("method == 'sdr'")["stop_reason"]) == {"iteration_limit"}
    assert list(project.table("s/summary")["not_converged"]) == [3, 0, 3, 0]


def test_an_edit_to_the_search_over_components_reruns_its_own_designs_alone(project):
    sweep = "studies={s: {sweep: {architecture: [fully, tree], elements: [2], method: [direct]}}}"
    project.make("s", sweep)
    project.append_to(Search)
    assert project.run(TABLE, "--config", sweep) == {"optimize": 1} | TABLES
    assert [record["spec"]["architecture"] for record in project.written if record["stage"] == "optimize"] == ["tree"]


def test_an_impairment_of_the_hardware_reruns_no_ideal_design(project, built):
    assert project.make("studies", "quality_factor=10", "design_hardware=ideal") == PRODUCTS
    assert (rows(project)["i_dc_a"] < rows(built)["i_dc_a"]).all()


@pytest.mark.parametrize("change", ["seed=1", "incident_distance_m=3"])
def test_a_channel_parameter_or_the_seed_reruns_everything(project, built, change):
    assert project.make("studies", change) == {"channels": 2, "optimize": 4} | PRODUCTS
    assert (rows(project)["i_dc_a"] != rows(built)["i_dc_a"]).all()


def test_results_are_right_without_snakemakes_own_memory(project, built):
    def run(*arguments):
        shutil.rmtree(project.folder / ".snakemake")
        return project.run(*arguments)

    assert not run("studies")
    assert run(TABLE, "--config", "power_dbm=45") == {"optimize": 4} | TABLES
    assert run("results/figures/s.png", "--config", "grids={sizes: [2]}") == PRODUCTS
    assert_same(rows(project), rows(built).query("elements == 2"))
    project.append_to(Scenario)
    assert run("studies") == {"channels": 2, "optimize": 4} | PRODUCTS


def test_a_forced_stage_does_not_hide_a_change_below_it(project):
    ran = project.run("studies", "--config", "quality_factor=10", "--forcerun", "channels")
    assert ran == {"channels": 2, "optimize": 4} | PRODUCTS


def test_a_damaged_result_is_made_again(project, built):
    (project.results / "tables/s/summary.parquet").write_bytes(b"edited")
    next(project.results.glob("cache/designs/*/*.npz")).write_bytes(b"PK")
    assert project.run("studies") == {"optimize": 1} | PRODUCTS
    assert_same(project.table("s/summary"), built.table("s/summary"))


def test_results_depend_on_neither_cores_nor_chunks(project, built):
    shutil.rmtree(project.results)
    project.run(TABLE, "--cores", "1", "--config", "chunk_size=2")
    assert_same(rows(project), rows(built))


def test_resuming_after_kill_9_keeps_finished_chunks(project, built):
    shutil.rmtree(project.results)
    process = project.start("studies", "--cores", "1", start_new_session=True)
    # By the third, Snakemake has signed off the first two.
    while len(finished := list(project.results.glob("cache/designs/*/*.json"))) < 3:
        assert process.poll() is None
        time.sleep(0.01)
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    assert not project.attempt("studies")[0]  # the lock is still there
    project.run("--unlock")
    assert project.run(TABLE)["optimize"] <= 4 - len(finished) + 1
    assert_same(rows(project), rows(built))


def test_a_write_that_fails_leaves_no_partial_result(project):
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))

    arguments = (TABLE, "--config", "grids={sizes: [2, 96]}")
    succeeded, output = project.attempt(*arguments, preexec_fn=limit_file_size)
    assert not succeeded
    assert "File too large" in output
    assert not list(project.results.rglob("*.partial"))
    assert project.run(*arguments) == {"optimize": 2} | TABLES


def test_prune_removes_what_neither_the_config_nor_a_finished_study_uses(project):
    def chunks():
        return [len(list(project.results.glob(f"cache/{kind}/*/*.npz"))) for kind in ("channels", "designs")]

    project.run("prune", "--config", "studies={s: null, other: {set: {elements: 5}}}")
    assert chunks() == [2, 4]
    assert project.make("s", "grids={sizes: [2]}") == TABLES
    project.run("prune", "--config", "grids={sizes: [2]}")
    assert chunks() == [1, 2]
    assert not project.make("s", "grids={sizes: [2]}")


def test_prune_leaves_the_chunks_of_a_run_in_progress(project):
    hold = 'rule hold:\n    input: "results/tables/s/summary.csv"\n    shell: "touch started; read line < gate"\n'
    with (project.folder / "Snakefile").open("a") as snakefile:
        snakefile.write(hold)
    os.mkfifo(project.folder / "gate")
    running = project.start("hold")
    try:
        while not (project.folder / "started").exists():
            assert running.poll() is None, running.stdout.read()
            time.sleep(0.1)
        succeeded, output = project.attempt("prune", "--config", "grids={sizes: [2]}")
    finally:
        if running.poll() is None:
            (project.folder / "gate").write_text("\n")
        running.communicate()
    assert not succeeded
    assert "another run is in progress" in output
    assert len(list(project.results.glob("cache/designs/*/*.npz"))) == 4


@pytest.mark.parametrize("stored", [[], [range(3)], [range(1), range(10)], [range(6, 7)], [range(2), range(1, 30)]])
@pytest.mark.parametrize("count", [1, 5, 12])
def test_chunks_cover_what_is_wanted_and_are_then_stable(stored, count):
    chunks = cover(range(count), stored, 4)
    assert set(range(count)) <= {index for chunk in chunks for index in chunk}
    assert not {i for chunk in chunks if chunk not in stored for i in chunk} & {i for chunk in stored for i in chunk}
    assert cover(range(count), stored + chunks, 4) == chunks


def test_code_that_is_edited_as_the_run_starts_stores_no_result(project):
    name = os.path.relpath(inspect.getfile(Taylor), PROJECT)
    with (project.folder / "Snakefile").open("a") as snakefile:
        snakefile.write(f"\nonstart:\n    with open({name!r}, 'a') as file: file.write('Taylor.edited = True')\n")
    before = set(project.results.glob("cache/designs/*/*"))
    succeeded, output = project.attempt("studies", "--config", "power_dbm=40")
    assert not succeeded
    assert f"{name.removeprefix('src/')} was changed after the workflow started" in output
    assert set(project.results.glob("cache/designs/*/*")) == before


def test_no_figure_or_timing_stays_beside_other_tables(project):
    project.make("archive", "studies={s: {y: solve_time}}")
    assert len([*project.results.glob("figures/*"), *project.results.glob("timing/*")]) == 5
    project.make("studies", "power_dbm=40", "studies={s: {figure: false}}")
    assert not [*project.results.glob("figures/*"), *project.results.glob("timing/*")]
    assert (project.results / "archive/bdris-wpt.zip").is_file()


def test_another_waveform_solves_nothing(project):
    assert project.make("studies", "waveform=uniform") == PRODUCTS
