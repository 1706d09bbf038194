"""The whole configuration, and errors that name the key."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, Field, ValidationError

from bdris_wpt.analysis.tables.quantities import QUANTITIES
from bdris_wpt.base.errors import InputError
from bdris_wpt.config.parameters import Elements, Parameters, Strict, Tones, one_of
from bdris_wpt.config.reading import as_text, flattened, merged, read_yaml

FORMAT_VERSION = 1
PARAMETER_NAMES = tuple(flattened(Parameters().model_dump()))
_Model = TypeVar("_Model", bound=BaseModel)


def as_list(value: Any) -> list[Any]:
    """A lone value is a list of one, and no value is an empty list."""
    return value if isinstance(value, list) else [] if value is None else [value]


def _study_name(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}", name):
        raise ValueError("a study's name becomes a file name: use up to 64 letters, digits, _ and -")
    return name


def _prose(text: Any) -> Any:
    return unicodedata.normalize("NFC", text) if isinstance(text, str) else text or ""


def _readable_version(version: int) -> int:
    if version != FORMAT_VERSION:
        raise ValueError(f"this release reads format {FORMAT_VERSION}, not {version}; upgrade bdris-wpt")
    return version


_Listed = BeforeValidator(as_list)
_OrEmpty = BeforeValidator(lambda value: {} if value is None else value)


class StudyConfig(Strict):
    caption: Annotated[str, Field(max_length=2000), BeforeValidator(_prose)] = ""
    set: Annotated[dict[str, Any], _OrEmpty] = {}
    sweep: Annotated[dict[str, Any], _OrEmpty] = {}
    x: str = ""
    y: Annotated[list[Annotated[str, one_of("y", QUANTITIES)]], _Listed] = []
    curves: Annotated[list[str], _Listed] = []
    panels: Annotated[list[str], _Listed] = []
    log_x: bool = False
    log_y: bool = False
    bound: bool = False


class Style(Strict):
    column_width_in: Annotated[float, Field(ge=2, le=10)] = 3.5
    page_width_in: Annotated[float, Field(ge=2, le=20)] = 7.16
    font_size_pt: Annotated[float, Field(ge=4, le=20)] = 8.0
    dpi: Annotated[int, Field(ge=50, le=1200)] = 300


class Agreement(Strict):
    sizes: Annotated[list[tuple[Elements, Tones]], Field(min_length=1, max_length=50)] = [(8, 4), (16, 4), (16, 8)]
    sdps: Annotated[int, Field(ge=1, le=100)] = 2


class Timing(Strict):
    elements: Annotated[list[Elements], Field(min_length=2, max_length=50)] = [4, 6, 8, 10, 12]
    subcarriers: Tones = 4
    repeats: Annotated[int, Field(ge=1, le=100)] = 4


# An entry with no value is switched off. From --config, that arrives as text.
_Entry = Annotated[StudyConfig | None, BeforeValidator(lambda value: None if value in ("", "null") else value)]
_Studies = Annotated[dict[Annotated[str, AfterValidator(_study_name)], _Entry], _OrEmpty]


class Config(Parameters):
    format_version: Annotated[int, AfterValidator(_readable_version)] = FORMAT_VERSION
    chunk_size: Annotated[int, Field(ge=1, le=10_000)] = 200
    grids: Annotated[dict[str, Annotated[list[Any], _Listed]], _OrEmpty] = {}
    figures: _Studies = {}
    studies: _Studies = {}
    agreement: Agreement = Agreement()
    timing: Timing = Timing()
    style: Style = Style()

    def parameters(self) -> dict[str, Any]:
        """Return the top-level parameters, flat."""
        return flattened(self.model_dump(include=set(Parameters.model_fields)))


def load_config(files: Iterable[Path], overrides: Mapping[str, Any] | None = None) -> Config:
    """Merge the files in order, then the overrides, and check the result."""
    content: dict[str, Any] = {}
    for layer in [*map(read_yaml, files), overrides or {}]:
        content = merged(content, layer)
    config = validated(Config, content)
    if config.channels.file:
        raise InputError("channels: name a file in a study, under `set` or `sweep`, not at the top level")
    return config


def validated(model: type[_Model], content: Mapping[str, Any]) -> _Model:
    try:
        return model.model_validate(as_text(content))
    except ValidationError as error:
        raise InputError("\n".join(dict.fromkeys(map(_explain, error.errors()[:20])))) from None


def unknown_key(key: str, known: Iterable[str]) -> str:
    """Return the rest of a message about a key that is not among the known ones."""
    names = list(known)
    symbols = {"m": "elements", "n": "subcarriers", "tones": "subcarriers", "kappa": "rician_factor_db"}
    word = symbols.get(key.lower(), key.lower())
    # A name typed without its unit, or outside its section, is too short for a fuzzy match.
    close = difflib.get_close_matches(word, names, 1, 0.8) or [name for name in names if len(word) > 2 and word in name]
    close = close or difflib.get_close_matches(word, names, 1)
    return f"unknown key; did you mean {close[0]!r}?" if close else f"unknown key; choose from {', '.join(names)}"


def _explain(error: Any) -> str:
    path = [str(part) for part in error["loc"] if part != "[key]"]
    key = ".".join(path)
    if error["type"] in ("extra_forbidden", "unexpected_keyword_argument"):
        return f"{key}: {unknown_key(path[-1], _siblings(path))}" + (
            " (write a section as nested keys here)" if "." in path[-1] else ""
        )
    if error["type"] == "value_error":
        return f"{key}: " + str(error["ctx"]["error"]).removeprefix(f"{path[-1]}: ")
    if error["input"] is None:
        return f"{key}: has no value"
    if error["type"] in ("dict_type", "model_type", "dataclass_type"):
        return f"{key}: must hold `key: value` lines, not {error['input']!r:.80}"
    expected = error["msg"].removeprefix("Input ").split(", unable")[0]
    return f"{key}: {expected}, not {error['input']!r:.80}"


def _siblings(path: list[str]) -> list[str]:
    if len(path) == 1:
        return [*Config.model_fields, *(name for name in PARAMETER_NAMES if "." in name)]
    return list(StudyConfig.model_fields if path[0] in ("figures", "studies") else Config().model_dump()[path[0]])
