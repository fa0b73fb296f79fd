"""Writing the CSV that pyCSEP reads. It is read back as any other table is."""

import csv
import io

import numpy as np

from harness.catalogs.catalog import Catalog
from harness.files import PathLike, spreadsheet_safe, write_text


def write(catalog: Catalog, path: PathLike) -> None:
    """Write every digit. An unknown depth is `nan`, since pyCSEP refuses a blank."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["lon", "lat", "mag", "time_string", "depth", "catalog_id", "event_id"])
    writer.writerows(
        zip(
            catalog.longitude.tolist(),
            catalog.latitude.tolist(),
            catalog.magnitude.tolist(),
            np.datetime_as_string(catalog.time, unit="us").tolist(),
            catalog.depth_km.tolist(),
            [0] * len(catalog),
            map(spreadsheet_safe, catalog.event_id.tolist()),
            strict=True,
        )
    )
    write_text(path, text.getvalue())
