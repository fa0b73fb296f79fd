"""The seismicity of each class of plate boundary: SHIFT's calibration.

CRB, CTF and CCB are continental rifts, transforms and convergent boundaries; OSR, OTF and OCB are
their oceanic counterparts; SUB is subduction.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from harness.arrays import Floats
from harness.geometry.bins import MagnitudeBins
from harness.magnitudes.moment import HANKS_KANAMORI_CONSTANT
from harness.magnitudes.tapered import TaperedLaw


@dataclass(frozen=True)
class SizeLaw:
    """A tapered law above a threshold, in magnitudes with the constant 9.05."""

    threshold_magnitude: float
    beta: float
    corner_magnitude: float

    def bin_counts(self, bins: MagnitudeBins, magnitude_constant: float) -> Floats:
        """Events in each bin for each one above the threshold; `bins` use `magnitude_constant`."""
        offset = (HANKS_KANAMORI_CONSTANT - magnitude_constant) / 1.5
        law = TaperedLaw(self.beta, self.corner_magnitude + offset)
        return law.bin_counts(bins, self.threshold_magnitude + offset)


@dataclass(frozen=True)
class BoundaryClass:
    coupled_thickness_km: float
    dip: float
    rigidity_gpa: float
    moment_rate_nm_s: float
    """Of the whole class outside orogens, from its fitted law."""
    events_a_year: float
    """Of the whole class outside orogens, above the law's threshold."""
    seismogenic_depth_km: float
    sizes: SizeLaw

    def event_rate(self, moment_rate_nm_s: Floats) -> Floats:
        """Events a year above the threshold, from a source's moment rate (equation 4)."""
        return moment_rate_nm_s * (self.events_a_year / self.moment_rate_nm_s)


Calibration = Mapping[str, BoundaryClass]

# Bird & Liu (2007), Table 1, after Bird & Kagan (2004), Table 5.
PUBLISHED: Calibration = {
    "SUB": BoundaryClass(18, 14, 49, 2.85e14, 79.7, 26, SizeLaw(5.66, 0.64, 9.58)),
    "CCB": BoundaryClass(18, 20, 27.7, 1.06e13, 10.1, 13, SizeLaw(5.66, 0.62, 8.46)),
    "CTF": BoundaryClass(8.6, 73, 27.7, 3.8e12, 7.71, 12, SizeLaw(5.66, 0.65, 8.01)),
    "CRB": BoundaryClass(3, 55, 27.7, 1.67e12, 11.1, 6, SizeLaw(5.33, 0.65, 7.64)),
    "OCB": BoundaryClass(3.8, 20, 49, 4.6e12, 4.57, 14, SizeLaw(5.66, 0.53, 8.04)),
    "OTF slow": BoundaryClass(13, 73, 25.7, 6.7e12, 15.5, 14, SizeLaw(5.50, 0.64, 8.14)),
    "OTF medium": BoundaryClass(1.8, 73, 25.7, 9.4e11, 15.8, 14, SizeLaw(5.50, 0.65, 6.55)),
    "OTF fast": BoundaryClass(1.6, 73, 25.7, 9.0e11, 14.6, 14, SizeLaw(5.50, 0.73, 6.63)),
    "OSR": BoundaryClass(0.13, 55, 25.7, 6.7e11, 16.5, 8, SizeLaw(5.33, 0.92, 5.86)),
}

# Plate interiors (Bird, Kreemer & Holt 2010): 189 events in 32.25 years on 4.3536e8 km².
INTRAPLATE_SIZES = SizeLaw(5.66, 0.63, 9.0)
INTRAPLATE_EVENTS_A_YEAR_KM2 = 189 / 32.25 / 4.3536e8
