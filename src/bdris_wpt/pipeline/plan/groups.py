"""The studies that we ship beside the paper's figures: the examples, the certified points, and two suites.

A suite has a config of its own, and one job that sums its studies up. Each study's name starts with the suite's.
"""

import csv
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from bdris_wpt.base.errors import InputError, error_context
from bdris_wpt.base.parameters import Value
from bdris_wpt.base.text import decoded
from bdris_wpt.config.reading import typed_path
from bdris_wpt.config.schema import StudyConfig, load_config
from bdris_wpt.pipeline.jobs import Job
from bdris_wpt.pipeline.stages import claims, robustness, validation
from bdris_wpt.studies.study import Study

Entries = Mapping[str, StudyConfig | None]
# The studies of a suite, each with the job of its tables.
Members = dict[Study, Job]
_LAYOUT_KEYS = {"set", "points", "sweep", "x", "curves", "panels", "log_x", "log_y", "baseline", "gain_of"}


def certified_entries(figures: list[Study]) -> Entries:
    """Return the points that the claims are tested on, with each current shown as a share of its certificate."""
    by_name = {study.name: study for study in figures}
    if not by_name.keys() >= set(claims.STUDIES):
        raise InputError(f"figures: `certify` takes the points of {' and '.join(claims.STUDIES)}; keep both")
    entries = {}
    for number, name in enumerate(claims.STUDIES, start=2):
        layout = by_name[name].entry.model_dump(include=_LAYOUT_KEYS)
        # In line of sight every share is above 99%, so a panel of its own would be empty.
        layout["panels"] = [key for key in layout["panels"] if key != "rician_factor_db"]
        entries[name.replace("methods", "certified")] = StudyConfig(
            **layout,
            labels=by_name[name].layout.names,
            y=["certified_share"],
            caption=f"The points of Fig. {number}: each method's current as a share of the certificate.",
        )
    return entries


def suite_entries(file: Path) -> Entries:
    """Return the studies of a suite's config, each with that file's top level, and with its references found."""
    with error_context(file):
        config = load_config([file])
    entries: dict[str, StudyConfig | None] = {}
    for name, entry in config.studies.items():
        if not name.startswith(f"{file.stem}_"):
            raise InputError(f"{file}: studies.{name}: its name must start with {file.stem}_")
        if entry:
            project = file.parent.parent
            found = [each.model_copy(update={"file": str(project / typed_path(each.file))}) for each in entry.reference]
            entries[name] = entry.model_copy(update={"top_level": config.top_level(), "reference": found})
    return entries


def validation_job(members: Members) -> Job:
    """Plan the table that sets these studies beside the values of their references."""
    values = [value for study in members for value in _cited_values(study)]
    return validation.job({study.name: tables for study, tables in members.items()}, values)


def _cited_values(study: Study) -> Iterator[dict[str, Any]]:
    """Yield each value of the study's references, with its point. The references take the curves in turn."""
    layout = study.layout
    curves = [tuple(point.values[key] for key in layout.curves) for point in study.points]
    points = {
        (curve, point.values.get(layout.x)): i
        for i, (curve, point) in enumerate(zip(curves, study.points, strict=True))
    }
    distinct = list(dict.fromkeys(curves))
    for number, (file, reference) in enumerate(zip(study.reference_files, layout.references, strict=True)):
        curve = distinct[number % len(distinct)]
        lines = decoded(file.path.read_bytes()).splitlines()
        notes = list(csv.DictReader(line for line in lines if line.strip() and not line.startswith("#")))
        try:
            for x, y, note in zip(reference["x"], reference["y"], notes, strict=True):
                quantity = layout.y[0]
                value: Value = y
                if layout.x_quantity:  # a row then names its point, and which of its two values is compared
                    quantity, value = {"x": (layout.x_quantity, x), "y": (quantity, y)}[note["compared"]]
                    x = float(note["at"])
                if (curve, x) not in points:
                    raise InputError(f"{study.name} has no point at {layout.x} = {x}")
                point = study.points[points[curve, x]]
                where = ", ".join(f"{key} = {point.values[key]}" for key in [*layout.curves, layout.x])
                where += f", {quantity}" if layout.x_quantity else ""
                cited = {
                    "source": note["source"],
                    "case": f"{study.name.partition('_')[2]}: {where}",
                    "value": value,
                    "draws": float(note["draws"]),
                    "accuracy": float(note["accuracy"]),
                    "is_floor": note["is_floor"].lower() == "true",
                    "likely_cause": note["likely_cause"],
                    "is_fitted": (note.get("is_fitted") or "").lower() == "true",
                }
                yield {"study": study.name, "point": points[curve, x], "quantity": quantity, "published": cited}
        except InputError as error:
            raise InputError(f"{file.path}: {error}") from None
        except (KeyError, ValueError, TypeError, AttributeError):
            columns = "x, y, source, draws, accuracy, is_floor and likely_cause"
            columns = f"at, compared, {columns}" if layout.x_quantity else columns
            raise InputError(f"{file.path}: needs the columns {columns}, between commas") from None


def robustness_job(members: Members) -> Job:
    """Plan the verdicts under each assumption, which has one study over the elements and one over the tones."""
    studies = list(members)
    if [study.name.rpartition("_")[2] for study in studies] != ["elements", "tones"] * (len(studies) // 2):
        raise InputError("robustness: each assumption needs a study NAME_elements, and after it NAME_tones")
    assumptions = [study.entry.caption or study.name for study in studies[::2]]
    if len(set(assumptions)) < len(assumptions):
        raise InputError("robustness: two assumptions have the same caption, and one would hide the other")
    return robustness.job({study.name: tables for study, tables in members.items()}, assumptions)
