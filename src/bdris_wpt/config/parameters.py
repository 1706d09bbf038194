"""The parameters of one point. A study can set or sweep each of them; config/config.yaml describes them."""

import math
import unicodedata
from collections.abc import Iterable
from typing import Annotated

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from bdris_wpt.analysis.tables.waveforms import WAVEFORMS
from bdris_wpt.base.errors import require_choice
from bdris_wpt.model.channel import MAX_ELEMENTS, MAX_TONES
from bdris_wpt.model.propagation.delay_profiles import DELAY_PROFILES
from bdris_wpt.model.propagation.generator import Scenario
from bdris_wpt.model.rectifiers.diode import Diode
from bdris_wpt.model.rectifiers.taylor import Taylor
from bdris_wpt.registry import METHODS, RECTIFIERS, architecture_name
from bdris_wpt.solvers.direct.settings import DirectSettings
from bdris_wpt.solvers.sdr.settings import SdrSettings


def one_of(name: str, known: Iterable[str]) -> AfterValidator:
    def check(value: str) -> str:
        plain = unicodedata.normalize("NFKC", value).lower()
        require_choice(name, plain, known)
        return plain

    return AfterValidator(check)


def _within(low: float, high: float, *limits: float, whole: bool = False) -> AfterValidator:
    """Accept low…high, or one of the infinite `limits`."""

    def check(value: float) -> float:
        if value not in limits and not (low <= value <= high and (value.is_integer() or not whole)):
            others = "".join(f", or {limit}" for limit in limits)
            raise ValueError(f"must be a {'whole ' * whole}number from {low:g} to {high:g}{others}, not {value:g}")
        return value + 0.0  # −0 and 0 are one value

    return AfterValidator(check)


Elements = Annotated[int, Field(ge=1, le=MAX_ELEMENTS)]
Tones = Annotated[int, Field(ge=1, le=MAX_TONES)]
_Distance = Annotated[float, _within(0.01, 1e6)]
_Elevation = Annotated[float, _within(-90, 90)]


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class ChannelSource(Strict):
    """A file of one's own channels. Empty text means: find it from the file."""

    file: str = ""
    axes: str = ""
    incident: str = ""
    reflected: str = ""
    direct: str = ""


class Parameters(Strict):
    seed: Annotated[int, Field(ge=0, le=2**63 - 1)] = Scenario.seed
    realizations: Annotated[int, Field(ge=1, le=100_000)] = 200

    power_dbm: Annotated[float, _within(-100, 120)] = 50.0
    carrier_hz: Annotated[float, _within(1e6, 1e13)] = 2.4e9
    bandwidth_hz: Annotated[float, _within(1e3, 1e12)] = Scenario.bandwidth_hz
    elements: Elements = Scenario.elements
    subcarriers: Tones = Scenario.subcarriers

    rician_factor_db: Annotated[float, _within(-200, 200, math.inf, -math.inf)] = Scenario.rician_factor_db
    delay_profile: Annotated[str, one_of("delay_profile", DELAY_PROFILES)] = Scenario.delay_profile
    taps: Annotated[int, Field(ge=1, le=1024)] = Scenario.taps
    max_delay_s: Annotated[float, _within(0, 1e-2)] = Scenario.max_delay_s
    reference_loss_db: Annotated[float, _within(0, 200)] = Scenario.reference_loss_db
    path_loss_exponent: Annotated[float, _within(0, 8)] = Scenario.path_loss_exponent
    incident_distance_m: _Distance = Scenario.incident_distance_m
    reflected_distance_m: _Distance = Scenario.reflected_distance_m
    azimuth_deg: Annotated[float, _within(-360, 360)] = Scenario.azimuth_deg
    incident_elevation_deg: _Elevation = Scenario.incident_elevation_deg
    reflected_elevation_deg: _Elevation = Scenario.reflected_elevation_deg
    direct_path_loss_db: Annotated[float, _within(0, 400, math.inf)] = Scenario.direct_path_loss_db
    channels: ChannelSource = ChannelSource()

    architecture: Annotated[str, AfterValidator(architecture_name)] = "fully"
    method: Annotated[str, one_of("method", METHODS)] = "direct"
    waveform: Annotated[str, one_of("waveform", WAVEFORMS)] = "optimised"
    sdr: SdrSettings = SdrSettings()
    direct: DirectSettings = DirectSettings()

    rectifier: Annotated[str, one_of("rectifier", RECTIFIERS)] = "taylor"
    design_rectifier: Annotated[str, one_of("design_rectifier", ["same", *RECTIFIERS])] = "same"
    taylor: Taylor = Taylor()
    diode: Diode = Diode()

    estimation_error_db: Annotated[float, _within(-300, 40, -math.inf)] = -math.inf
    max_susceptance_s: Annotated[float, _within(1e-6, 1e9, math.inf)] = math.inf
    susceptance_bits: Annotated[float, _within(1, 32, math.inf, whole=True)] = math.inf
    quality_factor: Annotated[float, _within(0.1, 1e15, math.inf)] = math.inf
    frequency_dependent: bool = False
