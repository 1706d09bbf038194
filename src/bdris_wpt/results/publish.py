"""Replace the reference run in results/published/ with the current one."""

import importlib.util
from pathlib import Path
from typing import NamedTuple

from bdris_wpt.archive.migrate import Migration
from bdris_wpt.archive.pack.plan import contents_of, finished_jobs
from bdris_wpt.base.errors import InputError
from bdris_wpt.pipeline.jobs import RESULTS, Job, with_upstream
from bdris_wpt.pipeline.plan.run_plan import GROUPS, Plan
from bdris_wpt.pipeline.provenance.freshness import Freshness
from bdris_wpt.pipeline.provenance.manifest import MANIFEST, Contents, Manifest
from bdris_wpt.pipeline.stages.stage import stage_of
from bdris_wpt.storage.atomic import write_bytes
from bdris_wpt.studies.study import Study

PUBLISHED = RESULTS / "published"
_LEFT_OUT = "realizations.parquet"  # megabytes, and in the archive


class Part(NamedTuple):
    """The results that go into one folder of results/published/, and what its manifest says of them."""

    contents: Contents
    files: list[str]


def results_to_publish(plan: Plan) -> list[str]:
    """Return the files that must be made first: those of the paper. All others are published only if they are there."""
    return [f"{RESULTS}/{name}" for name in _parts(plan)[""].files]


def _parts(plan: Plan) -> dict[str, Part]:
    """Return the paper and each optional group that is finished, by its folder. Refuse to lose a published result."""
    if not plan.figures:
        raise InputError(f"publish: the config has no figures, so {PUBLISHED} stays as it is")
    freshness = Freshness()
    parts = {"": _part(plan, [], plan.paper())}
    for group in GROUPS:
        if jobs := finished_jobs(plan, group, freshness):
            parts[group] = _part(plan, plan.group(group), jobs)
    for name, part in parts.items():
        _require_nothing_lost(PUBLISHED / name, part)
    return parts


def _part(plan: Plan, studies: list[Study], jobs: list[Job]) -> Part:
    """Each study's summary goes with its figure, so that the figure can be drawn again."""
    summaries = [job.outputs[name] for job in with_upstream(jobs) for name in stage_of(job).published]
    shown = [name for job in jobs if not stage_of(job).published for name in job.outputs.values()]
    own = [study for study in studies if study not in plan.figures]
    return Part(contents_of(plan, own, jobs, []), list(dict.fromkeys(shown + summaries)))


def _require_nothing_lost(folder: Path, part: Part) -> None:
    records = Migration(folder / MANIFEST).manifest.records.values() if (folder / MANIFEST).is_file() else []
    held = {name for record in records for name in record.outputs if (folder / name).is_file()}
    if lost := sorted(held - set(part.files)):
        raise InputError(
            f"publish: {folder} holds {lost[0]} and {len(lost) - 1} more that this config does not make. "
            "Switch those figures on, or delete the folder to publish less."
        )


def publish(plan: Plan) -> None:
    """Copy the results of each part into its folder, with a manifest."""
    import pandas as pd

    from bdris_wpt.analysis.tables.writing import write_csv

    parts = _parts(plan)
    for folder, part in parts.items():
        for name in (name for name in part.files if Path(name).name != _LEFT_OUT):
            write_bytes(PUBLISHED / folder / name, (RESULTS / name).read_bytes())
        Manifest.of_run(part.contents).write(PUBLISHED / folder / MANIFEST)
    write_csv(PUBLISHED / "tables/summary.csv", pd.read_parquet(PUBLISHED / "tables/summary.parquet"))
    print(f"Published the current run in {PUBLISHED}{''.join(f', with {name}/' for name in parts if name)}.")


def article_sources(_: Plan) -> list[str]:
    """Return the files from which the article is typeset, or refuse where that cannot be done."""
    if not Path("scripts/article.py").is_file():
        raise InputError("article: its source is not in this folder; run `make article` in a checkout of bdris-wpt")
    if not importlib.util.find_spec("typst"):
        raise InputError("article: needs Typst; run `make article`, or `pip install typst`")
    sources = [*Path("scripts").glob("*.py"), *Path("scripts/templates").iterdir(), *PUBLISHED.rglob("*.*")]
    return [str(path) for path in sources if path.name != "article.pdf"]
