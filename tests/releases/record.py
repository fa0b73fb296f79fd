"""Records the release that `harness` is imported from. See docs/releases.md."""

import contextlib
import gzip
import io
import json
import os
import re
import shutil
import sys
import tempfile
from pathlib import Path

import h5py
import numpy as np

import harness
from harness.cli.main import main
from tests.releases import interface, readings
from tests.releases.user_files import BOX, MODELS, write_plate_events, write_user_files

CHECKOUT = Path(harness.__file__).resolve().parents[1]
PACKED_ABOVE_BYTES = 10_000
LEARNED = ("uniform", "smoothed", "branching", "hybrid", "kinematic")
EVENTS, PERIOD = "--catalog catalogs/events.csv", "--start 2010-01-01 --end 2011-01-01"
PAIR = "forecasts/inputs/relm.dat forecasts/inputs/format-1.h5"
ISSUE = f"--region={BOX} --magnitudes 5:7:1 {PERIOD} {EVENTS}"

# Each has a test of its own, which also looks at what it wrote.
RUNS = {
    "run": "run stored",
    "score": f"score {PAIR} {EVENTS} {PERIOD} --simulations 100 "
    "--tests N,L,CL,S,M,T,W,I0,I1,BS,BCL,Brier,BT,ROC,Molchan,Concentration,Pairs,Sequential",
    "report": "report stored",
    "verify": "verify stored",
    "export": "export stored -o exported",
}
COMMANDS = {
    "calibrate": "calibrate --catalog plate-events.csv --start 1980 --end 2000 --early none "
    "-o forecasts/inputs/calibration.csv",
    "catalog": "catalog catalogs/felt.toml --min-magnitude 6",
    "classify": "classify --catalog plate-events.csv --start 1980 --end 1981",
    "convert": "convert forecasts/inputs/relm.dat converted.csv",
    "data": "data",
    "fit branching": "fit branching --catalog gcmt-bundled --start 2010 --end 2011 "
    "--min-magnitude 5.9",
    "fit magnitudes": "fit magnitudes --catalog plate-events.csv --min-magnitude 5.5",
    "forecast": f"forecast my-uniform {ISSUE} -o issued.dat",
    "init": "init fresh",
    "kinematics": "kinematics forecasts/inputs/inversion.toml",
    "power": f"power {PAIR} --forecast-years 1 --simulations 100",
    "recurrence": "recurrence --slip-rate 20 --length 600 --width 20 --max-magnitude 7.9",
    "reproduce": "reproduce molnar-1979",
    "simulate": f"simulate my-branching {ISSUE} --simulations 5 -o simulated.csv",
    "velocity": "velocity --at 10.5,1 --relative-to SS",
    "zones": f"zones --zones forecasts/inputs/zones.geojson {EVENTS}",
}
WRITTEN = (
    "forecasts/inputs/calibration.csv",
    "forecasts/stored",
    "reports/stored/results.json",
    "reports/stored/maps.npz",
    "reports/molnar-1979/results.json",
    "score.json",
)


def printed(line):
    text = io.StringIO()
    with contextlib.redirect_stdout(text):
        try:
            main([*line.split(), "--json"])
        except SystemExit as stop:
            if stop.code:
                raise SystemExit(f"harness {line}: status {stop.code}") from None
    return text.getvalue()


def names():
    """Public names with all their members; those from submodules with what the manual shows."""
    manual = "\n".join(path.read_text() for path in sorted((CHECKOUT / "docs").rglob("*.md")))
    found = {f"harness:{name}": interface.describe(f"harness:{name}") for name in harness.__all__}
    for name in interface.shown_in(manual):
        found[name] = {
            member: words
            for member, words in interface.describe(name).items()
            if not member or f"{name.split(':')[1]}.{member}" in manual
        }
    return found


def write_forecasts():
    region, bins = harness.region_named(BOX), harness.MagnitudeBins.parse("5:7:1")
    spectra = np.array([[0.9, 0.09, 0.01], [0.7, 0.2, 0.1]])
    spatial = np.array([[1.5, 0.25], [0.5, 0], [0.75, 1], [0.125, 0.5]])
    described = {"terms": ("faults", "floor"), "details": {"width_km": 25.0}}
    factors = harness.Forecast(region, bins, spatial, spectra, **described)
    table = harness.Forecast.from_rates(region, bins, factors.rates()[::-1] / 0.9)
    masked = factors.masked(np.arange(12).reshape(4, 3) != 4)
    forecasts = {
        "relm.dat": table,
        "year-2010.dat": factors,
        "masked.dat": masked,
        "masked.h5": masked,
        "format-1.h5": factors,
        "format-2.h5": harness.read_forecast("forecasts/inputs/tiles.csv"),  # cells of mixed sizes
    }
    for name, forecast in forecasts.items():
        harness.write_forecast(forecast, f"forecasts/inputs/{name}")
    for version in (1, 2):
        with h5py.File(f"forecasts/inputs/format-{version}.h5") as file:
            assert file.attrs["version"] == version
    return [f"forecasts/inputs/{name}" for name in forecasts]


def model_cases():
    cases = {}
    for name in MODELS:
        region = "0,110,-5,5:10" if name == "calibrated" else BOX
        values = readings.model_values(f"my-{name}", region)
        cases[f"my-{name}"] = {"region": region, "values": None if name in LEARNED else values}
    return cases


def save(document, path):
    """Indented JSON with each innermost list on one line."""
    text = json.dumps(document, indent=1, default=sorted)
    flat = re.sub(r"\[\n[^\[\]{}]*\n *\]", lambda found: json.dumps(json.loads(found[0])), text)
    path.write_text(flat + "\n")


def record(folder):
    """Works in the current folder, which is empty, and keeps what the tests need in `folder`."""
    write_user_files()
    forecasts = write_forecasts()
    shutil.copytree(".", folder / "workspace")
    write_plate_events()
    lines = RUNS | COMMANDS
    texts = {name: printed(line) for name, line in lines.items()}
    outputs = {name: json.loads(text) for name, text in texts.items()}
    Path("score.json").write_text(texts["score"])
    printed("export score.json -o exported-score")
    for name in WRITTEN:
        (target := folder / "workspace" / name).parent.mkdir(parents=True, exist_ok=True)
        (shutil.copytree if Path(name).is_dir() else shutil.copy)(name, target)

    def calls(chosen):
        return {n: {"line": lines[n], "keys": interface.key_paths(outputs[n])} for n in chosen}

    offered = {"names": names(), "flags": interface.commands()}
    save(offered | {"runs": calls(RUNS), "commands": calls(COMMANDS)}, folder / "interface.json")
    values = {
        "forecasts": {name: readings.forecast_values(name) for name in forecasts},
        "catalogs": {"catalogs/felt.toml": readings.catalog_values("catalogs/felt.toml")},
        "models": model_cases(),
        "request": json.loads(Path("request.json").read_text()),
        "exports": {
            "reports/stored": readings.exported_values("exported"),
            "score.json": readings.exported_values("exported-score"),
        },
        "figures": sorted(path.stem for path in Path("reports/stored/figures").iterdir()),
    }
    save(values, folder / "values.json")
    for path in folder.rglob("*"):
        for local in (Path.cwd(), CHECKOUT, sys.prefix):
            if path.is_file() and os.fsencode(local) in path.read_bytes():
                raise SystemExit(f"{path} holds the path {local}")
    for path in list((folder / "workspace").rglob("*")):
        if path.is_file() and path.stat().st_size > PACKED_ABOVE_BYTES:
            Path(f"{path}.packed").write_bytes(gzip.compress(path.read_bytes(), mtime=0))
            path.unlink()


if __name__ == "__main__":
    destination = Path(__file__).resolve().parent / sys.argv[1]
    if destination.exists():
        raise SystemExit(f"{destination} exists. A release is recorded once.")
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        os.environ.update(
            HARNESS_DATA="data", HARNESS_CACHE=f"{scratch}/cache", HARNESS_OFFLINE="1"
        )
        sys.path.append(f"{scratch}/plugins")
        record(destination)
