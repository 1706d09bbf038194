"""The packer: it decides what an archive holds. The rule `archive` and `bdris-wpt archive` both hand it a plan."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

from bdris_wpt.archive.members import needed_plugins, own_files, portable_config
from bdris_wpt.archive.pack import stage as archive
from bdris_wpt.archive.source_files import source_files, suite_files
from bdris_wpt.base.checksums import sha256_of
from bdris_wpt.base.code import digest_of
from bdris_wpt.base.errors import InputError
from bdris_wpt.pipeline.jobs import RESULTS, Job, Spec, with_upstream
from bdris_wpt.pipeline.plan.run_plan import GROUPS, Plan
from bdris_wpt.pipeline.provenance.environment import source_revision
from bdris_wpt.pipeline.provenance.freshness import Freshness
from bdris_wpt.pipeline.provenance.manifest import Contents
from bdris_wpt.pipeline.provenance.origin import studies_in
from bdris_wpt.pipeline.provenance.source_digest import DIGESTED
from bdris_wpt.pipeline.snakemake.snakefiles import added_rules
from bdris_wpt.studies.study import Study


def archive_job(
    plan: Plan, freshness: Freshness, absence: str = "was run with another config", chosen: Collection[str] = ()
) -> Job:
    """Return the job that packs the plan's own figures and studies, and those of the other groups that are finished.

    `absence` says why a study in this folder that the plan lacks is left out. If the user has `chosen` some studies,
    nothing of the others is packed, not even their names.
    """
    groups = [group for group in GROUPS if not chosen or set(plan.names_in(group)) <= set(chosen)]
    optional = [study for group in groups if GROUPS[group].is_optional for study in _finished(plan, group, freshness)]
    studies = [study for study in dict.fromkeys(plan.studies + optional) if study not in plan.figures]
    summaries = [job for group in groups for job in finished_jobs(plan, group, freshness) if job.stage == group]
    products = [*plan.paper(), *plan.products(studies), *summaries]
    if not products:
        raise InputError("archive: the config has no figure and no study, so there is nothing to pack")
    packed = plan.figures + studies
    _require_no_absolute_paths(packed)
    others = set(studies_in(RESULTS)) - {study.name for study in packed}
    left_out = [f"the study `{name}`, which {absence}" for name in sorted(others)]
    if chosen and others:
        left_out = [f"{len(others)} of the studies in the author's folder, which were not chosen"]
    left_out += [f"all that the added rule `{name}` makes" for name in added_rules(Path())]
    contents = contents_of(plan, studies, products, left_out)

    inputs = own_files(needed_plugins(packed), packed)
    references = {file.sha256 for study in packed for file in study.reference_files}
    inputs.whole.update(suite_files([job.stage for job in summaries], references))
    source = digest_of({name: sha256_of(path) for name, path in (source_files() | inputs.whole).items()})
    spec: Spec = {"config": contents.config, "left_out": left_out, "revision": source_revision(), "source": source}
    upstream = with_upstream(products)
    results = [name for job in upstream for name in job.outputs.values()]
    return archive.STAGE.job(spec, {"contents": contents, "own_files": inputs}, {"results": results}, upstream)


def _require_no_absolute_paths(studies: list[Study]) -> None:
    """Refuse a plug-in's option that names a folder of this machine. The tables hold it, so it cannot be taken out."""
    for study in studies:
        stated = {(key, value) for point in study.points for key, value in point.values.items()}
        for name in study.plugin_names:
            stated |= {(f"{name}.{key}", value) for key, value in study.config.plugins[name].options.items()}
        for key, value in stated:
            is_option = key.partition(".")[0] in study.plugins and isinstance(value, str)
            path = PurePosixPath(str(value))
            if is_option and path.is_absolute() and len(path.parts) > 2 and Path(*path.parts[:2]).is_dir():
                raise InputError(
                    f"archive: {key} of the study {study.name} is the absolute path {value}, which would show "
                    "reviewers your folders. Give it from the working folder, and run the study again"
                )


def contents_of(plan: Plan, studies: list[Study], jobs: list[Job], left_out: list[str]) -> Contents:
    """Return what a manifest says of the plan's figures and these studies, whose last jobs these are."""
    sources = {(digest := str(job.spec["source"])): DIGESTED[digest] for job in with_upstream(jobs)}
    config = portable_config(plan.config, plan.plugins, plan.figures, studies)
    return Contents(config, [job.record for job in jobs], sources, left_out)


def finished_jobs(plan: Plan, group: str, freshness: Freshness) -> list[Job]:
    """Return the jobs of an optional group if all of them are current, and else none."""
    if not GROUPS[group].is_optional:
        return []
    finished = list(_finished(plan, group, freshness))
    is_whole = finished and len(finished) == len(plan.names_in(group))
    return plan.results_of(group) if is_whole and freshness.are_current(plan.results_of(group)) else []


def _finished(plan: Plan, group: str, freshness: Freshness) -> Iterator[Study]:
    """Yield a group's studies whose results are current. Only those that were ever run take the time to be checked."""
    ever_run = studies_in(RESULTS)
    for name in plan.names_in(group):
        with suppress(InputError):  # it does not fit this config
            if name in ever_run and freshness.are_current(plan.products([plan.study(name)])):
                yield plan.study(name)
