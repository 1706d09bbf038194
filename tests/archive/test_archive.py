"""What the archive says of itself."""

import json
import re

import pytest
from forgery import Forgery
from rocrate.rocrate import ROCrate

from bdris_wpt.archive.migrate import Migration
from bdris_wpt.pipeline.provenance.records import read_record

pytestmark = pytest.mark.xdist_group("review")


def test_the_first_page_shows_every_figure_and_has_no_dead_link(forgery):
    links = set(re.findall(r"\]\((?!https:)(.*?)\)", forgery["README.md"].decode()))
    assert links <= set(forgery)
    assert {name for name in forgery if name.endswith((".png", ".pdf", "claims.md"))} <= links


def test_the_crate_describes_every_file_and_has_what_ro_crate_requires(small, forgery):
    described = {entity.id for entity in ROCrate(small.archive).data_entities}
    assert set(forgery) - described == {"SHA256SUMS", "ro-crate-metadata.json"}
    graph = {entity["@id"]: entity for entity in json.loads(forgery["ro-crate-metadata.json"])["@graph"]}
    assert all(graph["./"][key] for key in ("name", "description", "datePublished", "license"))
    workflow = graph[graph["./"]["mainEntity"]["@id"]]
    assert {"File", "SoftwareSourceCode", "ComputationalWorkflow"} <= set(workflow["@type"])
    assert all(graph[workflow["programmingLanguage"]["@id"]][key] for key in ("name", "url", "version"))


def test_other_studies_and_added_rules_are_said_to_be_left_out(small, forgery, verify, tmp_path):
    assert "leaves out" not in small.output
    project = small.copy(tmp_path / "copy")
    with (project.folder / "Snakefile").open("a") as snakefile:
        snakefile.write('rule mine:\n    input: "results/tables/summary.parquet"\n    output: touch("mine.txt")\n')
    project.run("archive", "--config", "studies={own: null, other: {set: {realizations: 1}}}")
    archive = Forgery(project.results / "archive/bdris-wpt.zip")
    for text in (project.output, archive["README.md"].decode(), verify(archive)[1]):
        assert re.findall(r"(?:study|rule) `(\w+)`", text) == ["own", "mine"]


def test_the_manifest_gives_back_each_record_and_repeats_few_parameters(small, forgery, tmp_path):
    (tmp_path / "manifest.json").write_bytes(forgery["results/manifest.json"])
    records = Migration(tmp_path / "manifest.json").manifest.records
    assert records == {name: read_record(small.results / name) for name in records}
    whole = json.dumps([record.spec for record in records.values()])
    assert forgery["results/manifest.json"].count(b'"power_dbm"') < whole.count('"power_dbm"') / 2
