"""Tables 2, 3, 4, 6 and 7 of Kagan, Bird & Jackson (2010), and what counts as agreement."""

from dataclasses import dataclass, field

from harness.models.branching.estimation.sample import Coda

ZONES = ("all", "trench", "active continent", "interior", "slow ridge", "fast ridge")
TOLERANCES = {
    "events": 0.02,  # of the published count
    "bits_per_event": 0.2,
    "independent_fraction": 0.05,
    "mu": 0.05,
    "b_value": 0.05,
    "a": 0.12,
    "theta": 0.06,
    "s_r_km": 0.15,
    "epsilon_km": 4.0,
    "epsilon_depth_km": 4.0,
}


@dataclass(frozen=True)
class Columns:
    """Columns of a table that share a catalog and a method: a line a zone, as in `TOLERANCES`."""

    title: str
    catalog: str
    period: tuple[str, str]
    min_magnitude: float
    coda: Coda
    lines: tuple[tuple[float, ...], ...]
    box: tuple[float, float, float, float] | None = None
    fixed: dict[str, float] = field(default_factory=dict)

    @property
    def by_zone(self) -> dict[str, dict[str, float]]:
        return {
            zone: dict(zip(TOLERANCES, line, strict=True))
            for zone, line in zip(ZONES, self.lines, strict=False)
        }


_CMT = "gcmt", ("1982-01-01", "2007-04-01"), 5.55
# The paper's PDE catalog starts in 1968; ComCat's copy is complete only from 1973.
_PDE = "comcat-global", ("1973-01-01", "2007-01-01")
_CIT = "scedc", ("1932-01-01", "2002-01-01"), (-121, -115, 32.5, 36)
_ANSS = "comcat-california", ("1932-01-01", "2008-06-01"), (-125, -113, 31.5, 43)

TABLE_2 = Columns(
    "Table 2", *_CMT, "hold",
    (
        (7720, 1.03, 0.745, 0.131, 1.02, 0.64, 0.12, 0.30, 21.8, 3.5),
        (5022, 1.18, 0.690, 0.169, 0.98, 0.59, 0.11, 0.29, 22.1, 4.4),
        (1004, 1.11, 0.819, 0.093, 0.96, 0.56, 0.27, 0.15, 21.6, 3.0),
        (279, 0.59, 0.866, 0.099, 1.05, 0.45, 0.10, 0.47, 18.0, 5.1),
        (584, 0.30, 0.935, 0.042, 1.28, 0.52, 0.27, 0.17, 19.5, 3.0),
        (831, 0.44, 0.941, 0.035, 1.23, 0.59, 1.00, 0.27, 17.7, 3.0),
    ),
)  # fmt: skip
TABLE_2_DELETED = Columns(
    "Table 2/d", *_CMT, "delete",
    (
        (7471, 0.857, 0.758, 0.131, 1.01, 0.62, 0.10, 0.28, 21.9, 3.4),
        (4845, 0.997, 0.707, 0.168, 0.98, 0.57, 0.10, 0.29, 22.1, 4.2),
    ),
)  # fmt: skip
PDE_TABLES = (
    Columns(
        "Table 3", *_PDE, 5.3, "hold",
        (
            (22515, 1.71, 0.733, 0.102, 1.07, 0.69, 0.39, 0.37, 8.9, 4.6),
            (14827, 1.83, 0.714, 0.102, 1.07, 0.71, 0.47, 0.36, 8.9, 5.8),
            (3583, 2.01, 0.720, 0.127, 1.00, 0.59, 0.27, 0.30, 8.1, 4.4),
            (960, 1.08, 0.778, 0.172, 1.17, 0.42, 0.10, 0.26, 9.2, 3.0),
            (1513, 0.80, 0.890, 0.102, 1.25, 0.10, 0.54, 0.15, 11.2, 3.0),
            (1632, 0.71, 0.917, 0.067, 1.10, 0.24, 1.00, 0.26, 12.0, 3.0),
        ),
    ),
    Columns(
        "Table 4", *_PDE, 5.0, "hold",
        (
            (45942, 1.90, 0.680, 0.141, 1.05, 0.63, 0.28, 0.38, 9.5, 3.0),
            (29980, 1.99, 0.661, 0.140, 1.04, 0.65, 0.33, 0.37, 9.7, 4.5),
            (7686, 2.16, 0.687, 0.133, 1.05, 0.64, 0.23, 0.31, 7.9, 4.3),
            (2191, 1.40, 0.716, 0.234, 1.17, 0.35, 0.12, 0.24, 9.8, 3.0),
            (3296, 1.28, 0.816, 0.182, 1.17, 0.02, 0.40, 0.15, 10.1, 3.0),
            (2789, 0.98, 0.869, 0.109, 0.93, 0.18, 0.55, 0.20, 12.6, 3.0),
        ),
    ),
    Columns(
        "Table 6", *_PDE, 5.0, "delete",
        (
            (42925, 1.25, 0.695, 0.171, 1.04, 0.57, 0.11, 0.37, 9.7, 3.0),
            (27648, 1.24, 0.674, 0.177, 1.03, 0.56, 0.13, 0.35, 9.8, 4.8),
            (7205, 1.50, 0.709, 0.146, 1.04, 0.61, 0.10, 0.32, 7.8, 4.7),
            (2127, 1.17, 0.736, 0.241, 1.17, 0.27, 0.10, 0.15, 9.7, 3.0),
            (3217, 1.04, 0.831, 0.185, 1.17, 0.00, 0.32, 0.15, 10.0, 3.0),
            (2728, 0.76, 0.881, 0.121, 0.93, 0.00, 0.39, 0.15, 12.5, 3.0),
        ),
    ),
)  # fmt: skip


def _regional(name: str, threshold: float, coda: Coda, *line: float) -> Columns:
    catalog, period, box = _CIT if name == "CIT" else _ANSS
    # The authors fixed s_r in these columns, so it is a setting here and not a result.
    s_r_km = line[list(TOLERANCES).index("s_r_km")]
    title = f"Table 7 {name}{'/d' * (coda == 'delete')} m {threshold:.1f}, s_r {s_r_km:g}"
    return Columns(title, catalog, period, threshold, coda, (line,), box, {"s_r_km": s_r_km})


TABLE_7 = (
    _regional("CIT", 3.0, "hold", 15512, 3.102, 0.475, 0.220, 0.94, 0.60, 0.11, 0.30, 3.6, 3),
    _regional("CIT", 3.0, "delete", 13579, 2.043, 0.539, 0.208, 0.98, 0.58, 0.10, 0.30, 3.6, 3),
    _regional("CIT", 3.0, "hold", 15512, 3.105, 0.474, 0.213, 0.94, 0.61, 0.11, 0.15, 3.9, 3),
    _regional("CIT", 3.0, "delete", 13579, 2.053, 0.539, 0.199, 0.98, 0.60, 0.10, 0.15, 3.7, 3),
    _regional("ANSS", 4.7, "hold", 774, 1.29, 0.666, 0.114, 0.95, 0.69, 0.25, 0.30, 7.5, 3),
    _regional("ANSS", 4.0, "hold", 4495, 3.263, 0.531, 0.172, 0.95, 0.66, 0.22, 0.15, 6.1, 3),
    _regional("ANSS", 4.0, "delete", 3928, 1.776, 0.586, 0.166, 0.95, 0.64, 0.10, 0.15, 6.3, 3),
)
