"""The studies that a working folder holds: which config made each, and whether it is still current."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from bdris_wpt.base.errors import InputError
from bdris_wpt.config.schema import Config, checked_config
from bdris_wpt.pipeline.jobs import RESULTS, with_upstream
from bdris_wpt.pipeline.plan.changes import UNSEEN_CHANGE, changes_in, listed_briefly
from bdris_wpt.pipeline.plan.run_plan import Plan
from bdris_wpt.pipeline.provenance.freshness import Freshness
from bdris_wpt.pipeline.provenance.origin import Origin, origin_of, studies_in
from bdris_wpt.pipeline.snakemake.settings import config_now
from bdris_wpt.studies.study import Study


@dataclass(frozen=True)
class StudyStatus:
    """One study in results/.

    Attributes:
        changes: why its config, as it reads today, would make it again. Empty if it is current.
        as_run: the plan that it was run with, if its results are still whole and all that they rest on is unchanged.
    """

    name: str
    origin: Origin | None
    changes: list[str]
    as_run: Plan | None

    @property
    def state(self) -> str:
        """`current`, or what changed."""
        return f"stale: {'; '.join(self.changes)}" if self.changes else "current"


def folder_status() -> list[StudyStatus]:
    """Return the status of each study in results/. This reads files, and runs no plug-in and no job."""
    names = studies_in(RESULTS)
    if not names:
        raise InputError(f"no study has been run here: {RESULTS}/provenance/ holds no tables")
    plans = _Plans()
    return [_status(name, origin_of(name, RESULTS), plans) for name in names]


class _Plans:
    """Studies of one config share its plan, and the checksums that were taken for it."""

    def __init__(self) -> None:
        self._plans: dict[str, Plan] = {}
        self.freshness = Freshness()

    def of(self, key: object, config: Callable[[], Config]) -> Plan:
        if (text := json.dumps(key)) not in self._plans:
            self._plans[text] = Plan(config(), configs=Path("config"))
        return self._plans[text]

    def is_finished(self, plan: Plan, name: str) -> bool:
        return self.freshness.are_current(plan.products([plan.study(name)]))


def _status(name: str, origin: Origin | None, plans: _Plans) -> StudyStatus:
    if origin is None:
        return StudyStatus(name, None, ["its record does not name its config, or is damaged"], None)
    try:
        today = plans.of([origin.base, origin.files, origin.typed], lambda: config_now(origin))
        changes = [] if plans.is_finished(today, name) else _changes(today, today.study(name), origin, plans.freshness)
    except InputError as error:
        changes = [" ".join(str(error).split())]
    try:
        as_run = plans.of(origin.config, lambda: checked_config(origin.config))
        return StudyStatus(name, origin, changes, as_run if plans.is_finished(as_run, name) else None)
    except InputError:
        return StudyStatus(name, origin, changes, None)


def _changes(plan: Plan, study: Study, origin: Origin, freshness: Freshness) -> list[str]:
    jobs = with_upstream(plan.products([study]))
    due = [job for job in jobs if not freshness.is_current(job)]
    edited = [f"the file {name}" for name, now in study.checksums.items() if origin.inputs.get(name, now) != now]
    for name, plugin in study.plugins.items():
        if origin.plugins.get(name, plugin.code_digest) != plugin.code_digest:
            edited.append(f"the plug-in {name}")
    changes = [f"{words} has changed" for words in edited]
    for change in changes_in(jobs, freshness):
        if change != UNSEEN_CHANGE:
            changes.append(change)
        elif not edited:
            changes.append("its plug-ins, or our code behind its channels or designs")
    if not (RESULTS / plan.tables(study).record).is_file():
        is_solved = freshness.are_current(plan.tables(study).upstream)
        what, log = ("tables", f"tables/{study.name}.log") if is_solved else ("designs", "")
        changes.append(f"its {what} failed or were interrupted (see results/logs/{log})")
    if altered := [name for job in due for name in job.outputs.values() if name in freshness.altered]:
        changes.append(f"missing, damaged or edited: {listed_briefly(altered)}")
    return changes or [f"results/{due[0].files[0]} is yet to be made"]
