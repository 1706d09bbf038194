"""The jobs that act on a whole run. Those without outputs run whenever they are asked for."""

import time

from bdris_wpt.base.checksums import sha256_of
from bdris_wpt.base.code import digest_of
from bdris_wpt.base.errors import InputError
from bdris_wpt.config.studies import Study
from bdris_wpt.pipeline.archive.members import needed_plugins, own_files, portable_config
from bdris_wpt.pipeline.archive.source import source_files, suite_files
from bdris_wpt.pipeline.jobs import RESULTS, Job, Spec, with_upstream
from bdris_wpt.pipeline.plan.groups import SUITES
from bdris_wpt.pipeline.plan.run_plan import Plan
from bdris_wpt.pipeline.provenance.environment import source_revision
from bdris_wpt.pipeline.provenance.freshness import Freshness
from bdris_wpt.pipeline.provenance.manifest import MANIFEST, Contents, Manifest, Published
from bdris_wpt.pipeline.provenance.origin import studies_in
from bdris_wpt.pipeline.provenance.source_digest import DIGESTED
from bdris_wpt.pipeline.stages.stage import stage_named


def _outputs(jobs: list[Job]) -> list[str]:
    return [name for job in jobs for name in job.outputs.values()]


def is_finished(plan: Plan, studies: list[Study], freshness: Freshness) -> bool:
    """Return whether there are any studies, and all their results are current."""
    return bool(studies) and all(map(freshness.is_current, plan.products(studies)))


def _finished_suites(plan: Plan, freshness: Freshness) -> list[str]:
    summed_up = [name for name in SUITES if (RESULTS / stage_named(name).record).is_file()]
    current = [name for name in summed_up if freshness.is_current(plan.suite_job(name))]
    return [name for name in current if is_finished(plan, plan.suite(name), freshness)]


def _contents(plan: Plan, studies: list[Study], jobs: list[Job], left_out: list[str]) -> Contents:
    sources = {(digest := str(job.spec["source"])): DIGESTED[digest] for job in with_upstream(jobs)}
    return Contents(
        portable_config(plan.config, plan.plugins, plan.figures, studies), [j.record for j in jobs], sources, left_out
    )


def archive(
    plan: Plan, freshness: Freshness, own_rules: list[str], absence: str = "was run with another config"
) -> Job:
    """Return the job that packs this run.

    Args:
        own_rules: those that a user added to the workflow.
        absence: why a study in this folder that the plan lacks is left out.
    """
    # The examples, the certificates and the suites go in only if they have been run.
    optional = ([] if plan.own_studies else plan.usable_studies) + plan.usable_certified
    studies = plan.own_studies + [each for each in optional if is_finished(plan, [each], freshness)]
    suites = _finished_suites(plan, freshness)
    studies = list(dict.fromkeys([*studies, *(study for name in suites for study in plan.suite(name))]))
    products = [*plan.paper(), *plan.products(studies), *map(plan.suite_job, suites)]
    if not products:
        raise InputError("archive: the config has no figure and no study, so there is nothing to pack")
    others = set(studies_in(RESULTS)) - {s.name for s in plan.figures + studies}
    left_out = [f"the study `{name}`, which {absence}" for name in sorted(others)]
    left_out += [f"all that the added rule `{name}` makes" for name in own_rules]
    contents = _contents(plan, studies, products, left_out)
    packed = plan.figures + studies
    inputs = own_files(needed_plugins(packed), packed)
    inputs.whole.update(suite_files(suites, {file.sha256 for study in packed for file in study.reference_files}))
    source = digest_of({name: sha256_of(path) for name, path in (source_files() | inputs.whole).items()})
    spec: Spec = {"config": contents.config, "left_out": left_out, "revision": source_revision(), "source": source}
    params = {"contents": contents, "own_files": inputs}
    upstream = with_upstream(products)
    return stage_named("archive").job(spec, params, {"results": _outputs(upstream)}, upstream)


def _published(plan: Plan, studies: list[Study], jobs: list[Job]) -> Published:
    """Each study's summary goes with its figure, so that the figure can be drawn again."""
    tables = with_upstream(plan.products(studies))
    summaries = [job.outputs[name] for job in tables for name in stage_named(job.stage).published]
    shown = _outputs([job for job in jobs if not stage_named(job.stage).published])
    own = [study for study in studies if study not in plan.figures]
    return Published(_contents(plan, own, jobs, []), list(dict.fromkeys(shown + summaries)))


def publish(plan: Plan, freshness: Freshness) -> Job:
    """Return the job that copies this run to results/published/, or refuse to lose a part of that."""
    published = RESULTS / "published"
    if not plan.figures:
        raise InputError(f"publish: the config has no figures, so {published} stays as it is")
    jobs = plan.paper()
    parts = {"": _published(plan, plan.figures, plan.paper())}
    # These each have a folder and a manifest of their own, which stay as they are unless all of it has been run.
    optional = {"examples": [] if plan.config.studies else plan.usable_studies, "certified": plan.usable_certified}
    for name, studies in optional.items():
        if is_finished(plan, studies, freshness):
            parts[name] = _published(plan, studies, plan.products(studies))
            jobs += plan.products(studies)
    for name in _finished_suites(plan, freshness):
        products = [*plan.products(plan.suite(name)), plan.suite_job(name)]
        parts[name] = _published(plan, plan.suite(name), products)
        jobs += products
    for folder, part in ((published / name, part) for name, part in parts.items()):
        records = Manifest.read(folder / MANIFEST).records.values() if (folder / MANIFEST).is_file() else []
        held = {name for record in records for name in record.outputs if (folder / name).is_file()}
        if lost := sorted(held - set(part.files)):
            raise InputError(
                f"publish: {folder} holds {lost[0]} and {len(lost) - 1} more that this config does not make. "
                "Switch those figures on, or delete the folder to publish less."
            )
    inputs = {"results": [name for part in parts.values() for name in part.files]}
    return stage_named("publish").job({}, {"parts": parts}, inputs, jobs)


def verify(plan: Plan) -> Job:
    """Return the job that compares this run with the published one."""
    inputs = {"summary": [plan.paper_tables.outputs["summary"]], "claims": [plan.claims.outputs["table"]]}
    return stage_named("verify").job({}, {}, inputs, [plan.paper_tables, plan.claims])


def prune(plan: Plan) -> Job:
    """Return the job that removes what neither this config nor a study in this folder uses."""
    in_suites = [study for name in plan.started_suites for study in plan.suite(name)]
    used = with_upstream([*plan.paper(), *plan.products(plan.usable_studies + plan.usable_certified + in_suites)])
    keep = [name for job in used for name in job.files]
    return stage_named("prune").job({}, {"keep": keep, "started_s": time.time()})
