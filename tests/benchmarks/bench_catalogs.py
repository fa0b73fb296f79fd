"""Reading large catalogs: a million rows beside the release, and ten times as many."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from harness import read_catalog

RELEASE = "f8327d3"
ROWS = 1_000_000
STYLES = {
    "CSEP": ("lon,lat,mag,time_string,depth,catalog_id,event_id", "{x},{y},{m},{t},{z},0,ci{n}"),
    "ComCat": (
        "time,latitude,longitude,depth,mag,magType,nst,gap,dmin,rms,net,id,updated,place,type,"
        "horizontalError,depthError,magError,magNst,status,locationSource,magSource",
        '{t}Z,{y},{x},{z},{m},ml,48,32,0.03,0.06,ci,ci{n},2020-01-01T00:00:00.000Z,"4 km SW of '
        '{place}, California",earthquake,0.11,0.3,0.12,53,reviewed,ci,ci',
    ),
}


def write(path, header, row, count):
    random = np.random.default_rng(1)
    with path.open("w", encoding="utf-8") as stream:
        stream.write(header + "\n")
        for first in range(0, count, ROWS):
            numbers = np.arange(first, first + ROWS)
            times = np.datetime_as_string((numbers * 100_001).astype("datetime64[ms]")).tolist()
            values = random.uniform([-125, 31, 2, 0], [-113, 43, 7, 30], (ROWS, 4)).round(4)
            places = random.choice(["Cobb", "Pāhala"], ROWS, p=[0.99, 0.01]).tolist()
            stream.writelines(
                row.format(n=n, t=t, x=x, y=y, m=m, z=z, place=place) + "\n"
                for n, t, (x, y, m, z), place in zip(
                    numbers.tolist(), times, values.tolist(), places, strict=True
                )
            )


def seconds_to_read(path, source):
    """The time of the reading alone, in a new process, by the package in the folder `source`."""
    timed = (
        "import sys, timeit; from harness import read_catalog; "
        "print(timeit.timeit(lambda: read_catalog(sys.argv[1]), number=1))"
    )
    return float(subprocess.check_output([sys.executable, "-c", timed, path], cwd=source))


def main():
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE, "harness"])
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        path = Path(folder, "events.csv")
        for style in ("ComCat", "CSEP"):
            write(path, *STYLES[style], ROWS)
            assert len(read_catalog(path)) == ROWS
            turns = [[seconds_to_read(path, source) for source in (".", folder)] for _ in range(5)]
            now, released = np.min(turns, axis=0)
            print(f"{style} CSV, {ROWS:,} rows: {now:.2f} s, {now / released:.2f} of {RELEASE}'s")
        write(path, *STYLES[style], 10 * ROWS)
        ratio = seconds_to_read(path, ".") / now
        print(f"Ten times the rows of {style} CSV take {ratio:.1f} times as long")


if __name__ == "__main__":
    main()
