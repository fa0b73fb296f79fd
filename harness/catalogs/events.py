"""The columns of some earthquakes: what readers make, and what a Catalog is built on."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from harness.arrays import Floats, Times


@dataclass(frozen=True, eq=False, repr=False)
class Events:
    """Until they are a Catalog, they are in any order, and one value may stand for a column."""

    time: Times
    longitude: Floats
    latitude: Floats
    magnitude: Floats
    depth_km: Floats
    event_id: NDArray[np.str_]
    moment_nm: Floats
    tensor_nm: Floats
    """Mrr, Mtt, Mpp, Mrt, Mrp, Mtp: r is up, t south and p east."""
    dropped: Mapping[str, int] = field(default_factory=dict)
    """Events left out so far, each under the first reason that applied to it."""
    name: str = ""
    warnings: tuple[str, ...] = ()
    """What reading had to settle or assume, such as a unit or the order of day and month."""

    def __len__(self) -> int:
        return len(self.time)
