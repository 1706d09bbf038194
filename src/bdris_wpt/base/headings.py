"""The heading of a column in a user's table: its name, and the unit that it states.

A unit counts where units stand: in brackets, after a slash or `in`, or at the end. What could as well be a word is
never settled by a guess, but reported as ambiguous.
"""

import re
from typing import NamedTuple

from bdris_wpt.base.named_units import is_unit, split_unit, unit_named, with_case_restored

NO_UNIT = ("-", "1", "linear", "lin", "count", "ratio", "share", "fraction", "bits", "SI")
_BRACKET = re.compile(r"\s*[(\[]([^()\[\]]+)[)\]]")
# Beside one of these names, two letters are a unit in any case, as in `CURRENT (MA)`.
_OF_A_QUANTITY = re.compile(
    r"[xy]|[ipvft]?[ _]?(dc|in|out|rf|rx|tx|load|[lrt])?|(.*[ _])?(current|power|input|output|voltage|distance|time)"
)
_OF_A_UNIT = re.compile(r"(?i)\b(femto|pico|nano|micro|milli|kilo|mega|giga|units?\b|per\b|10{2,}$)|10\^|\de[+-]?\d")
_NUMBER_AND_UNIT = re.compile(r"[\d.]+\s*(\D+)")
_LETTERS = re.compile(r"[^\s\d!-@\[-`{-~–—‘’“”°²³×±]+")


class Heading(NamedTuple):
    """A heading's name, in small letters, and what it has in the place of a unit, whether we know that or not.

    `ambiguity` says why the heading may mean another unit; it is empty if that is certain.
    """

    name: str
    unit: str = ""
    ambiguity: str = ""


def read_heading(text: str, own_unit: str | None = None) -> Heading:
    """Return a heading's name and its unit.

    Args:
        own_unit: that of the column's axis: empty for a count, % for a ratio, and None if it is not known.
    """
    if re.fullmatch(r"[VI]\(\w+\)", text):  # a circuit simulator's name for a node or a branch
        return Heading(text.lower())
    plain = _BRACKET.sub(lambda found: "" if _is_text(found[1], own_unit) else found[0], text).strip()
    name, typed = _name_and_typed_unit(plain)
    name = name.strip().lower()
    unit = _in_usual_spelling(typed.strip(), is_upper=plain.isupper())
    if not unit:
        garbled = garbled_words(text) if own_unit != "" else []
        return Heading(
            name, ambiguity=f"has {garbled[0]!r}, which may be a unit in another encoding" if garbled else ""
        )
    if _may_be_abbreviation(typed, name) and is_unit(unit):
        is_unit_of_axis = fits(unit, own_unit)
        return Heading(name, unit, f"has {typed}, which may be {unit} or a word") if is_unit_of_axis else Heading(name)
    return Heading(name, unit)


def fits(unit: str, own_unit: str | None) -> bool:
    """Return whether a unit that we know can measure an axis that has `own_unit`."""
    if own_unit == "":
        return False
    return bool(unit_named(unit, {"dBm": "W", "%": ""}.get(own_unit or "", own_unit)))


def garbled_words(text: str) -> list[str]:
    """Return what became of words in another encoding than Windows-1252: its characters, but no word of its letters."""

    def is_garbled(word: str) -> bool:
        is_western = all(ord(letter) < 256 or letter.encode("cp1252", "ignore") for letter in word)
        is_word = word.isalpha() and (word.islower() or word.istitle() or word.isupper())
        return is_western and not (word.isascii() or is_word or is_unit(word))

    return list(filter(is_garbled, _LETTERS.findall(text)))


def _is_text(content: str, own_unit: str | None) -> bool:
    """Return whether a bracket holds a symbol, a setting, an acronym or several words, and so no unit."""
    content = content.strip()
    is_known = is_unit(content) or is_unit(_in_usual_spelling(content, is_upper=content.isupper()))
    if own_unit == "":  # On a count, only the unit of some other quantity tells of a mistake.
        return not (is_known and len(content) > 1) and not _OF_A_UNIT.search(content)
    if "=" in content:
        return True
    if is_known or _OF_A_UNIT.search(content) or garbled_words(content):
        return False
    if found := _NUMBER_AND_UNIT.fullmatch(content):  # a setting, unless it may scale the values, as `100 uA` does
        return not fits(found[1].strip(), own_unit)
    if len(content) == 1:  # a symbol, unless it is a prefix
        return content.isalnum() and not is_unit(f"{content}W")
    return len(content.split()) > 1 or bool(re.fullmatch(r"[A-Z\d][A-Z\d-]+", content))


def _name_and_typed_unit(heading: str) -> tuple[str, str]:
    name, unit = split_unit(heading)
    if unit:
        return name, unit
    if found := re.fullmatch(r"(.*?)(?:\s+/\s+(\S+)|\s*[(\[]([^()\[\]]+)[)\]].*)", heading):
        return found[1], found[2] or found[3]
    if found := re.fullmatch(r"([xy])(?:/|\s+in\s+)(.{2,})", heading, re.IGNORECASE):
        return found[1], found[2]
    if (found := re.fullmatch(r"(.+)(?:/|, )([^\s=]{2,})", heading)) and not found[2].isascii():  # as in `Ток, мкА`
        return found[1], found[2]
    if found := re.fullmatch(r"([^%\d]*)%([^%]*)", heading):
        return found[1] + found[2], "%"
    return _without_suffix(heading)


def _without_suffix(heading: str) -> tuple[str, str]:
    """Split off a last word that is a unit, as in `dc_pw`. A lone letter is more often a symbol, as in `Method A`."""
    name, _, word = heading.replace("_", " ").rpartition(" ")
    unit = with_case_restored(word)
    letters = ("W", "%") if " " in heading else ("W", "%", "A", "V")
    is_of_a_value = bool(re.search(r"( at |[@=] ?)[-+\d.]+$", name)) and " " in heading  # as in `Efficiency at 915 MHz`
    if is_of_a_value or not is_unit(unit) or (len(word) == 1 and unit not in letters):
        return heading, ""
    return name, word if len(word) == 2 else unit


def _in_usual_spelling(typed: str, is_upper: bool) -> str:
    has_lost_its_case = is_upper or not is_unit(typed)
    unit = with_case_restored(typed) if has_lost_its_case and len(typed) > 1 else typed
    if unit_named(unit, "") == unit_named("%", ""):  # also for `per cent`
        return "%"
    return "" if unit in NO_UNIT else unit


def _may_be_abbreviation(typed: str, name: str) -> bool:
    """Two letters in one case are as often a method's, such as PA for power allocation. A small u is always micro."""
    is_one_case = bool(re.fullmatch(r"[A-Z]{2}|[a-tv-z][aswv]", typed))
    return is_one_case and not _OF_A_QUANTITY.fullmatch(name)
