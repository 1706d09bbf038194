"""The combinations of values that a study's `set`, `points` and `sweep` stand for."""

import itertools
import math
from collections.abc import Mapping
from typing import Any

from bdris_wpt.analysis.plots.layout import RECEIVER
from bdris_wpt.base.errors import InputError, suggestion
from bdris_wpt.base.parameters import SAME, Parameter, Value, counts
from bdris_wpt.config.parameters import LIST_KEYS, parsed
from bdris_wpt.config.plugins import definitions_with
from bdris_wpt.config.reading import as_text, flattened
from bdris_wpt.config.schema import Config, StudyConfig, as_list, unknown_key
from bdris_wpt.model.link_size import MAX_RECEIVERS

MAX_POINTS = 2000
_RECEIVER = Parameter(0, counts(0, MAX_RECEIVERS - 1), "")
Values = dict[str, Value]


class Sweep:
    """A study's values, typed and with every `$name` filled in.

    Attributes:
        fixed: what it sets; `baseline`: what it states for that.
        places: the `at` of each of its numbers.
        listed: its `points`, with lists multiplied out. Each has only the keys that it states.
        crossed: the values of each key under `sweep`.
        references: the grids and top-level parameters that it names with `$`.
    """

    def __init__(self, entry: StudyConfig, config: Config) -> None:
        self._defaults = config.with_options()
        self._definitions = definitions_with(config.plugins)
        self._named = self._defaults | config.grids
        self.dollar_names: set[str] = set()

        self.fixed = self._values("set", entry.set)
        if entry.picture:  # which draws only the first
            self._defaults = self._defaults | {"realizations": 1}
        self.baseline = self._values("baseline", entry.baseline)
        self.places = {name: self._place(f"numbers.{name}.at", each.at) for name, each in entry.numbers.items()}
        self.crossed = self._lists("sweep", entry.sweep)
        listed = [self._lists("points", point) for point in entry.points]
        count = _size(self.crossed) * max(sum(map(_size, listed)), 1)
        if count > MAX_POINTS:
            raise InputError(f"sweep: {count:,} points are above the limit of {MAX_POINTS:,}")
        self.listed = [values for lists in listed for values in _combinations(lists)]
        for key in self.crossed:
            self.crossed[key] = [self._as_number(f"sweep.{key}", key, each) for each in self.crossed[key]]
            if key in self.fixed:
                raise InputError(f"{key} is both set and swept")
            if key in self.listed_keys:
                raise InputError(f"{key} is both under `points` and swept")
        for role, values in [("baseline", self.baseline), *(("at", each) for each in self.places.values())]:
            values |= {
                key: self._as_number(f"{role}.{key}", key, values[key]) for key in values if key in self.varied_keys
            }
        self._options = [key for key in self.varied_keys if key not in config.parameters]

    @property
    def listed_keys(self) -> list[str]:
        """The keys that any of the `points` states."""
        return list(dict.fromkeys(key for values in self.listed for key in values))

    @property
    def varied_keys(self) -> list[str]:
        """The keys under `points`, and then those under `sweep`."""
        return [*self.listed_keys, *self.crossed]

    def combinations(self) -> list[tuple[Values, list[str]]]:
        """Return all values of each point, with the keys that it states under `points`."""
        found = [
            (self._defaults | self.fixed | listed | crossed, list(listed))
            for listed in self.listed or [{}]
            for crossed in _combinations(self.crossed)
        ]
        for key in self.listed_keys:
            for values, _ in found:
                if other := self._same_as(key, values[key]):
                    values[key] = values[other]
        for key in self._options:  # a plug-in's option becomes a column, which has one type
            kinds = {type(values[key]) for values, _ in found}
            if kinds == {int, float}:
                for values, _ in found:
                    values[key] = float(values[key])
            elif len(kinds) > 1:
                role = "sweep" if key in self.crossed else "points"
                raise InputError(f"{role}.{key}: must be all numbers, all text, or true and false")
        return found

    def _same_as(self, key: str, value: Value) -> str:
        """Return the key that this value stands for, if it does."""
        return self._definitions[key].same_as if value == SAME else ""

    def _as_number(self, place: str, key: str, value: Value) -> Value:
        """Return a value of a key that varies. Its column and its axis hold numbers, so `same` becomes one."""
        if not (other := self._same_as(key, value)):
            return value
        if other in self.varied_keys:
            raise InputError(f"{place}: `same` is no one value while {other} varies too; list the pairs under `points`")
        return (self._defaults | self.fixed)[other]

    def _values(self, role: str, stated: Mapping[str, Any]) -> Values:
        texts = {key: self._looked_up(text) for key, text in self._known(role, stated).items()}
        return {key: parsed(key, text, self._definitions) for key, text in texts.items()}

    def _place(self, role: str, stated: Mapping[str, Any]) -> Values:
        values = self._values(role, {key: text for key, text in stated.items() if key != RECEIVER})
        if RECEIVER in stated:
            values[RECEIVER] = parsed(RECEIVER, stated[RECEIVER], {RECEIVER: _RECEIVER})
        return values

    def _lists(self, role: str, stated: Mapping[str, Any]) -> dict[str, list[Value]]:
        lists = {}
        for key, items in self._known(role, stated).items():
            if key == "realizations":
                raise InputError(f"{role}.realizations: can be set, but not swept")
            if role == "points" and key in LIST_KEYS and not any(isinstance(each, list) for each in as_list(items)):
                items = [items]  # one value, such as the weights [1, 0.5]
            texts: list[object] = []
            for item in as_list(items):
                texts += [item] if key in LIST_KEYS and isinstance(item, list) else as_list(self._looked_up(item))
            if not texts:
                raise InputError(f"{role}.{key}: has no values")
            lists[key] = [parsed(key, text, self._definitions) for text in texts]
        return lists

    def _known(self, role: str, stated: Mapping[str, Any]) -> dict[str, Any]:
        flat = flattened(stated)
        for key in flat:
            if key not in self._definitions:
                raise InputError(f"{role}.{key}: {unknown_key(key, self._definitions)}")
        return flat

    def _looked_up(self, value: object) -> object:
        if not (isinstance(value, str) and value.startswith("$")):
            return value
        if value[1:] not in self._named:
            raise InputError(f"{value} is no grid or top-level parameter; {suggestion(value[1:], self._named)}")
        self.dollar_names.add(value[1:])
        return as_text(self._named[value[1:]])


def _size(lists: Mapping[str, list[Value]]) -> int:
    return math.prod(map(len, lists.values()))


def _combinations(lists: Mapping[str, list[Value]]) -> list[Values]:
    return [dict(zip(lists, values, strict=True)) for values in itertools.product(*lists.values())]


def least_points(config: Config) -> int:
    """Count the points of all figures and studies from their text alone. A repeated value counts once."""

    def count(stated: Mapping[str, Any]) -> int:
        sizes = []
        for values in flattened(stated).values():
            texts: set[str] = set()
            for item in as_list(values):
                if isinstance(item, str) and item.startswith("$"):
                    texts.update(map(str, as_list(config.grids.get(item[1:], []))))
                else:
                    texts.add(str(item))
            sizes.append(max(len(texts), 1))
        return math.prod(sizes)

    entries = filter(None, [*config.figures.values(), *config.studies.values()])
    counts = [count(entry.sweep) * max(sum(map(count, entry.points)), 1) for entry in entries]
    return sum(each for each in counts if each <= MAX_POINTS)  # a larger study is refused by its name
