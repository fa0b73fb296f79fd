"""A solution as tables. Those of faults and strain are in forms that SHIFT reads."""

import csv
import io
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from harness.arrays import Floats
from harness.files import spreadsheet_safe
from harness.geometry.sphere import longitude_latitude
from harness.tables.named_table import SOURCE_FORMAT
from harness.tectonics.kinematics.inversion import Solution
from harness.tectonics.kinematics.uncertainty import Uncertainty

Table = dict[str, list[Any]]
"""Columns by name."""

_ERRORS = "standard_error_mm_a", "data_error_mm_a"

NOTES = {
    "faults": "Long-term slip rates on the faults' planes. A fault dips to the right of its trace.",
    "strain": "Long-term strain rates between faults, in nanostrain a year; extension is positive.",
    "velocities": "Long-term velocities of the mesh's nodes.",
    "stations": "GPS velocities, their sigmas with the floor, and observed less modelled.",
}


def solution_tables(solution: Solution, uncertainty: Uncertainty | None = None) -> dict[str, Table]:
    problem = solution.problem
    stations, corners = problem.stations, problem.mesh.triangles.corners
    exx, eyy, exy = (1e9 * solution.strain_rates).round(5)
    tables = {
        "faults": _faults(solution, uncertainty),
        "strain": {
            **_places(corners[:, 0], "1"),
            **_places(corners[:, 1], "2"),
            **_places(corners[:, 2], "3"),
            **{"exx": exx, "eyy": eyy, "exy": exy},
        },
        "velocities": {**_places(problem.mesh.nodes), **_vectors(solution.node_velocity_mm_a)},
        "stations": {
            "station": stations.name,
            **_places(stations.points),
            **_vectors(stations.velocity_mm_a),
            **_vectors(stations.sigma_mm_a, "_sigma"),
            **_vectors(solution.residual_mm_a, "_residual"),
        },
    }
    return {
        name: {key: column.tolist() for key, column in table.items()}
        for name, table in tables.items()
    }


def csv_text(name: str, table: Mapping[str, Sequence[Any]]) -> str:
    text = io.StringIO()
    text.write(f"# format: {SOURCE_FORMAT}\n# {NOTES[name]}\n")
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(table)
    for row in zip(*table.values(), strict=True):
        writer.writerow(
            spreadsheet_safe(" ".join(v.split())) if isinstance(v, str) else v for v in row
        )
    return text.getvalue()


def fault_records(solution: Solution, uncertainty: Uncertainty | None) -> list[dict[str, Any]]:
    """Each named fault's means along its length in the mesh, the fastest first."""
    network = solution.problem.network
    names, means = network.fault_means
    columns = {
        "slip_rate_mm_a": means @ solution.slip[0],
        "geologic_mm_a": means @ network.geologic_mm_a,
        "geologic_sigma_mm_a": means @ network.sigma_mm_a,
    }
    if uncertainty:
        columns |= zip(_ERRORS, uncertainty.standard_errors(means), strict=True)
    return [
        {"name": names[k], **{key: round(float(values[k]), 4) for key, values in columns.items()}}
        for k in np.argsort(-columns["slip_rate_mm_a"], kind="stable")
    ]


def _faults(solution: Solution, uncertainty: Uncertainty | None) -> dict[str, Any]:
    network = solution.problem.network
    faults = [each.fault for each in network.faults]
    rate, rake = solution.slip
    # The name is not first: a line that starts with # is a comment.
    columns = {
        **_places(network.start, "1"),
        **_places(network.end, "2"),
        "name": np.array([fault.name for fault in faults]),
        "slip_rate_mm_a": rate.round(4),
        "rake": rake.round(2),
        "dip": np.degrees(network.dip).round(2),
        "subduction": np.array([str(fault.subduction).lower() for fault in faults]),
        "crust": np.array([fault.crust * (fault.crust == "oceanic") for fault in faults]),
        "geologic_mm_a": network.geologic_mm_a.round(4),
        "geologic_sigma_mm_a": network.sigma_mm_a.round(4),
    }
    if uncertainty:
        columns |= zip(_ERRORS, np.round(uncertainty.of_segments, 4), strict=True)
    return {name: column[network.in_domain] for name, column in columns.items()}


def _places(points: Floats, suffix: str = "") -> dict[str, Any]:
    lon, lat = np.round(longitude_latitude(points), 6)
    return {f"lon{suffix}": lon, f"lat{suffix}": lat}


def _vectors(values: Floats, suffix: str = "") -> dict[str, Any]:
    east, north = values.round(4).T
    return {f"east{suffix}_mm_a": east, f"north{suffix}_mm_a": north}
