"""The terms of the short-term kernel, and a normal prior for each.

A row is the logarithm of one quantity of one part, and a column is one of `FEATURES`. A dot marks a
term that the kernel does not have. forecasts/inputs/rebuild_short_term_prior.py prints both tables,
from fits to six catalogs before 2006.
"""

PARTS = ("prompt", "lasting", "rupture")
QUANTITIES = ("count", "c", "p", "decay", "width2", "rho")
FEATURES = (
    *("level", "magnitude", "large", "rate", "quiet"),
    *("age", "distance", "parent", "mainshock", "rank"),
)

_MEANS = """
prompt.count    -0.89   0.11   0.37   0.17   0.04   0.07   0.15  -0.45      .      .
prompt.c        -0.43   0.66  -0.04   0.09   0.28   0.17  -0.01  -0.02      .      .
prompt.p         0.19   0.05   0.07   0.03   0.05   0.00  -0.03   0.03      .      .
prompt.decay     0.29      .      .      .      .      .      .      .      .      .
prompt.width2   -0.04  -0.01   0.40  -0.12   0.07  -0.31   0.19   0.02      .      .
prompt.rho       0.02   0.12  -0.11   0.11   0.07   0.05  -0.07  -0.00      .      .
lasting.count   -0.92  -0.95   0.03   0.79   0.42  -0.04   0.49  -0.04      .      .
lasting.c       -1.98  -0.47  -0.15   0.11   0.48   1.00   0.18  -0.09      .      .
lasting.p       -0.07   0.02   0.02   0.19   0.19  -0.04   0.08  -0.03      .      .
lasting.decay   -1.35      .      .      .      .      .      .      .      .      .
lasting.width2   1.82  -0.44  -0.02  -0.49  -0.32  -0.45   0.64   0.04      .      .
lasting.rho      0.78   0.10   0.01   0.22   0.08   0.01  -0.14   0.01      .      .
rupture.count   -0.63   0.15      .      .      .      .   0.01      .   0.10   0.39
rupture.c       -0.28   0.07      .      .      .      .  -0.13      .  -0.13   0.03
rupture.p        0.48  -0.01      .      .      .      .  -0.01      .   0.04  -0.00
rupture.decay    0.15      .      .      .      .      .      .      .      .      .
rupture.width2   2.62   0.08      .      .      .      .   0.55      .   0.47  -0.09
rupture.rho      1.05  -0.07      .      .      .      .  -0.21      .  -0.12   0.07
"""
_DEVIATIONS = """
prompt.count     0.82   0.21   0.60   0.50   0.25   0.20   0.27   0.31      .      .
prompt.c         1.55   0.76   0.25   0.34   0.25   0.27   0.48   0.29      .      .
prompt.p         0.16   0.08   0.05   0.07   0.05   0.05   0.04   0.05      .      .
prompt.decay     3.39      .      .      .      .      .      .      .      .      .
prompt.width2    0.86   0.36   0.42   0.39   0.17   0.32   0.17   0.25      .      .
prompt.rho       0.30   0.11   0.19   0.11   0.11   0.07   0.12   0.07      .      .
lasting.count    0.70   0.21   0.33   0.51   0.21   0.25   0.25   0.48      .      .
lasting.c        1.00   0.57   0.27   0.40   0.55   0.88   0.67   0.55      .      .
lasting.p        0.15   0.08   0.05   0.14   0.14   0.05   0.10   0.08      .      .
lasting.decay    3.46      .      .      .      .      .      .      .      .      .
lasting.width2   0.70   0.42   0.17   0.54   0.23   0.20   0.47   0.22      .      .
lasting.rho      0.42   0.07   0.07   0.21   0.07   0.10   0.14   0.07      .      .
rupture.count    1.07   0.37      .      .      .      .   0.17      .   0.47   0.24
rupture.c        1.00   0.43      .      .      .      .   0.42      .   0.25   0.50
rupture.p        0.21   0.05      .      .      .      .   0.05      .   0.11   0.04
rupture.decay    1.24      .      .      .      .      .      .      .      .      .
rupture.width2   1.03   0.18      .      .      .      .   0.55      .   0.39   0.30
rupture.rho      0.72   0.11      .      .      .      .   0.22      .   0.12   0.15
"""


def _read(table: str) -> dict[str, float]:
    return {
        f"{row}.{feature}": float(cell)
        for row, *cells in map(str.split, table.strip().splitlines())
        for feature, cell in zip(FEATURES, cells, strict=True)
        if cell != "."
    }


_SPREADS = _read(_DEVIATIONS)
TERMS = {name: (mean, _SPREADS[name]) for name, mean in _read(_MEANS).items()}
"""By names such as "prompt.count.rate": the prior's mean and deviation."""
