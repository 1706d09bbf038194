"""A study's `numbers`: each names a quantity at one point."""

from collections.abc import Iterable, Mapping

from bdris_wpt.analysis.latex.names import Number, require_free
from bdris_wpt.analysis.plots.layout import RECEIVER
from bdris_wpt.analysis.points import Point
from bdris_wpt.analysis.quantities import per_receiver
from bdris_wpt.base.errors import InputError, error_context
from bdris_wpt.base.parameters import Value, counts
from bdris_wpt.studies.layout import require_available


def resolve_number(
    name: str, y: str, at: dict[str, Value], points: list[Point], sweep: Mapping[str, list[Value]]
) -> Number:
    """Return a number with its point, or refuse it."""
    require_available(y, "components", points, role="y of a number")
    wanted = {key: value for key, value in at.items() if key != RECEIVER}
    matching = [index for index, point in enumerate(points) if wanted.items() <= point.values.items()]
    if not matching:
        taken = {key: dict.fromkeys(str(point.values.get(key)) for point in points) for key in wanted}
        raise InputError(
            f"at: matches no point; the study has {'; '.join(f'{k}: {_listed(v)}' for k, v in taken.items())}"
        )
    if len(matching) > 1:
        open_keys = [key for key in sweep if len({points[index].values[key] for index in matching}) > 1]
        raise InputError(f"at: matches {len(matching)} points; also give {' and '.join(open_keys)}")

    receivers = points[matching[0]].channels.size.receivers
    if per_receiver([y]):
        if RECEIVER not in at and receivers > 1:
            raise InputError(f"at: matches {receivers} receivers; also give {RECEIVER}, counted from 0")
        counts(0, receivers - 1).require(f"at.{RECEIVER}", at.get(RECEIVER, 0))
    elif RECEIVER in at:
        raise InputError(f"at.{RECEIVER}: is for a quantity of each receiver, such as `y: receiver_current`")
    number = Number(name, y, at, matching[0])
    require_free(number)
    return number


def _listed(values: Iterable[str], most: int = 12) -> str:
    every = list(values)
    return ", ".join(every[:most]) + ", ..." * (len(every) > most)


def require_distinct_macros(numbers: Mapping[str, list[Number]]) -> None:
    """Refuse two numbers of these studies that would define one macro, since a paper could not input both."""
    owners: dict[str, str] = {}
    for study, number in ((study, each) for study, own in numbers.items() for each in own):
        key = f"{study}.numbers.{number.name}"
        for macro in number.macros():
            with error_context(key):
                if owners.setdefault(macro, key) != key:
                    raise InputError(f"\\{macro} is also a macro of {owners[macro]}")
