"""Making the forecasts that are due from the events known now, and sealing each."""

import hashlib
import json
import pickle
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from harness.catalogs.catalog import Catalog
from harness.datasets.store import cache_root
from harness.definitions.model_kinds import NamedModel
from harness.errors import InputError
from harness.evaluation import status
from harness.experiments.plan import Plan
from harness.experiments.prospective.histories import Histories
from harness.experiments.prospective.sealed_forecasts import (
    bins_fingerprint,
    with_catalogs,
    write_for_seal,
)
from harness.experiments.prospective.seals import Archive, BrokenSeal, Seal, SealedHistory, Slot
from harness.experiments.runner import events_identity
from harness.experiments.task import Failure, Task, failure_of
from harness.files import json_ready, sha256_of
from harness.forecasts.forecast import Forecast
from harness.models.repeated import Repeated
from harness.models.request import Request, TimeDependentModel, Updater
from harness.progress import tracked
from harness.times import Window
from harness.workspace.cache import TaskCache
from harness.workspace.execution import Executor
from harness.workspace.provenance import code_fingerprint, versions

_FITS_KEPT = 12


@dataclass(frozen=True)
class _Order:
    slot: Slot
    window: Window
    opening: SealedHistory | None
    """What the window's updates were fitted on, if one of them is sealed."""


def issue(
    plan: Plan, archive: Archive, due: Mapping[Task, Sequence[Slot]], executor: Executor
) -> dict[Slot, Failure]:
    """Seal what is due and has no seal. A model that breaks holds up no other."""
    orders: dict[Slot, _Order] = {}
    for task, slots in due.items():
        if wanting := [slot for slot in slots if slot not in archive]:
            opening = _opening(archive, slots)
            orders |= {slot: _Order(slot, task.window, opening) for slot in wanting}
    # A backlog must not make those late that can still be on time.
    queue = sorted(orders.values(), key=lambda order: order.slot.period.start < plan.present.now)
    made, failures = executor(partial(_make, plan, archive.histories.folder), queue), {}
    for order in tracked(queue, lambda order: f"Issuing {order.slot.model}, {order.slot.period}"):
        forecast = next(made)
        if isinstance(forecast, Failure):
            failures[order.slot] = forecast
        else:
            _seal(plan, archive, order, forecast)
        del forecast
    next(made, None)  # lets the workers go
    archive.write_index()
    return failures


def settings_of(named: NamedModel) -> dict[str, Any]:
    """Those that were written, so that a later release's new keys are no change."""
    return {
        part.name: part.settings.model_dump(
            mode="json", exclude={"description"}, exclude_unset=True
        )
        for part in named.with_components()
    }


def _opening(archive: Archive, slots: Sequence[Slot]) -> SealedHistory | None:
    for slot in (slot for slot in slots if slot in archive):
        with suppress(BrokenSeal):
            return archive.stored(slot.name()).seal.history
    return None


def _known(plan: Plan, histories: Path, order: _Order) -> tuple[Request, Catalog, np.datetime64]:
    """What the model is fitted on, the events that it is told of after that, and their end."""
    catalog, until = plan.catalog, min(order.slot.period.start, plan.present.known_until)
    fitted_until, history = min(order.window.start, until), catalog
    if order.opening:
        fitted_until = order.opening.fitted_until
        history = _sealed_events(histories, order.opening.parts, catalog.name)
    until = max(until, fitted_until)

    def cut(events: Catalog, start: np.datetime64 | None, end: np.datetime64) -> Catalog:
        first = 0 if start is None else int(np.searchsorted(events.time, start))
        kept = events.detached(first, int(np.searchsorted(events.time, end)))
        return replace(kept, stated=replace(catalog.stated, end=end))

    request = plan.request(order.window, cut(history, None, fitted_until))
    return request, cut(catalog, fitted_until, until), until


@lru_cache(maxsize=1)
def _sealed_events(folder: Path, parts: tuple[str, ...], name: str) -> Catalog:
    return Histories(folder).load(parts, name)


def _make(plan: Plan, histories: Path, order: _Order) -> Forecast | Failure:
    """Each update starts from the fit, so it is the same however many are made in one run."""
    named = plan.model(order.slot.model)
    try:
        request, since, _ = _known(plan, histories, order)
        if not order.slot.update:
            return named.model.forecast(request)
        updater = _fitted(plan, named, request)
        updater.observe(since)
        return updater.forecast(order.slot.period)
    except Exception as error:
        return failure_of(error)


def _fitted(plan: Plan, named: NamedModel, request: Request) -> Updater:
    """A fit is kept from night to night. It is a pickle, which can run code when it is read, so it
    lies in the user's own cache and never in a workspace, which may come from anyone.
    """
    model = named.model if isinstance(named.model, TimeDependentModel) else Repeated(named.model)
    if isinstance(model, Repeated):
        return model.start(request)
    cache = TaskCache(cache_root() / "fits")
    key = [
        [named.identity, bins_fingerprint(plan.domain), request.region.name, request.window],
        [events_identity(request.history), request.history_start, request.magnitude_constant],
    ]
    with suppress(LookupError):
        return pickle.loads(_kept_fit(cache, json.dumps(key, default=str)))
    updater = model.start(request)
    # The cache only saves time, so nothing that goes wrong with it is a reason to stop.
    with suppress(InputError, OSError, pickle.PicklingError, AttributeError, TypeError):
        cache.store(key, ({}, {"fit": np.frombuffer(pickle.dumps(updater), np.uint8)}))
        cache.trim([key], spare=_FITS_KEPT)
    return updater


@lru_cache(maxsize=1)
def _kept_fit(cache: TaskCache, key: str) -> bytes:
    if (entry := cache.load(json.loads(key))) is None:
        raise LookupError(key)
    with suppress(OSError):
        cache.path(json.loads(key)).touch()  # those least lately used are dropped
    return entry[1]["fit"].tobytes()


def _seal(plan: Plan, archive: Archive, order: _Order, forecast: Forecast) -> None:
    slot, named = order.slot, plan.model(order.slot.model)
    request, since, until = _known(plan, archive.histories.folder, order)
    assert request.history.stated.end is not None
    history = SealedHistory(
        catalog=plan.source.name,
        events=len(request.history) + len(since),
        until=until,
        fitted_until=request.history.stated.end,
        parts=(*archive.histories.save(request.history), *archive.histories.save(since)),
    )
    path, simulated = write_for_seal(plan, slot, forecast, archive.folder), with_catalogs(forecast)
    inputs = json.dumps([file.record() for file in named.inputs])
    # The clock is read last: a forecast is on time only if it was finished in time.
    issued = plan.today.time if plan.today.pretended else status.clock()
    seal = Seal(
        model=slot.model,
        start=slot.period.start,
        end=slot.period.end,
        update=slot.update,
        issued=issued,
        late=bool(issued > slot.period.start),
        replay=plan.today.pretended,
        file=path.name,
        sha256=sha256_of(path),
        expected=forecast.total,
        bins_sha256=bins_fingerprint(plan.domain),
        simulations=simulated.catalogs.simulations if simulated else None,
        pseudo_events=simulated.pseudo_events if simulated else None,
        history=history,
        settings=settings_of(named),
        inputs_sha256=hashlib.sha256(inputs.encode()).hexdigest(),
        details=json_ready(forecast.details),
        warnings=forecast.warnings,
        versions=versions(),
        code_sha256=code_fingerprint(),
    )
    archive.add(slot, seal)
