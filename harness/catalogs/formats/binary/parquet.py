"""Parquet files, read as a DataFrame is. They need pyarrow, which is optional."""

import json
from typing import Any

from harness.catalogs import exchange
from harness.catalogs.catalog import Catalog, catalog_of
from harness.catalogs.columns.headings import header_of
from harness.catalogs.reading import Reading
from harness.errors import InputError


def recognises(content: bytes) -> bool:
    return content.startswith(b"PAR1") and b"\0" in content[:1000]


def parse(content: bytes, source: str, reading: Reading) -> Catalog:
    try:
        import pyarrow
        from pyarrow import parquet
    except ImportError:
        raise InputError(
            f"{source}: this is a Parquet file, which needs pyarrow. Install it with "
            "`pip install 'quake-harness[parquet]'`."
        ) from None
    try:
        table = parquet.ParquetFile(pyarrow.BufferReader(content)).read(use_threads=False)
        table.validate(full=True)
        frame = table.to_pandas(use_threads=False)
        notes = (table.schema.metadata or {}).get(b"geo")
        if notes and "latitude" in header_of(table.column_names, reading.columns).missing:
            frame = _with_places(frame, json.loads(notes))
    except Exception as error:  # Arrow's own, and whatever pandas makes of damaged notes
        cause = ascii(str(error)[:100])
        raise InputError(
            f"{source}: the Parquet file is damaged or cut off ({cause}). Write it again."
        ) from None
    return catalog_of(exchange.from_pandas(frame, reading, source))


def _with_places(frame: Any, notes: dict[str, Any]) -> Any:
    """GeoParquet's points as two columns, if they are in degrees."""
    import shapely

    name = notes["primary_column"]
    column = notes["columns"][name]
    system = column.get("crs", {"type": "GeographicCRS"}) or {}
    if column["encoding"] != "WKB" or system.get("type") != "GeographicCRS":
        return frame
    points = shapely.from_wkb(frame[name])
    return frame.assign(longitude=shapely.get_x(points), latitude=shapely.get_y(points))
