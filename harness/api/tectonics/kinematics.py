"""The inversion of GPS, geologic slip rates and stress."""

from harness.api.result import Result, Table, result
from harness.definitions.inversions.assembly import Inversion
from harness.definitions.inversions.running import run_inversion
from harness.files import PathLike
from harness.reports.kinematic_page import write_inversion_page
from harness.workspace.folder import Workspace


def kinematics(
    model: PathLike = "california",
    *,
    cross_validate: bool = False,
    workspace: PathLike | None = None,
) -> Result:
    """Invert for long-term slip and strain rates, as a named definition or a TOML file says.

    The tables "faults", "strain", "velocities" and "stations", and a page of maps, go into the
    workspace's reports/. With `cross_validate`, the GPS stations choose the two weights.

    >>> import harness, numpy as np
    >>> from pathlib import Path
    >>> gps = [(x, y, 10 * y, 0, 1, 1) for x in (-0.8, 0, 0.8) for y in (-0.8, 0, 0.8)]
    >>> np.savetxt("gps.txt", gps, header="lon lat east north east_sigma north_sigma", comments="")
    >>> mesh = "{ outline = [[-1, -1], [1, -1], [1, 1], [-1, 1]], sides = 'free' }"
    >>> with Path("shear.toml").open("w") as file:
    ...     print("gps.file = 'gps.txt'", file=file)
    ...     print("mesh =", mesh, file=file)
    >>> harness.kinematics("shear.toml")["stations"]
    9
    """
    inversion = Inversion.read(model, Workspace.at(workspace))
    outcome = run_inversion(inversion, cross_validate)
    folder = inversion.workspace.report_folder(f"kinematics-{inversion.name}")
    files = outcome.save(folder)
    files["page"] = write_inversion_page(outcome, folder)
    tables: dict[str, Table] = {"misfits": [outcome.summary["misfits"]], **outcome.tables}
    tables["slip_rates"] = outcome.summary["slip_rates"]
    return result(
        {**outcome.summary, "files": files}, {"misfits": [], "faults": []}, tables, outcome
    )
