"""The only imports that point up the layers.

`Catalog` and `Forecast` lie below data sets and plots, yet their methods take the name of a region
and draw. They do it through these functions, which import when called. Nothing else may use them:
see docs/development.md.
"""

from typing import Any


def region(given: Any) -> Any:
    from harness.datasets.regions import as_region

    return as_region(given)


def plot(value: Any, kind: str | None, **options: Any) -> Any:
    from harness.api.figures.values import plot as draw

    return draw(value, kind, **options)
