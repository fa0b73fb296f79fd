"""Parquet files, read as a DataFrame is. They need pyarrow, which is optional."""

from harness.catalogs import exchange
from harness.catalogs.catalog import Catalog, catalog_of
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
    except Exception as error:  # Arrow's own, and whatever pandas makes of damaged notes
        cause = ascii(str(error)[:100])
        raise InputError(
            f"{source}: the Parquet file is damaged or cut off ({cause}). Write it again."
        ) from None
    return catalog_of(exchange.from_pandas(frame, reading, source))
