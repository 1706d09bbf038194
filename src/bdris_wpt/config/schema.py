"""The whole configuration, and errors that name the key."""

import difflib
import functools
import math
import re
import unicodedata
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any, cast

from pydantic import AfterValidator, AliasChoices, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from bdris_wpt.analysis.plots.layout import LEGEND_PLACES, PICTURES, OwnStyle, Style
from bdris_wpt.analysis.quantities import QUANTITIES
from bdris_wpt.base.errors import InputError, require_choice, suggestion
from bdris_wpt.base.parameters import Parameter, Value
from bdris_wpt.config.files import files_named_by
from bdris_wpt.config.parameters import PARAMETERS, parsed, without_sections
from bdris_wpt.config.plugins import QUANTITY, Declared, declared_plugins, definitions_with
from bdris_wpt.config.reading import as_text, flattened, merged, nested, read_yaml, with_plain_numbers
from bdris_wpt.model.link_size import MAX_ELEMENTS, MAX_TONES

FORMAT_VERSION = 1
_SECTIONS = {key.partition(".")[0] for key in PARAMETERS if "." in key}


class Strict(BaseModel):
    """A part of the config that refuses unknown keys."""

    model_config = ConfigDict(extra="forbid", frozen=True)


def as_list(value: Any) -> list[Any]:
    """Return a value as a list: a lone one as a list of one, and none as an empty list."""
    return value if isinstance(value, list) else [] if value is None else [value]


def _study_name(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}", name):
        raise ValueError("a study's name becomes a file name: use up to 64 letters, digits, _ and -")
    return name


def _prose(text: Any) -> Any:
    return unicodedata.normalize("NFC", text) if isinstance(text, str) else text or ""


def _quantity(name: str) -> str:
    """Ours are found in any case. Whether there is one of this name depends on the study's plug-ins."""
    plain = unicodedata.normalize("NFKC", name).lower()
    return plain if plain in QUANTITIES else name


def _readable_version(version: int) -> int:
    if version != FORMAT_VERSION:
        raise ValueError(f"this release reads format {FORMAT_VERSION}, not {version}; upgrade bdris-wpt")
    return version


_Elements = Annotated[int, Field(ge=1, le=MAX_ELEMENTS)]
_Tones = Annotated[int, Field(ge=1, le=MAX_TONES)]
_Listed = BeforeValidator(as_list)
_OrEmpty = BeforeValidator(lambda value: {} if value is None else value)


def _legend_place(place: str) -> str:
    plain = " ".join(place.lower().replace("centre", "center").replace("_", " ").split())
    plain = "none" if plain == "false" else plain
    require_choice("legend", plain, LEGEND_PLACES)
    return plain


def _picture(name: str) -> str:
    require_choice("picture", name.lower(), ["", *PICTURES])
    return name.lower()


def _limits(ends: list[float | None]) -> list[float | None]:
    given = [end for end in ends if end is not None]
    if len(ends) != 2 or not all(map(math.isfinite, given)) or (len(given) == 2 and given[0] >= given[1]):
        raise ValueError("must be a low and a higher limit, as in [0, 5]; null leaves one open")
    return ends


_Label = Annotated[str, Field(max_length=200), BeforeValidator(_prose)]
_Colours = Annotated[list[str], _Listed, Field(max_length=100, validation_alias=AliasChoices("colours", "colors"))]


class StudyStyle(Strict):
    """A study's own look. Its last five keys replace those of the top level's `style`."""

    math: bool = False
    bands: bool = True
    ratios: bool = False
    legend: Annotated[str, AfterValidator(_legend_place)] = "above"
    columns: Annotated[int, Field(ge=1, le=24)] | None = None
    colours: _Colours = []
    units: Annotated[dict[str, str], _OrEmpty] = {}
    limits: Annotated[dict[str, Annotated[list[float | None], AfterValidator(_limits)]], _OrEmpty] = {}
    column_width_in: float | None = None
    page_width_in: float | None = None
    font_size_pt: float | None = None
    dpi: int | None = None
    font: str | None = None

    def look(self) -> OwnStyle:
        """Return what it changes, beside the sizes."""
        return cast(OwnStyle, self.model_dump(exclude=set(vars(Style())), exclude_defaults=True))

    def sizes(self) -> dict[str, Any]:
        """Return the keys of the top level's `style` that it replaces."""
        return self.model_dump(include=set(vars(Style())), exclude_defaults=True)


class ReferenceConfig(Strict):
    """A file of someone else's values, its words in the legend, and the headings and units of its two columns."""

    file: Annotated[str, Field(min_length=1)]
    label: _Label = ""
    x: _Label = ""
    y: _Label = ""
    x_unit: _Label = ""
    y_unit: _Label = ""


_Reference = Annotated[
    ReferenceConfig, BeforeValidator(lambda value: {"file": value} if isinstance(value, str) else value)
]


class NumberConfig(Strict):
    """A number for a paper's text: a quantity, and the values that pick its point."""

    y: Annotated[str, AfterValidator(_quantity)] = "current"
    at: Annotated[dict[str, Any], _OrEmpty] = {}


class StudyConfig(Strict):
    """One figure or study, as the config states it."""

    caption: Annotated[str, Field(max_length=2000), BeforeValidator(_prose)] = ""
    set: Annotated[dict[str, Any], _OrEmpty] = {}
    points: Annotated[list[dict[str, Any]], _Listed] = []
    sweep: Annotated[dict[str, Any], _OrEmpty] = {}
    x: Annotated[str, AfterValidator(_quantity)] = ""
    y: Annotated[list[Annotated[str, AfterValidator(_quantity)]], _Listed] = []
    curves: Annotated[list[str], _Listed] = []
    panels: Annotated[list[str], _Listed] = []
    heatmap: Annotated[list[str], _Listed] = []
    picture: Annotated[str, AfterValidator(_picture)] = ""
    figure: bool = True
    log_x: bool = False
    log_y: bool = False
    bound: bool = False
    average: bool = False
    baseline: Annotated[dict[str, Any], _OrEmpty] = {}
    gain_of: Annotated[str, AfterValidator(_quantity)] = "current"
    reference: Annotated[list[_Reference], _Listed, Field(max_length=12)] = []
    numbers: Annotated[dict[str, Annotated[NumberConfig, _OrEmpty]], _OrEmpty, Field(max_length=1000)] = {}
    labels: Annotated[dict[str, _Label], _OrEmpty] = {}
    style: Annotated[StudyStyle, BeforeValidator(with_plain_numbers), _OrEmpty] = StudyStyle()
    top_level: dict[str, Any] | None = None


class Agreement(Strict):
    """The sample of SDPs on which the two back ends are compared."""

    sizes: Annotated[list[tuple[_Elements, _Tones]], Field(min_length=1, max_length=50)] = [(8, 4)]
    claims_sizes: Annotated[list[tuple[_Elements, _Tones]], Field(max_length=50)] = []
    sdps: Annotated[int, Field(ge=1, le=100)] = 2


class Timing(Strict):
    """The sample of SDPs on which SCS is timed."""

    elements: Annotated[list[_Elements], Field(min_length=2, max_length=50)] = [4, 6, 8, 10, 12]
    subcarriers: _Tones = 4
    repeats: Annotated[int, Field(ge=1, le=100)] = 4


# An entry with no value is switched off. From --config, that arrives as text.
_Entry = Annotated[StudyConfig | None, BeforeValidator(lambda value: None if value in ("", "null") else value)]
_Studies = Annotated[dict[Annotated[str, AfterValidator(_study_name)], _Entry], _OrEmpty]


class Config(Strict):
    """The workflow's own keys. `parameters` holds the others, flat: the top-level value of each."""

    parameters: dict[str, Any]
    plugins: dict[str, Declared] = {}
    format_version: Annotated[int, AfterValidator(_readable_version)] = FORMAT_VERSION
    chunk_size: Annotated[int, Field(ge=1, le=10_000)] = 200
    costly_certificates: Annotated[int, Field(ge=1, le=100_000)] = 50
    grids: Annotated[dict[str, Annotated[list[Any], _Listed]], _OrEmpty] = {}
    figures: _Studies = {}
    studies: _Studies = {}
    agreement: Agreement = Agreement()
    timing: Timing = Timing()
    style: Style = Style()

    @property
    def quantities(self) -> list[str]:
        """The plug-ins of that kind."""
        return [name for name, plugin in self.plugins.items() if plugin.kind == QUANTITY]

    def with_options(self) -> dict[str, Any]:
        """Return the parameters, and the plug-ins' options as `NAME.option`."""
        options = {f"{name}.{key}": value for name, each in self.plugins.items() for key, value in each.options.items()}
        return self.parameters | options

    def top_level(self) -> dict[str, Any]:
        """Return all that a study takes from the config around it, as a file holds it."""
        ignored = ("format_version", "chunk_size", "figures", "studies", "agreement", "timing")
        return {key: value for key, value in self.as_data().items() if key not in ignored}

    def as_data(self) -> dict[str, Any]:
        """Return the config as a file holds it."""
        plugins = {"plugins": {name: each.as_data() for name, each in self.plugins.items()}} if self.plugins else {}
        return nested(self.parameters) | plugins | self.model_dump(exclude={"parameters", "plugins"})


_DEFAULTS = Config(parameters={}).model_dump(exclude={"parameters"})
WORKFLOW_KEYS = list(_DEFAULTS)
TOP_LEVEL_KEYS = [*WORKFLOW_KEYS, *dict.fromkeys(key.partition(".")[0] for key in PARAMETERS)]


def load_config(files: Iterable[Path], overrides: Mapping[str, Any] | None = None) -> Config:
    """Merge the files in order, then the overrides, and check the result."""
    return checked_config(functools.reduce(merged, [*map(read_yaml, files), overrides or {}]))


def checked_config(content: Mapping[str, Any]) -> Config:
    """Type and check everything, and name every fault at once."""
    text = as_text(content)
    faults = []
    own = {key: text.pop(key) for key in WORKFLOW_KEYS if key in text}
    own |= {key: with_plain_numbers(own[key]) for key in own.keys() - {"plugins", "grids", "figures", "studies"}}
    own["plugins"] = declared_plugins(own.get("plugins"))
    definitions = definitions_with(own["plugins"])
    ours = without_sections(PARAMETERS, own["plugins"])
    parameters: dict[str, Value] = {key: definition.default for key, definition in ours.items()}
    for key, value in flattened(text).items():
        try:
            if key in ours or key not in PARAMETERS:
                parameters[key] = _top_level_value(key, value, definitions, is_dotted=key in text and "." in key)
            elif parsed(key, value) != PARAMETERS[key].default:  # the default config lists every key
                raise InputError(f"{key}: a plug-in has that name here, so give its options under `plugins`")
        except InputError as fault:
            faults.append(str(fault))
    try:
        config = Config.model_validate(own | {"parameters": parameters})
    except ValidationError as error:
        faults += map(_explain, error.errors())
    if faults:
        raise InputError("\n".join(dict.fromkeys(faults[:20])))
    return config


def _top_level_value(key: str, text: object, definitions: Mapping[str, Parameter], is_dotted: bool) -> Value:
    if key in _SECTIONS:
        raise InputError(f"{key}: must hold `key: value` lines" + (f", not {text!r:.80}" if text else ""))
    if key not in PARAMETERS:
        if key in definitions:
            raise InputError(f"{key}: give it under `plugins`, or set or sweep it in a study")
        raise InputError(f"{key}: {unknown_key(key, [*PARAMETERS, *WORKFLOW_KEYS])}")
    if is_dotted:
        raise InputError(f"{key}: write a section as nested keys here")
    if isinstance(text, str) and key.startswith("channels.") and files_named_by(key, text):
        raise InputError("channels: name a file in a study, under `set` or `sweep`, not at the top level")
    return parsed(key, text, definitions)


def unknown_key(key: str, known: Iterable[str]) -> str:
    """Return the rest of a message about a key that is not among the known ones."""
    names = list(known)
    symbols = {"m": "elements", "n": "subcarriers", "tones": "subcarriers", "kappa": "rician_factor_db"}
    word = symbols.get(key.lower(), key.lower())
    # A name typed without its unit, or outside its section, is too short for a fuzzy match.
    close = difflib.get_close_matches(word, names, 1, 0.8) or [name for name in names if len(word) > 2 and word in name]
    return f"unknown key; did you mean {close[0]!r}?" if close else f"unknown key; {suggestion(word, names)}"


def _explain(error: Any) -> str:
    path = [str(part) for part in error["loc"] if part != "[key]"]
    key = ".".join(path)
    if error["type"] in ("extra_forbidden", "unexpected_keyword_argument"):
        siblings = _DEFAULTS[path[0]]
        if path[0] in ("figures", "studies"):
            sections: dict[str, type[Strict]] = {
                "style": StudyStyle,
                "reference": ReferenceConfig,
                "numbers": NumberConfig,
            }
            siblings = (sections[path[2]] if len(path) > 3 else StudyConfig).model_fields
        return f"{key}: {unknown_key(path[-1], siblings)}"
    if error["type"] == "value_error":
        return f"{key}: " + str(error["ctx"]["error"]).removeprefix(f"{path[-1]}: ")
    if error["input"] is None:
        return f"{key}: has no value"
    if error["type"] in ("dict_type", "model_type", "dataclass_type"):
        return f"{key}: must hold `key: value` lines, not {error['input']!r:.80}"
    expected = error["msg"].removeprefix("Input ").split(", unable")[0]
    return f"{key}: {expected}, not {error['input']!r:.80}"
