import math
import re

import numpy as np
import pytest
import yaml

from bdris_wpt import InputError
from bdris_wpt.config.reading import flattened, read_yaml
from bdris_wpt.config.schema import checked_config, load_config
from bdris_wpt.pipeline.jobs import with_upstream
from bdris_wpt.pipeline.plan.run_plan import Plan
from bdris_wpt.project import PROJECT
from bdris_wpt.studies import study as studies

DEFAULT = PROJECT / "config/config.yaml"


@pytest.fixture
def plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # a plan reuses the chunks that it finds in results/

    def make(content, **overrides):
        file = tmp_path / "my config.yaml"
        file.write_bytes(content if isinstance(content, bytes) else content.encode())
        return Plan(load_config([DEFAULT, file], overrides), tmp_path)

    return make


def test_shipped_config_shows_few_keys_and_keeps_their_defaults():
    defaults = flattened(checked_config({}).as_data())
    shipped = flattened(load_config([DEFAULT]).as_data())
    assert [key for key in defaults if shipped.get(key, {}) != defaults[key]] == ["agreement.claims_sizes"]
    assert len(read_yaml(DEFAULT)) <= 35


def test_every_key_is_in_the_docs():
    docs = (PROJECT / "docs/configuration.md").read_text()
    assert [key for key in flattened(checked_config({}).as_data()) if f"`{key}`" not in docs] == []


def test_numbers_as_people_type_them(plan):
    text = "carrier_hz: 2.4e9\nrealizations: 1e2\nseed: 010\nrician_factor_db: -.INF\npower_dbm: −3\nsdr: {beta: '2'}"
    config = plan(text, sdr={"tolerance": "1e-6", "phase_draws": "1e3"}, delay_profile="TGn-D").config
    expected = {"carrier_hz": 2.4e9, "realizations": 100, "seed": 10, "power_dbm": -3, "rician_factor_db": -math.inf}
    expected |= {"delay_profile": "tgn-d", "sdr.beta": 2, "sdr.tolerance": 1e-6, "sdr.phase_draws": 1000}
    assert {key: config.parameters[key] for key in expected} == expected


@pytest.mark.parametrize(
    "content",
    [
        "seed: 3 # 2 µs\r\n".encode("utf-8-sig"),
        "seed: 3 # 2 µs\r\n".encode("utf-16"),
        "seed: 3 # 2 µs".encode("cp1252"),
        "---\nseed:\u00a03\t\n...\n".encode(),
        b"seed: 3\nstudies:\n",
        "seed: 3\ndelay_profile: ｕｎｉｆｏｒｍ".encode(),
    ],
)
def test_files_as_editors_save_them(plan, content):
    assert plan(content).config == load_config([DEFAULT], {"seed": 3})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("realisations: 8", "realisations: unknown key; did you mean 'realizations'"),
        ("power: 8", "did you mean 'power_dbm'"),
        ("tolerance: 1e-3", "did you mean 'sdr.tolerance'"),
        ("sdr: {tolerence: 1e-3}", "sdr.tolerence: unknown key; did you mean 'sdr.tolerance'"),
        ("realizations: 0", "realizations must be a whole number from 1 to"),
        ("realizations: 2.5", "realizations must be a whole number"),
        ("realizations: true", "realizations must be a whole number"),
        ("realizations:", "realizations: has no value"),
        ("power_dbm: 50 dBm", "power_dbm must be a number"),
        ("power_dbm: nan", "power_dbm must be a number"),
        ("bandwidth_hz: 10", "bandwidth_hz must be a number from 1000"),
        ("incident_distance_m: -2", "incident_distance_m"),
        ("susceptance_bits: 2.5", "susceptance_bits must be a whole number"),
        ("diode: {load_ohm: 0}", "diode.load_ohm must be"),
        ("delay_profile: tgn", "delay_profile: unknown value 'tgn'"),
        ("format_version: 2", "upgrade"),
        ("seed: 1\nseed: 2", "line 2: seed is given twice"),
        ("sdr:\n\tbeta: 2", "line 2.*spaces, not tabs"),
        ("# nothing", "is empty"),
        ("```yaml\nseed: 1\n```", "remove the ```"),
        ("- 1", "must be one mapping"),
        ("a: &a [*a]", "nested too deeply"),
        ("elements: 64\nsdr: {backend: scs, reduce: false}", "fig3a.*order 2080"),
        ("studies: {s: {set: {elements: 4096, subcarriers: 1, method: sdr, sdr.reduce: false}}}", "off up to 2048"),
        ("timing: {elements: [4, 64]}", "timing: 64 elements"),
        ("chunk_size: 1\nrealizations: 5000", "chunk_size"),
        ("channels: {file: a.npz}", "name a file in a study"),
        ("studies: {../up: {}}", "file name"),
        ("studies: {Fig1: {}}", "has this name"),
        ("studies: {s: {sweeps: {}}}", "studies.s.sweeps: unknown key; did you mean 'sweep'"),
        ("studies: {s: {sweep: {M: [4]}}}", "studies.s: sweep.M: unknown key; did you mean 'elements'"),
        ("studies: {s: {sweep: {elements: []}}}", "sweep.elements: has no values"),
        ("studies: {s: {sweep: {elements: $fig2}}}", "no grid"),
        ("studies: {s: {sweep: {elements: [4, 6]}, set: {architecture: 'group:4'}}}", "G must divide the 6"),
        ("studies: {s: {sweep: {method: [sdr]}, set: {architecture: tree}}}", "use method 'direct'"),
        ("studies: {s: {sweep: {elements: [4]}, x: power_dbm}}", "x: power_dbm: is not swept"),
        ("studies: {s: {sweep: {elements: [4]}, curves: elements}}", "more than one place"),
        ("studies: {s: {sweep: {elements: [4]}, y: gain}}", "sweep architecture"),
        ("studies: {s: {sweep: {elements: [4]}, y: efficiency}}", "rectifier: diode"),
        ("studies: {s: {set: {channels: {file: gone.npz}}}}", "gone.npz: no such file"),
        ("studies: {s: {set: {channels: {file: ~no-such-user/a.npz}}}}", "~no-such-user/a.npz: no such file"),
        (f"studies: {{s: {{set: {{channels: {{file: {'a' * 300}.npz}}}}}}}}", "too long"),
        (f"studies: {{{'a' * 300}: {{}}}}", "file name"),
        ("studies: {s: {set: {channels: {file: a.npz}, elements: 4}}}", "elements has no effect"),
    ],
)
def test_bad_config_is_refused_by_name(plan, text, message):
    with pytest.raises(InputError, match=message):
        plan(text)


def test_the_examples_resolve_and_are_published(plan):
    published = PROJECT.glob("results/published/examples/tables/*")
    assert {study.name for study in plan("{}").group("examples")} == {path.name for path in published}


def test_an_example_that_does_not_fit_stops_the_examples_only(plan):
    unfit = plan("elements: 7")
    assert len(unfit.paper()) == 10
    with pytest.raises(InputError, match="G must divide"):
        _ = unfit.group("examples")


def test_a_repeated_value_counts_once(plan):
    study = plan("rician_factor_db: inf").study("methods_subcarriers")
    assert study.sweep["rician_factor_db"] == [math.inf]
    assert len(study.points) == 6 * 2 * 2


def test_shared_points_are_one_job(plan):
    solves = [job for job in with_upstream(plan("{}").paper()) if job.stage == "optimize"]
    assert len(solves) == 14 * 2 * 2 * 2 + 4 + 2  # sizes, fadings, architectures and methods; Fig. 1; its mean at N = 8


def test_a_number_is_the_same_job_however_it_is_typed(plan):
    plans = [plan(text) for text in ("power_dbm: 50", "power_dbm: 5e1", "power_dbm: '50.0'", "power_dbm: 51")]
    digests = [each.paper_tables.digest for each in plans]
    assert digests[0] == digests[1] == digests[2] != digests[3]


def test_a_study_takes_its_sizes_from_a_file_and_hides_its_folder(plan, tmp_path):
    np.savez(tmp_path / "mine.npz", h_i=np.full((3, 2, 5), 1e-3j), h_r=np.full((3, 2, 5), 1e-3j))
    study = {"set": {"channels": {"file": str(tmp_path / "mine.npz")}}}
    (point,) = plan(yaml.safe_dump({"studies": {"s": study}})).studies[0].points
    assert (point.values["realizations"], point.values["subcarriers"], point.values["elements"]) == (3, 2, 5)
    assert not re.search("/", point.values["channels.file"])


@pytest.mark.parametrize(("points", "realizations", "most_made"), [(2000, 1, 0), (100, 100_000, 100)])
def test_too_many_jobs_over_many_studies_are_refused_at_once(monkeypatch, points, realizations, most_made):
    made, make_point = [], studies.make_point
    monkeypatch.setattr(studies, "make_point", lambda *given: made.append(1) or make_point(*given))
    many = {f"s{index}": {"sweep": {"seed": "$seeds"}} for index in range(100)}
    config = checked_config({"realizations": realizations, "grids": {"seeds": list(range(points))}, "studies": many})
    with pytest.raises(InputError, match="jobs are above the limit of 20,000"):
        Plan(config)
    assert len(made) <= most_made


def test_of_several_merged_anchors_the_earlier_wins_and_an_own_key_wins_over_all(tmp_path):
    path = tmp_path / "a.yaml"
    path.write_text("a: &a {p: 1, q: 1}\nb: &b {p: 2, q: 2, r: 2}\nc: {q: 3, <<: [*a, *b]}\n")
    assert read_yaml(path)["c"] == {"p": "1", "q": "3", "r": "2"}
    path.write_text("c: {<<: [1]}\n")
    with pytest.raises(InputError, match="line 1: << takes mappings"):
        read_yaml(path)
