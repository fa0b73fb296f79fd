"""What a user can say about a catalog that its files do not say themselves."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Literal, get_args

from harness.errors import InputError, unknown_name
from harness.tables.faults import Fault, counted_out
from harness.tables.time_shapes import TIME_PARTS
from harness.tables.time_zones import DateOrder as DateOrder
from harness.tables.time_zones import TimeHints, zone_named

Origin = Literal["centroid", "hypocentre"]
DepthUnit = Literal["km", "m"]

DESCRIPTION_FORMAT = 1
TENSOR_COLUMNS = ("mrr", "mtt", "mpp", "mrt", "mrp", "mtp")
ROLES = (
    *("time", "date", *TIME_PARTS),
    *("longitude", "latitude", "magnitude", "depth", "id", "type", "moment", *TENSOR_COLUMNS),
)
_HOW_TO_SKIP = (
    "Give the command --skip-bad-rows; or read_catalog skip_bad_rows=True; or name as the catalog "
    f'a .toml file that holds:\n  format = {DESCRIPTION_FORMAT}\n  files = ["YOUR-FILE"]\n'
    "  skip_bad_rows = true"
)
_skipping = ContextVar("skipping_bad_rows", default=False)


@contextmanager
def skipping_bad_rows() -> Iterator[None]:
    """Have every catalog that is read inside the block count out its bad rows.

    That changes no catalog that can be read without it, so results need not record it.
    """
    token = _skipping.set(True)
    try:
        yield
    finally:
        _skipping.reset(token)


@dataclass(frozen=True)
class Reading:
    """Options for reading a catalog. What is None is settled from the file, or refused."""

    origin: Origin = "centroid"
    columns: Mapping[str, str | int] = field(default_factory=dict)
    """The name of the column, or its number from 1, that holds each of some `ROLES`."""
    date_order: DateOrder | None = None
    depth_unit: DepthUnit | None = None
    time_zone: str | None = None
    """For times with no offset of their own: "Asia/Tokyo" or "+09:00"."""
    skip_bad_rows: bool = False
    """Count out the rows that cannot be read, in place of refusing the file."""

    def __post_init__(self) -> None:
        for key, kind in (("origin", Origin), ("date_order", DateOrder), ("depth_unit", DepthUnit)):
            value = getattr(self, key)
            if value not in get_args(kind) and (value is not None or key == "origin"):
                raise unknown_name(key, str(value), get_args(kind))
        if not isinstance(self.columns, Mapping):
            raise InputError('columns must be a table, such as { magnitude = "ML" }.')
        for role, column in self.columns.items():
            if role not in ROLES:
                raise InputError(f"a column cannot hold {role!r}. Valid: {', '.join(ROLES)}.")
            if type(column) not in (str, int):
                raise InputError(f"the {role} column must be a name or a number, not {column!r}.")
        if not isinstance(self.skip_bad_rows, bool):
            raise InputError(f"skip_bad_rows must be true or false, not {self.skip_bad_rows!r}.")
        if self.time_zone is not None:
            zone_named(str(self.time_zone))

    @property
    def for_times(self) -> TimeHints:
        return TimeHints(set(self.columns), self.date_order, self.time_zone, how_to_set)

    @property
    def is_for_tables(self) -> bool:
        """Whether it sets anything that formats of fixed columns have no use for."""
        return self != Reading(self.origin, skip_bad_rows=self.skip_bad_rows)

    @property
    def for_fixed_columns(self) -> "Reading":
        """What is left of it for a format that fixes its columns, its times and depths in km."""
        return Reading(self.origin, depth_unit="km", skip_bad_rows=self.skip_bad_rows)

    def bad_rows(
        self, faults: Sequence[Fault], rows: int, source: str, counted_in: str = "line"
    ) -> tuple[Counter[str], list[str]]:
        """The counts of bad rows among `rows`, and a warning. Unless asked to skip, an error."""
        remedy = None if self.skip_bad_rows or _skipping.get() else _HOW_TO_SKIP
        return counted_out(faults, rows, source, counted_in, remedy)


def how_to_set(key: str, value: str) -> str:
    """The end of a message that asks for an option. A column's key is "columns.ROLE"."""
    return how_to_set_all({key: value})


def how_to_set_all(options: Mapping[str, str]) -> str:
    flags, keys = [], []
    for key, value in options.items():
        role, flag = key.removeprefix("columns."), f"--{key.replace('_', '-')}"
        flags.append(f"{flag} {value}" if role == key else f"--column {role}={value}")
        keys.append(f'\n  {key} = "{value}"')
    return (
        f"Give `harness catalog` {' '.join(flags)}; or, for any command, name as the catalog a "
        f'.toml file that holds:\n  format = {DESCRIPTION_FORMAT}\n  files = ["YOUR-FILE"]'
        + "".join(keys)
    )
