"""Settings of SHIFT."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from harness.definitions.model_kinds import Inputs, ModelSettings, Width
from harness.definitions.trenches import TrenchSettings
from harness.errors import InputError, unknown_name
from harness.models.request import Model
from harness.models.shift.depth_shares import DepthRule, DepthShares
from harness.models.shift.model import Shift
from harness.models.shift.spreading import WIDTHS_KM, Spreading
from harness.tectonics.calibration.table import calibration_date, read_calibration
from harness.tectonics.deformation.boundary_classes import PUBLISHED
from harness.tectonics.deformation.continuum import Equation, MomentField, Regime, StrainField
from harness.tectonics.deformation.faults import (
    CrustAt,
    CrustType,
    Fault,
)
from harness.tectonics.deformation.formats.continuum_csv import (
    StrainUnit,
    read_moment_rates,
    read_strain,
)
from harness.tectonics.deformation.formats.fault_files import (
    FAULT_DATASETS,
    SlipUnit,
    published_faults,
    read_faults,
)
from harness.tectonics.deformation.formats.published_continua import load_gsrm, load_ucerf3_moment
from harness.tectonics.plates.pb2002 import load_pb2002
from harness.times import parse_time
from harness.workspace.settings import OneOrMore, Settings

Share = Annotated[float, Field(gt=0, le=1)]
_PUBLISHED_DATA_UNTIL = parse_time("2002-10-01")  # the earthquakes of Bird & Kagan (2004)


class ShareSettings(Settings):
    subduction: Share
    other: Share


class ShiftSettings(ModelSettings):
    faults: OneOrMore[str] = ()
    slip_rate_unit: SlipUnit | None = None
    epicentres: Literal["band", "density"] = "band"
    band: Literal["cotangent", "cosine"] = "cotangent"
    trenches: tuple[TrenchSettings, ...] = ()
    off_fault_share: float = Field(0.0, ge=0, lt=1)
    off_fault_width_km: Width = Shift.off_fault_width_km
    off_fault_moment: OneOrMore[str] = ()
    strain: OneOrMore[str] = ()
    strain_unit: StrainUnit = "nanostrain/a"
    strain_equation: Equation = "7b"
    strain_factors: dict[Regime, Annotated[float, Field(ge=0)]] = Field(default_factory=dict)
    crust: CrustType | Literal["map"] = "continental"
    plates: Literal["pb2002"] | None = None
    orogens: bool = True
    calibration: str = "published"
    depth_share: Literal["published", "catalog"] | ShareSettings = "published"
    spread_km: float | Literal["history"] = 0.0
    spread_floor: float | Literal["history"] | None = None

    @field_validator("spread_km", "spread_floor", mode="before")
    @classmethod
    def _a_number_or_learned(cls, value: Any, info: ValidationInfo) -> Any:
        most = max(WIDTHS_KM) if info.field_name == "spread_km" else 1
        if value != "history" and not (type(value) in (int, float) and 0 <= value <= most):
            raise InputError(f'give "history", or a number from 0 to {most:g}, not {value!r}.')
        return value

    @field_validator("crust", mode="before")
    @classmethod
    def _a_known_crust(cls, value: Any) -> Any:
        if value not in (known := ("continental", "oceanic", "map")):
            raise unknown_name("crust", str(value), known)
        return value

    @field_validator("depth_share", mode="before")
    @classmethod
    def _a_rule_or_shares(cls, value: Any) -> Any:
        if value in ("published", "catalog"):
            return value
        table = value if isinstance(value, dict) else {"subduction": value, "other": value}
        try:
            return ShareSettings.model_validate(table)
        except ValueError:
            raise InputError(
                'give "published", "catalog", a share above 0 and up to 1, or two like '
                f"{{ subduction = 0.94, other = 0.999 }}, not {value!r}."
            ) from None

    @model_validator(mode="after")
    def _has_a_source(self) -> Self:
        if not any([self.faults, self.trenches, self.strain, self.off_fault_moment, self.plates]):
            raise InputError(
                "SHIFT needs a source. Add faults, trenches, strain, off_fault_moment or plates."
            )
        if self.off_fault_share and not self.faults:
            raise InputError("off_fault_share is spread around faults. Add faults, or remove it.")
        return self

    def build(self, inputs: Inputs) -> Model:
        crust_at = self._crust_at(inputs)
        table = None if self.calibration == "published" else inputs.file(self.calibration)
        if self.plates:
            inputs.dataset(self.plates)
        inputs.dates.append(calibration_date(table) if table else _PUBLISHED_DATA_UNTIL)
        return Shift(
            faults=[f for name in self.faults for f in self._faults(name, inputs, crust_at)],
            trenches=[trench.build() for trench in self.trenches],
            off_fault_share=self.off_fault_share,
            off_fault_width_km=self.off_fault_width_km,
            band=self.band,
            calibration=read_calibration(table) if table else PUBLISHED,
            epicentres=self.epicentres,
            strain=[self._strain(name, inputs, crust_at) for name in self.strain],
            strain_equation=self.strain_equation,
            strain_factors=self.strain_factors,
            off_fault_moment=[_moment(name, inputs) for name in self.off_fault_moment],
            plates=load_pb2002() if self.plates else None,
            orogens=self.orogens,
            depth_share=self._depth_rule,
            spreading=self._spreading,
        )

    @property
    def _spreading(self) -> Spreading | None:
        width, floor = self.spread_km, self.spread_floor
        if floor is None:
            floor = "history" if width == "history" else 0.0
        if not (width or floor):
            return None
        return Spreading(*(None if each == "history" else float(each) for each in (width, floor)))

    @property
    def _depth_rule(self) -> DepthRule:
        rule = self.depth_share
        return rule if isinstance(rule, str) else DepthShares(rule.subduction, rule.other)

    def _crust_at(self, inputs: Inputs) -> CrustAt:
        if (stated := self.crust) != "map":
            return lambda _longitude, _latitude: stated
        from harness.tectonics.plates.crust import (
            load_crust,  # it brings scipy.io, which is slow to load
        )

        inputs.dataset("etopo20")
        inputs.dataset("seafloor-age")
        crust = load_crust()
        return lambda lon, lat: "oceanic" if crust.is_oceanic(lon, lat) else "continental"

    def _faults(self, name: str, inputs: Inputs, crust_at: CrustAt) -> list[Fault]:
        if (dataset := name.partition(":")[0]) in FAULT_DATASETS:
            inputs.dataset(dataset)
            return published_faults(name, crust_at)
        return read_faults(inputs.file(name), self.slip_rate_unit, crust_at)

    def _strain(self, name: str, inputs: Inputs, crust_at: CrustAt) -> StrainField:
        if name == "gsrm":
            inputs.dataset(name)
            return load_gsrm().with_crust(crust_at)
        return read_strain(inputs.file(name), self.strain_unit, crust_at)


def _moment(name: str, inputs: Inputs) -> MomentField:
    if name == "ucerf3":
        inputs.dataset(name)
        return load_ucerf3_moment()
    return read_moment_rates(inputs.file(name))


SETTINGS = ShiftSettings
