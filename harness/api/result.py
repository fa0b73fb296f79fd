"""What the public functions return: a dict of JSON that also knows its tables."""

import html
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from harness.errors import unknown_name
from harness.files import json_ready
from harness.times import parse_time

Table = Sequence[Mapping[str, Any]] | Mapping[str, Any]
"""Records, or columns by name."""

_TIMES = {"time", "start", "end", "window_start", "window_end", "since", "first", "last"}
_ROWS_SHOWN, _WARNINGS_SHOWN = 40, 10
_RANKING_LEGEND = (
    "In the ranking, gain is the information gain per earthquake over the baseline, in nats. Its "
    "95% interval and its verdict allow for aftershocks."
)


class Result(dict[str, Any]):
    """What a command prints with `--json`, as a dict. In Jupyter it shows as tables.

    A number that is not finite is None here, as in JSON. In the tables, an open limit is inf.

    >>> import harness, json
    >>> result = harness.recurrence(moment_rate_nm_a=1e18, max_magnitude=8, magnitudes=[6, 7])
    >>> json.loads(json.dumps(result))["law"], result.tables
    ('truncated', ('periods',))
    """

    def __init__(
        self,
        document: Mapping[str, Any] | Any = (),
        /,
        *,
        _shown: Mapping[str, Sequence[str]] | None = None,
        _tables: Mapping[str, Table] | None = None,
        _behind: Any = None,
    ) -> None:
        self._computed = dict(document)
        super().__init__(json_ready(self._computed))
        self._shown, self._tables, self._behind = _shown or {}, _tables or {}, _behind

    @property
    def tables(self) -> tuple[str, ...]:
        """The names that `to_pandas` takes. The first is its default."""
        listed = (key for key, value in self._computed.items() if _is_records(value))
        return tuple(dict.fromkeys([*self._shown, *self._tables, *listed]))

    def to_pandas(self, table: str | None = None) -> Any:
        """One of `tables` as a DataFrame; if there is none, the result's values as one row.

        Nested keys are joined by `_`, an interval is `NAME_lower` and `NAME_upper`, and times are
        in UTC.

        >>> import harness
        >>> result = harness.recurrence(moment_rate_nm_a=1e18, max_magnitude=8, magnitudes=[6, 7])
        >>> result.to_pandas()["return_years"].round().tolist()
        [34.0, 337.0]
        """
        import pandas as pd

        if table is not None and table not in self.tables:
            raise unknown_name("table", table, self.tables)
        name = table or next(iter(self.tables), None)
        rows = {**self._computed, **self._tables}[name] if name else [self._computed]
        flat = rows if isinstance(rows, Mapping) else [dict(_flattened(row)) for row in rows]
        frame = pd.DataFrame(flat)
        for column in _TIMES.intersection(frame):
            times = frame[column].to_numpy()
            if {type(time) for time in frame[column].dropna()} == {str}:
                known = [parse_time(time) if isinstance(time, str) else None for time in times]
                times = np.array(known, "datetime64[us]")
            if times.dtype.kind == "M":
                frame[column] = pd.DatetimeIndex(times, tz="UTC")
        return frame

    def _frames_shown(self) -> list[tuple[str, Any]]:
        """The shortest first, since it sums up the others."""
        shown = []
        for name, columns in (self._shown or dict.fromkeys(self.tables[:1] or [""], ())).items():
            frame = self.to_pandas(name or None)
            frame = frame[[column for column in columns or frame if column in frame]]
            blank = [c for c in frame if (frame[c].isna() | (frame[c].astype(str) == "")).all()]
            frame = frame.drop(columns=[*blank, "warnings"], errors="ignore")
            for column in frame.select_dtypes("datetimetz"):
                text = frame[column].astype(str)
                frame[column] = text.str.replace(r"( 00:00:00|\.\d+)?\+00:00$", "", regex=True)
            shown += [(name, frame)] * (not frame.empty)
        shown.sort(key=lambda entry: len(entry[1]))
        return [(name, frame if name else _upright(frame)) for name, frame in shown]

    def _notes(self) -> list[str]:
        warnings = [f"Warning: {warning}" for warning in self.get("warnings", ())]
        failures = [f"{f['model']} failed: {f['error']}" for f in self.get("failures", ())]
        notes = list(dict.fromkeys([*failures, *warnings]))
        if len(notes) > _WARNINGS_SHOWN:
            notes[_WARNINGS_SHOWN:] = [f'{len(notes) - _WARNINGS_SHOWN} more, under "warnings".']
        notes[:0] = [_RANKING_LEGEND] * ("ranking" in self._shown)
        return notes + [f"Tables for to_pandas: {', '.join(self.tables)}."] * (len(self.tables) > 1)

    def _repr_html_(self) -> str:
        parts = [
            f"<p><b>{html.escape(name)}</b></p>" * bool(name) + _as_html(frame)
            for name, frame in self._frames_shown()
        ]
        return "\n".join([*parts, *(f"<p>{html.escape(note)}</p>" for note in self._notes())])

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        """IPython's plain text, which a notebook stores too: the whole dict can be megabytes."""
        parts = [f"{name}\n{frame.to_string(**_FORMAT)}" for name, frame in self._frames_shown()]
        printer.text("\n\n".join([*parts, *self._notes()]).lstrip("\n"))


_FORMAT = {"index": False, "max_rows": _ROWS_SHOWN, "float_format": "{:.4g}".format, "na_rep": ""}


def _as_html(frame: Any) -> str:
    """In a wide table, a browser would squeeze the notes to a word a line."""
    widths = {"note": "30em"} if "note" in frame else None
    return frame.to_html(border=0, col_space=widths, **_FORMAT)


def result(
    document: Mapping[str, Any],
    shown: Mapping[str, Sequence[str]] | None = None,
    tables: Mapping[str, Table] | None = None,
    behind: Any = None,
) -> Result:
    """A result whose `shown` tables come first, and appear in Jupyter with those columns, or all.

    `tables` are not part of the JSON, or stand in for a list of it. `behind` is for its figures.
    """
    return Result(document, _shown=shown, _tables=tables, _behind=behind)


def as_computed(found: Result) -> dict[str, Any]:
    """The document before it was made JSON, which can tell an open limit from a missing one."""
    return found._computed


def behind(found: object) -> Any:
    return found._behind if isinstance(found, Result) else None


def _upright(row: Any) -> Any:
    """A frame of one row, as names and values."""
    texts = row.map(lambda value: f"{value:.4g}" if isinstance(value, float) else f"{value!s:.200}")
    return texts.T.set_axis(["value"], axis=1).reset_index(names="name")


def _is_records(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(v, Mapping) for v in value)


def _flattened(record: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if key == "intervals" and isinstance(value, Mapping):
            for name, (lower, upper) in value.items():
                yield from ((f"{prefix}{name}_lower", lower), (f"{prefix}{name}_upper", upper))
        elif isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{key}_")
        else:
            yield f"{prefix}{key}", value
