"""The values that Bird & Kagan (2004) print. A triple is a value and the ends of its 95% range.

Columns follow `CLASSES`, `SIDES` or `SUBCATALOGS`, as each table says. None is a blank.
"""

from math import inf

from harness.tectonics.calibration.subcatalogs import Estimate

Cell = float | Estimate | None


def _about(value: float, below: float, above: float | None = None, unit: float = 1) -> Estimate:
    return value * unit, (value - below) * unit, (value + (above or below)) * unit


SHALLOW_EVENTS, COMPLETE_EVENTS, LARGE_EVENTS = 15_015, 5_244, 239

# By CLASSES, outside orogens. Of Monte Carlo counts the text gives the lowest and highest of five.
COUNTS: dict[str, list[Cell]] = {
    "events": [134, 198, 274, 142, 838, 105, 2049, 199],
    "large events of 1976-2002": [4, 9, 10, 1, 6, 10, 111, 6],
    "events of 1900-1975": [8, 34, 27, 1, 15, 22, 275, 21],
}
DRAWN_COUNTS = [
    (136, 150), (195, 209), (229, 249), (150, 158), (809, 827), (122, 141), (2037, 2065),
]  # fmt: skip

# By SIDES.
TABLE_1: dict[str, list[Cell]] = {
    "within_75_percent_km": [72, 158, 106, 50, 49, 91, 120, 60],
    "within_90_percent_km": [127, 247, 158, 93, 97, 151, 179, 92],
    "twice_median_km": [55, 116, 116, 53, 53, 84, 154, 60],
    "twice_mean_km": [103, 185, 146, 83, 83, 130, 179, 90],
    "half_width_km": [154, 257, 189, 132, 128, 186, 220, 135],
}

# By CLASSES: events a century on 100 km of boundary that moves at 48 mm/a.
TABLE_2: dict[str, list[Cell]] = {
    "scaled rate above m 5.66": [7.3, 8.9, 22.4, 0.9, 8.8, 7.7, 15.9],
    "scaled rate above m 6.99": [0.21, 0.39, 0.79, 0.01, 0.06, 0.71, 0.83],
}

# By SUBCATALOGS. The early events of OSR, one number in the paper, stand under "OSR other".
# fmt: off
TABLE_3: dict[str, list[Cell]] = {
    "events with orogens": [353, 272, 357, 458, 77, 428, 447, 416, 119, 2723],
    "events": [286, 198, 274, 422, 64, 400, 413, 385, 105, 2049],
    "beta": [
        _about(0.65, 0.11), _about(0.65, 0.12), _about(0.62, 0.10), (0.93, 0.61, 1),
        (0.82, 0.58, 1), _about(0.64, 0.08), _about(0.65, 0.11), _about(0.71, 0.11),
        (0.51, 0.39, 0.66), _about(0.64, 0.04),
    ],
    "corner": [
        (7.30, 6.90, inf), (8.02, 7.52, inf), (7.48, 7.18, inf), (5.87, 5.7, 6.04),
        (7.40, 6.68, inf), (7.98, 7.42, inf), (6.57, 6.4, 6.84), (6.63, 6.46, 7.01),
        (7.77, 7.42, inf), (8.20, 7.96, 9.10),
    ],
    "events of 1900-1976 with orogens": [10, 42, 32, None, 1, 7, 1, 3, 21, 275],
    "events of 1900-1976": [9, 30, 19, None, 1, 7, 1, 3, 18, 218],
    "events of 1900-2002 with orogens": [11, 51, 45, None, None, 11, None, None, 28, 389],
    "corner of 1900-2002": [
        (7.60, 7.34, 8.42), (8.03, 7.81, 8.50), (8.43, 8.03, inf), None, None, (8.12, 7.73, inf),
        None, None, (8.03, 7.82, 8.51), (9.58, 9.12, inf),
    ],
}
TABLE_4: dict[str, list[Cell]] = {
    "events with orogens": [347.2, 280.6, 320.4, 463.8, 104.6, 421.6, 431.8, 398.2, 148.0, 2733.4],
    "events": [285.8, 199.0, 244.8, 426.6, 88.2, 396.0, 400.8, 368.2, 130.4, 2056.6],
    "beta": [
        _about(0.64, 0.10), _about(0.64, 0.12), _about(0.61, 0.10), (0.91, 0.59, 1),
        (0.82, 0.61, 1), _about(0.63, 0.08), _about(0.64, 0.11), _about(0.76, 0.11),
        _about(0.54, 0.13), _about(0.64, 0.04),
    ],
    "corner": [
        (7.44, 7.02, inf), (8.01, 7.50, inf), (7.48, 7.18, inf), (5.85, 5.7, 6.05),
        (7.38, 6.71, inf), (7.97, 7.42, inf), (6.53, 6.37, 6.79), (7.14, 6.76, inf),
        (7.77, 7.41, inf), (8.21, 7.97, 9.10),
    ],
    "events of 1900-1976 with orogens": [12.8, 39.6, 31.4, None, 1.6, 5.2, 3.4, 4.4, 21.8, 272.0],
    "events of 1900-1976": [10.0, 30.6, 19.2, None, 1.6, 5.2, 3.4, 4.2, 19.2, 214.2],
    "events of 1900-2002 with orogens": [
        14.2, 49.6, 44.2, None, None, 7.8, None, None, 29.6, 384.0,
    ],
    "corner of 1900-2002": [
        (7.68, 7.43, 8.40), (7.99, 7.78, 8.46), (8.50, 8.12, inf), None, None, (8.16, 7.72, inf),
        None, None, (8.06, 7.82, 8.62), (9.58, 9.13, inf),
    ],
}
TABLE_5: dict[str, list[Cell]] = {
    "summed_moment_rate_nm_s": [
        8.63e11, 3.45e12, 2.75e12, 2.01e11, 1.54e11, 3.14e12, 7.91e11, 7.26e11, 3.17e12, 5.17e13,
    ],
    "events": [285.9, 198.5, 259.4, 424.3, 77, 398, 406.9, 376.6, 117.7, 2052.8],
    "beta": [
        _about(0.65, 0.11), _about(0.65, 0.12), _about(0.62, 0.10), _about(0.92, 0.32, 0.07),
        _about(0.82, 0.33, 0.17), _about(0.64, 0.08), _about(0.65, 0.11), _about(0.73, 0.11),
        _about(0.53, 0.13), _about(0.64, 0.04),
    ],
    "corner_magnitude": [
        _about(7.64, 0.26, 0.77), _about(8.01, 0.21, 0.47), _about(8.46, 0.39, inf),
        _about(5.86, 0.16, 0.19), _about(7.39, 0.70, inf), _about(8.14, 0.42, inf),
        _about(6.55, 0.16, 0.27), _about(6.63, 0.17, 0.38), _about(8.04, 0.22, 0.52),
        _about(9.58, 0.46, inf),
    ],
    "moment_rate_nm_s": [
        _about(1.67, 0.44, 2.62, 1e12), _about(3.8, 0.9, 3.0, 1e12), _about(1.06, 0.43, inf, 1e13),
        _about(6.7, 3.5, 3.0, 1e11), _about(1.9, 0.7, inf, 1e11), _about(6.7, 2.8, inf, 1e12),
        _about(9.4, 0.6, 3.4, 1e11), _about(9.0, 1.2, 3.6, 1e11), _about(4.6, 1.4, 5.9, 1e12),
        _about(2.85, 1.24, inf, 1e14),
    ],
    "length_km": [18126, 19375, 12516, 61807, 61807, 27220, 10351, 6331, 13236, 38990],
    "mean_velocity_mm_a": [18.95, 21.54, 18.16, 46.40, 7.58, 20.68, 57.53, 97.11, 19.22, 61.48],
    "line_integral_n_s": [5.5e8, 4.4e8, 6.0e8, 5.0e9, 4.7e8, 5.2e8, 5.3e8, 5.5e8, 1.2e9, 1.58e10],
    "coupled_thickness_km": [
        _about(3.0, 1.4, 7.0), _about(8.6, 4, 11), _about(18, 11, inf), _about(0.13, 0.09, 0.13),
        _about(0.40, 0.21, inf), _about(13, 7.3, inf), _about(1.8, 0.5, 1.1),
        _about(1.6, 0.5, 1.1), _about(3.8, 2.3, 13.7), _about(18.0, 10.8, inf),
    ],
    "coupling": [
        (0.50, 0.27, 1), (0.72, 0.38, 1), (1.00, 0.51, 1), (0.016, 0.005, 0.032), (0.05, 0.02, 1),
        (0.93, 0.90, 1), (0.13, 0.10, 0.21), (0.11, 0.08, 0.19), (0.27, 0.11, 1), (0.69, 0.28, 1),
    ],
    "corner_limit": [8.53, 8.60, 8.61, None, 12.71, 8.46, None, None, 9.22, 10.16],
    "corner_limit_universal_beta": [8.40, 8.49, 8.67, None, 9.5, 8.41, None, None, 9.99, 10.06],
}
# fmt: on
