"""Pack every finished study of a working folder as it was run, whichever config made it."""

from collections.abc import Callable, Sequence
from pathlib import Path

from bdris_wpt.archive.pack.plan import archive_job
from bdris_wpt.base.errors import InputError, require_choice
from bdris_wpt.pipeline.plan.run_plan import Plan
from bdris_wpt.pipeline.provenance.freshness import Freshness
from bdris_wpt.pipeline.provenance.lock import CacheLock
from bdris_wpt.pipeline.states import StudyStatus, folder_status
from bdris_wpt.pipeline.worker import Task


def pack_folder(say: Callable[[str], None], names: Sequence[str] = ()) -> None:
    """Write the archive of these studies, or of all. Name each that is stale through `say`, and change none."""
    studies = folder_status()
    for name in names:
        require_choice("NAME", name, [each.name for each in studies])
    studies = [each for each in studies if each.name in names or not names]
    if names and (unfinished := [each for each in studies if not each.as_run]):
        raise InputError(f"not all of these are finished, so nothing was written:\n{_states(unfinished)}")
    lock = CacheLock()
    lock.share()
    whole = {each.name: each.as_run for each in studies if each.as_run}
    if not whole:
        raise InputError(f"no study is finished, so nothing was written:\n{_states(studies)}")
    plan = _joint_plan(whole)
    freshness = Freshness()
    # A figure's columns can depend on the other figures, so alone it may not be what was run.
    parted = [each.name for each in plan.studies if not freshness.are_current(plan.products([each]))]
    if names and parted:
        raise InputError(f"{parted[0]} has its columns from the paper's other figures; name them all")
    if len(parted) == len(whole):
        raise InputError("the paper's figures are not all finished, and no other study is; nothing was written")
    if parted:
        plan = _joint_plan({name: each for name, each in whole.items() if name not in parted})

    packed = [each.name for each in plan.figures + plan.studies]
    for study in studies:
        if study.name not in packed:
            cause = study.state if study.changes else "one of the paper's figures, which are not all finished"
            say(f"Warning: {study.name} is left out, since it is {cause}")
        elif study.changes:
            say(f"Warning: {study.name} is packed as it was run, though it is now {study.state}")

    job = archive_job(plan, freshness, absence="was stale", chosen=names)
    say(f"Packing {', '.join(packed)}.")
    Task.of(job).run()


def _states(studies: list[StudyStatus]) -> str:
    return "\n".join(f"  {study.name} is {study.state}" for study in studies)


def _joint_plan(as_run: dict[str, Plan]) -> Plan:
    """Return one plan of these studies, in which each keeps the top level that it was run under.

    The paper's figures stay `figures` if all are among them, and their joint tables and claims are finished too.
    """
    freshness = Freshness()
    whole = (plan for plan in as_run.values() if plan.figures and all(each.name in as_run for each in plan.figures))
    papers = (plan for plan in whole if freshness.are_current(plan.paper()))
    if paper := next(papers, None):
        shared = paper.config
    else:
        shared = next(iter(as_run.values())).config.model_copy(update={"figures": {}})
    entries = {}
    for name, plan in as_run.items():
        if not shared.figures.get(name):
            study = plan.study(name)
            entries[name] = study.entry.model_copy(update={"top_level": study.config.top_level()})
    return Plan(shared.model_copy(update={"studies": entries}), configs=Path("config"))
