"""Archives that were altered by someone who knows what is checked."""

import copy
import json
import re
import shutil
import zlib
from pathlib import Path

import numpy as np
import pytest
from forgery import MANIFEST
from reference import time_domain_current

from bdris_wpt import load_results
from bdris_wpt.archive.migrate import Migration
from bdris_wpt.archive.pack.readme import readme_text
from bdris_wpt.base.code import digest_of
from bdris_wpt.pipeline.jobs import job_digest
from bdris_wpt.pipeline.provenance.manifest import with_repeats
from bdris_wpt.pipeline.provenance.source_digest import module_digest
from bdris_wpt.project import PROJECT

pytestmark = pytest.mark.xdist_group("review")
PNG, PDF = "results/figures/own.png", "results/figures/own.pdf"


def assert_refused(outcome, *messages):
    succeeded, output = outcome
    assert not succeeded, output
    assert re.search(r"ok +\d+ checksums", output), output
    for message in messages:
        assert re.search(message, output), output


def restate(forgery, stage, edit):
    """Edit a stage's records, and mend the digests of all."""

    def mend(manifest):
        records = manifest["records"]
        for record in (record for record in records.values() if record["stage"] == stage):
            edit(record, manifest)
        if manifest["format_version"] == 1:  # whose digests are not checked
            return
        whole = with_repeats(json.loads(re.sub(r'"(-?Infinity)"', r"\1", json.dumps(manifest))))["records"]
        for name, record in [*records.items()] * 5:
            upstream = [records[each]["digest"] for each in record["upstream"]]
            record["digest"] = job_digest(record["stage"], whole[name]["spec"], record["outputs"], upstream)

    forgery.edit_json(MANIFEST, mend)


def environment_of(record, manifest):
    """Return a record's environment to edit. Where records share theirs, it gets one of its own."""
    if "environments" not in manifest:
        return record["environment"]
    manifest["environments"].append(copy.deepcopy(manifest["environments"][record["environment"]]))
    record["environment"] = len(manifest["environments"]) - 1
    return manifest["environments"][-1]


def assert_named_as_not_reproduced(outcome, status, *names):
    """Another release drew its figures with other code, so a difference in one proves nothing."""
    assert status == 3
    unreproduced = " ".join(outcome[1].split()).partition("Not reproduced (this installation's source")[2]
    assert all(name in unreproduced.partition("No result")[0] for name in names), outcome[1]


def chunk_of(forgery, study, kind="designs"):
    entries = json.loads(forgery[MANIFEST])["records"][f"provenance/tables/{study}.json"]["spec"]["entries"]
    return "results/" + entries[-1][kind][0]


def test_an_honest_archive_ends_as_its_first_page_says_with_every_design_solved_again(small, forgery, cli):
    page = forgery["README.md"].decode()
    assert "\nbdris-wpt verify bdris-wpt.zip\n" in page
    assert "ends with **exit status 0**" in page
    output = cli("verify", small.archive, "--strict")[1]
    assert cli.status == 0, output
    assert re.search("ok +20 designs, solved again", output)
    assert "\r" not in output  # no progress bar goes into a pipe
    assert "measured times; SCS's values in the samples of SDPs; the data in own.npz" in " ".join(output.split())


def test_a_sample_ends_in_3_and_says_how_many_it_left_out(forgery, verify, cli):
    output = verify(forgery, "--strict", "--sample", 19)[1]
    assert cli.status == 3
    assert "Not reproduced (they are not in the sample; --sample all takes them all): 1 of 20 designs." in output
    assert "must be a whole number" in verify(forgery, "--sample", "-1")[1]


def test_a_run_that_is_said_to_have_taken_hours_gets_a_sample_and_the_command_for_all(
    forgery, verify, cli, monkeypatch
):
    monkeypatch.setattr("bdris_wpt.archive.verify.steps._DEFAULT_SAMPLE", 2)
    restate(forgery, "optimize", lambda record, _: record["cost"].update(cpu_time_s=3600))
    Path("manifest.json").write_bytes(forgery[MANIFEST])
    forgery.put("README.md", readme_text(Migration(Path("manifest.json")).manifest).encode())
    assert b"bdris-wpt.zip --sample all\n" in forgery["README.md"]
    assert "18 of 20 designs" in verify(forgery, "--sample", "auto")[1]
    assert cli.status == 3


def test_source_of_another_release_is_no_result_and_fails_only_strictly(forgery, verify, cli):
    forgery.put("Makefile", b"")
    assert "Makefile" in verify(forgery, "--sample", "all")[1]
    assert cli.status == 0
    assert_refused(verify(forgery, "--strict"), "does not verify under --strict")


def test_a_chunk_under_a_name_that_hides_its_rows(either, verify):
    name = chunk_of(either, "methods_elements")
    short, content = name.replace("0-2.npz", "0-1.npz"), either[name]
    either.put(name, None)
    either.put(short, content)
    assert_refused(verify(either), f"{short}: does not hold just the realizations 0 to 0")


@pytest.mark.parametrize("keeps_its_own", [True, False])
def test_a_point_that_is_said_to_have_the_designs_of_another(either, verify, keeps_its_own):
    """The last point, for `diagonal`, takes the designs for `fully`, which may in turn take those for `diagonal`."""

    def swap(record, _):
        if record["spec"]["name"].startswith("methods"):
            fully, diagonal = record["spec"]["entries"][-2:]
            fully["designs"], diagonal["designs"] = (
                fully["designs"] if keeps_its_own else diagonal["designs"],
                fully["designs"],
            )

    restate(either, "tables", swap)
    message = "is said to hold the results of points that differ" if keeps_its_own else "states another architecture"
    assert_refused(verify(either), message)


def test_two_chunks_that_disagree_on_a_realization(forgery, verify):
    name = chunk_of(forgery, "methods_elements")
    extra = name.replace("0-2.npz", "1-2.npz")
    forgery.put(extra, forgery[name])
    forgery.edit_arrays(extra, lambda arrays: {key: rows[1:] for key, rows in arrays.items() if rows.ndim})
    forgery.edit_arrays(extra, lambda arrays: {"history": arrays["history"] / 2})
    assert_refused(verify(forgery), f"{extra}: realization 1: {name} holds another design")


def test_a_weakened_design_shows_when_it_is_solved_again(forgery, verify, tmp_path):
    name = chunk_of(forgery, "methods_elements")
    (tmp_path / "c.npz").write_bytes(forgery[chunk_of(forgery, "methods_elements", "channels")])
    channels = np.load(tmp_path / "c.npz")

    def weaken(designs):
        waveform = 0.99 * designs["waveform"]
        cascades = np.einsum("rnm,rmk,rnk->rn", channels["reflected"], designs["theta"], channels["incident"])
        return {"waveform": waveform, "history": [[time_domain_current(each)] for each in waveform * cascades]}

    forgery.edit_arrays(name, weaken)
    assert_refused(verify(forgery, "--sample", "auto"), r"ok +20 designs, for", f"{name}: realization 1: solved again")


@pytest.mark.parametrize(
    ("kind", "key", "message"),
    [
        ("channels", "reflected", "reflected of realization 0 is not what its seed gives\n"),
        ("designs", "theta", "theta is not unitary"),
        ("designs", "history", "the current is stored as"),
    ],
)
def test_a_chunk_that_is_off_by_a_millionth(forgery, verify, kind, key, message):
    forgery.edit_arrays(chunk_of(forgery, "methods_elements", kind), lambda arrays: {key: arrays[key] * (1 + 1e-6)})
    assert_refused(verify(forgery), message)


def test_other_channels_under_another_numpy_fail_with_that_cause(forgery, verify):
    forgery.edit_arrays(chunk_of(forgery, "methods_elements", "channels"), lambda a: {"incident": -a["incident"]})
    restate(forgery, "channels", lambda *both: environment_of(*both)["packages"].update(numpy="1.0"))
    assert_refused(verify(forgery), "The cause may be NumPy.*install its 1.0")


def test_an_edited_source_file(either, verify):
    name = either.first("src/", "/taylor.py")
    either.replace(name, "957.25", "1957.25")
    if either.is_current:
        assert_refused(verify(either), f"DIFFERS .* source files.*\n(  .*\n)*.*{name}")
    else:  # its manifest has no digest of each module
        assert_refused(verify(either, "--strict"), name, "does not verify under --strict")


def test_dropped_columns_and_files_that_are_left_out_or_added(either, verify):
    for name, column in (("summary.parquet", "i_dc_ci_low_a"), ("own/summary.csv", "seed")):
        either.put_table(f"results/tables/{name}", either.table(f"results/tables/{name}").drop(columns=column))
    either.put("results/claims/baseline.csv", None)
    either.put(PDF, None)
    either.put("results/tables/extra.csv", b"1")
    restate(either, "", None)
    assert_refused(
        verify(either),
        "tables/summary.parquet: lacks the column i_dc_ci_low_a",
        "own/summary.csv: lacks the column seed",
        "baseline.csv: is missing, though",
        "own.pdf: is missing, though",
        "extra.csv: does not follow from the config",
    )


@pytest.mark.usefixtures("every_file_named")
def test_a_swapped_pdf_and_a_changed_png_under_another_stated_version(either, verify, cli):
    either.put(PDF, either["results/figures/methods_elements.pdf"])
    either.paint(PNG)
    restate(either, "figure", lambda *both: environment_of(*both)["packages"].update(matplotlib="3", seaborn="0"))
    outcome = verify(either)
    if either.is_current:
        assert_refused(outcome, "own.pdf: is not the figure", "own.png: is not the figure")
    else:
        assert_named_as_not_reproduced(outcome, cli.status, PDF, PNG)


@pytest.mark.usefixtures("every_file_named")
def test_a_changed_png_under_another_stated_digest(either, verify, cli):
    def other_digest(record, manifest):
        stage = "bdris_wpt.pipeline.stages.figure"
        modules = {stage: module_digest((PROJECT / f"src/{stage.replace('.', '/')}.py").read_bytes())}
        record["spec"]["source"] = digest_of(modules)
        manifest.get("sources", {})[digest_of(modules)] = modules

    either.paint(PNG)
    restate(either, "figure", other_digest)
    outcome = verify(either)
    if either.is_current:
        assert_refused(outcome, "figures/own.json states a source digest")
    else:
        assert_named_as_not_reproduced(outcome, cli.status, PNG)


def test_a_latex_table_with_other_words_is_not_reproduced_under_another_stated_module(forgery, verify, cli):
    module = "bdris_wpt.analysis.latex.table"
    file = f"src/{module.replace('.', '/')}.py"
    forgery.put(file, forgery[file] + b"OTHER = 1\n")

    def other_digest(record, manifest):
        modules = manifest["sources"][record["spec"]["source"]] | {module: module_digest(forgery[file])}
        manifest["sources"][digest_of(modules)] = modules
        replaced.add(record["spec"]["source"])
        record["spec"]["source"] = digest_of(modules)

    replaced = set()
    restate(forgery, "figure", other_digest)
    forgery.edit_json(MANIFEST, lambda manifest: [manifest["sources"].pop(each) for each in replaced])
    forgery.replace("results/figures/own.tex", " (", " (m")
    assert_named_as_not_reproduced(verify(forgery), cli.status, "results/figures/own.tex")


def test_a_figure_from_another_matplotlib_is_not_reproduced(forgery, verify, cli):
    forgery.paint(PNG, tag="Matplotlib version3.9.0")
    forgery.put(MANIFEST, re.sub(rb'"matplotlib": "[\d.]+"', b'"matplotlib": "3.9.0"', forgery[MANIFEST]))
    forgery.put("README.md", re.sub(rb"matplotlib [\d.]+", b"matplotlib 3.9.0", forgery["README.md"]))
    forgery.put("installed.txt", re.sub(rb"matplotlib==[\d.]+", b"matplotlib==3.9.0", forgery["installed.txt"]))
    output = verify(forgery, "--sample", "all")[1]
    assert cli.status == 3, output
    assert f"Not reproduced (drawn with matplotlib 3.9.0, so go by the tables): {PNG}." in output


def test_a_pdf_from_another_compressor_is_the_same_figure(forgery, verify, cli):
    streams = re.compile(rb"(?<=\nstream\n).*?(?=\nendstream\n)", re.DOTALL)
    packed = streams.sub(lambda stream: zlib.compress(zlib.decompress(stream[0]), 1), forgery[PDF])
    assert packed != forgery[PDF]
    forgery.put(PDF, packed)
    verify(forgery, "--strict", "--sample", "all")
    assert cli.status == 0


@pytest.mark.parametrize(
    ("old", "new"), [("***undecided***", "***holds***"), (" realizations per", "00 realizations per")]
)
def test_a_verdict_or_number_on_the_claims_page_whatever_made_it(either, verify, old, new):
    either.replace("results/claims/claims.md", old, new)
    restate(either, "claims", lambda record, _: record["spec"].update(source="0" * 16))
    restate(either, "claims", lambda *both: environment_of(*both).update(python="3.99.0"))
    assert_refused(verify(either), r"claims.md: line \d+ is not what the tables give")


def test_a_record_that_states_other_parameters(either, verify):
    restate(either, "optimize", lambda record, _: record["spec"].update(power_dbm=30.0))
    assert_refused(verify(either), r"0-2.json: states another power_dbm")


def test_damage_is_named_without_a_traceback(forgery, verify):
    name = "results/tables/own/tones.parquet"
    whole = forgery[name]
    forgery.put(name, whole[:4] + bytes(200) + whole[204:])
    assert_refused(verify(forgery), f"{name}: is damaged")
    forgery.put(name, whole[:-9])
    assert f"{name}: is damaged" in verify(forgery)[1]
    forgery.edit_json(MANIFEST, lambda manifest: manifest["records"]["provenance/claims.json"].pop("outputs"))
    assert "provenance/claims.json: is damaged: it has no `outputs`" in verify(forgery)[1]


def test_a_checksum_that_was_not_mended(forgery, cli):
    forgery["LICENSE"] += b" "
    assert "LICENSE: does not match its checksum" in cli("verify", forgery.save_as_is("a.zip"), "--sample", 0)[1]


def test_no_code_of_the_archive_runs(forgery, verify, tmp_path):
    """The checksums are mended, so that every later check does its work."""
    for name in ("Snakefile", "src/bdris_wpt/__init__.py", "src/bdris_wpt/pipeline/stages/optimize.py"):
        forgery.put(name, f"open({str(tmp_path / 'ran')!r}, 'w')".encode())
    assert_refused(verify(forgery, "--sample", 1), r"ok +\d+ tables, pages", r"in part +1 designs, solved")
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("name", ["../escaped", "/escaped", "a/../../escaped", "C:escaped", "..\\escaped"])
def test_a_member_that_leaves_the_archive_is_refused(forgery, verify, name):
    forgery[name] = b""
    assert "leaves the archive" in verify(forgery)[1]


@pytest.mark.parametrize("prefix", ['"cache/designs/', '"inputs/'])
def test_a_path_in_the_manifest_that_leaves_the_archive_is_refused(forgery, verify, prefix):
    forgery.replace(MANIFEST, prefix, '"../../', -1)
    assert "leaves the archive" in verify(forgery)[1]


def test_sizes_past_the_limit_and_other_files_are_refused(forgery, verify, cli, monkeypatch):
    assert "not a zip file" in cli("verify", PROJECT / "README.md")[1]
    forgery.put(MANIFEST, None)
    assert "not an archive of bdris-wpt" in verify(forgery)[1]
    monkeypatch.setattr("bdris_wpt.archive.unpack.MAX_TOTAL_BYTES", 1000)
    assert "above the limit of 1,000" in verify(forgery)[1]


@pytest.mark.parametrize("form", ["zipped again", "folder", "folder around it"])
def test_an_archive_that_went_through_a_file_manager_verifies(small, cli, form):
    shutil.unpack_archive(small.archive, "download/My paper")
    for name in ("My paper/.DS_Store", "My paper/results/.DS_Store", "__MACOSX/My paper/._README.md", ".DS_Store"):
        Path("download", name).parent.mkdir(parents=True, exist_ok=True)
        Path("download", name).write_bytes(b"\0\1")
    places = {"folder": "download/My paper", "folder around it": "download"}
    place = places.get(form) or shutil.make_archive("again", "zip", "download")
    output = cli("verify", place, "--strict")[1]
    assert cli.status == 0, output
    assert load_results(place if form == "zipped again" else places["folder"]).names


def test_a_folder_is_checked_like_a_zip(small, cli):
    assert "not an archive of bdris-wpt" in cli("verify", ".")[1]
    shutil.unpack_archive(small.archive, "unpacked")
    Path("unpacked/results/link").symlink_to(small.archive)
    assert "results/link is a link" in cli("verify", "unpacked")[1]
