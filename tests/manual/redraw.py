"""`make docs`: writes all that the manual takes from the code. `--studies` needs outside data."""

import contextlib
import shutil
import sys
import tempfile

from matplotlib import pyplot

import harness
from tests.manual import api_reference, examples

FIGURES = examples.ROOT / "docs/figures"
DPI = 110


def redraw(with_studies):
    api_reference.PAGE.write_text(api_reference.text())
    for page in examples.TUTORIALS:
        done = examples.run(page)
        page.write_text(done.text)
        for path, figure in done.figures.items():
            figure.savefig(path, dpi=DPI)
    gains = harness.plot_gains(harness.run_experiment("california"))
    gains.figure.savefig(FIGURES / "california-gain.png", dpi=2 * DPI)
    if with_studies:
        harness.reproduce("catch-up")
        shutil.copy("reports/catch-up/figures/catch-up.png", FIGURES)


if __name__ == "__main__":
    pyplot.switch_backend("Agg")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        redraw("--studies" in sys.argv)
