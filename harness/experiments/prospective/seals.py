"""Seals: the stored record of when a forecast was made, what it says and what it saw."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from harness.errors import InputError, RunError, unknown_format
from harness.evaluation.records import SealRecord
from harness.evaluation.trial import period_of
from harness.experiments.prospective.histories import Histories, flush
from harness.files import json_text, read_json, read_text, sha256_of, write_text
from harness.times import Window, format_time
from harness.workspace.settings import Instant

SEAL_FORMAT = 1
INDEX = "SEALS.sha256"
_ENDING = ".seal.json"
_Hash = Annotated[str, Field(pattern="^[0-9a-f]{64}$")]

Fault = tuple[str, object, object]
"""What is wrong, as it was recorded and as it is now."""


class BrokenSeal(RunError):
    """Something sealed is lost or changed. It is never made again."""


class SealedHistory(BaseModel):
    catalog: str
    events: int
    until: Instant
    """Every event is earlier."""
    fitted_until: Instant
    """The model was fitted on the events before this, and only told of the others."""
    parts: tuple[_Hash, ...]


class Seal(BaseModel):
    model_config = ConfigDict(frozen=True)

    format: int = SEAL_FORMAT
    model: str
    start: Instant
    end: Instant
    update: bool
    issued: Instant
    late: bool
    replay: bool
    """Whether `issued` was chosen with --as-of, and not read from the clock."""
    file: str = Field(pattern=r"^[^/\\]+$")
    sha256: _Hash
    expected: float
    bins_sha256: _Hash
    simulations: int | None = None
    pseudo_events: float | None = None
    """These two are of a catalog-based forecast."""
    history: SealedHistory
    settings: dict[str, Any]
    """Of the model and of each one inside it, by name."""
    inputs_sha256: _Hash
    details: dict[str, Any]
    warnings: tuple[str, ...]
    versions: dict[str, str]
    code_sha256: str

    @property
    def period(self) -> Window:
        return Window(self.start, self.end)


@dataclass(frozen=True, order=True)
class Slot:
    """The place of one forecast: for a window, or for the interval of an update."""

    model: str
    period: Window
    update: bool = False

    def name(self, ending: str = _ENDING) -> str:
        return f"{self.model}/{'updates/' * self.update}{self.period.label}{ending}"


@dataclass(frozen=True)
class Stored:
    """A seal that is as it was written."""

    seal: Seal
    path: Path
    sha256: str

    @property
    def forecast_path(self) -> Path:
        return self.path.with_name(self.seal.file)

    def check_forecast(self) -> None:
        if (found := _hash_of(self.forecast_path)) != self.seal.sha256:
            raise BrokenSeal(_broken(self.forecast_path.name, found))


class Archive:
    """An experiment's seals, with the index that tells a lost one from one not yet issued."""

    def __init__(self, root: Path, experiment: str, reported: Sequence[SealRecord] = ()) -> None:
        """`reported` are the seals that earlier results list. They outlast a lost index."""
        self.root, self.folder = root, root / "forecasts" / experiment
        self.histories = Histories(self.folder / "histories")
        self._indexed, self._read = self._index(), dict[str, Stored]()
        # A run may have been killed between a seal and the index.
        found = (
            path.relative_to(self.folder).as_posix() for path in self.folder.rglob(f"*{_ENDING}")
        )
        self.listed = {n: sha256_of(self.folder / n) for n in found if n not in self._indexed}
        self.listed |= self._indexed
        for record in reported:
            self.listed["/".join(PurePosixPath(record["seal"]).parts[2:])] = record["seal_sha256"]
        if strays := [name for name in self.listed if re.search(r"^/|(^|/)\.\./|\\", name)]:
            raise InputError(f"{self.folder}: the seal {strays[0]!r} would lie outside it.")

    def _index(self) -> dict[str, str]:
        path, listed = self.folder / INDEX, {}
        for number, line in enumerate(read_text(path).splitlines() if path.exists() else [], 1):
            if not (match := re.fullmatch(r"([0-9a-f]{64})  (.+)", line)):
                raise InputError(
                    f"{path}, line {number}: not a hash and a name. Restore the file, or delete it "
                    "to have it made again."
                )
            listed[match[2]] = match[1]
        return listed

    def __contains__(self, slot: Slot) -> bool:
        return slot.name() in self.listed

    def stored(self, name: str) -> Stored:
        if name not in self._read:
            path = self.folder / name
            if (found := _hash_of(path)) != self.listed[name]:
                raise BrokenSeal(_broken(path.name, found))
            self._read[name] = Stored(_parsed(path), path, self.listed[name])
        return self._read[name]

    def intact(self) -> Iterator[Stored]:
        for name in sorted(self.listed):
            try:
                yield self.stored(name)
            except BrokenSeal:
                continue

    def add(self, slot: Slot, seal: Seal) -> None:
        """Seal a forecast whose file and history are in place. Unsealed, they count for nothing."""
        assert slot not in self
        path = self.folder / slot.name()
        flush(path.with_name(seal.file))
        write_text(path, json_text(seal.model_dump(mode="json")))
        flush(path)
        self.listed[slot.name()] = sha256_of(path)
        self.write_index()

    def write_index(self) -> None:
        if self.listed != self._indexed:
            lines = (f"{self.listed[name]}  {name}\n" for name in sorted(self.listed))
            write_text(self.folder / INDEX, "".join(lines))
            self._indexed = dict(self.listed)

    def record(self, stored: Stored) -> SealRecord:
        seal = stored.seal
        return {
            "model": seal.model,
            **period_of(seal.period),
            "update": seal.update,
            "issued": format_time(seal.issued),
            "late": seal.late,
            "replay": seal.replay,
            "expected": seal.expected,
            "file": self._shown(stored.forecast_path),
            "sha256": seal.sha256,
            "seal": self._shown(stored.path),
            "seal_sha256": stored.sha256,
        }

    def faults(self) -> Iterator[Fault]:
        """Every seal, forecast and part of a history that is not as it was sealed."""
        parts: dict[str, None] = {}
        for name, recorded in sorted(self.listed.items()):
            shown = self._shown(self.folder / name)
            if (found := _hash_of(self.folder / name)) != recorded:
                yield shown, recorded, found
                continue
            if (indexed := self._indexed.get(name, recorded)) != recorded:
                yield f"{shown} in {INDEX}", recorded, indexed
            stored = self.stored(name)
            seal = stored.seal
            if (found := _hash_of(stored.forecast_path)) != seal.sha256:
                yield self._shown(stored.forecast_path), seal.sha256, found
            if (own := Slot(seal.model, seal.period, seal.update).name()) != name:
                yield f"{shown}: its place", own, name
            if seal.late != (late := bool(seal.issued > seal.start)):
                yield f"{shown}: late", seal.late, late
            if seal.history.until > (limit := min(seal.issued, seal.start)):
                yield f"{shown}: history until", format_time(limit), format_time(seal.history.until)
            parts |= dict.fromkeys(seal.history.parts)
        for part in parts:
            if (found := self.histories.found(part)) != part:
                yield self._shown(self.histories.path(part)), part, found

    def _shown(self, path: Path) -> str:
        return path.relative_to(self.root).as_posix()


def _parsed(path: Path) -> Seal:
    content = read_json(path)
    if isinstance(content, dict) and content.get("format", SEAL_FORMAT) != SEAL_FORMAT:
        raise unknown_format(path, content["format"], SEAL_FORMAT)
    try:
        return Seal.model_validate(content)
    except ValidationError as invalid:
        key = ".".join(map(str, invalid.errors()[0]["loc"]))
        raise InputError(
            f"{path}: not a seal as `harness run` writes it ({key}). Restore it."
        ) from None


def _hash_of(path: Path) -> str | None:
    return sha256_of(path) if path.is_file() else None


def _broken(name: str, found: str | None) -> str:
    return (
        f"the sealed file {name} {'has changed' if found else 'is missing'}, and is never made "
        "again. Restore it; `harness verify` lists all that differ. To start afresh, rename the "
        "experiment."
    )
