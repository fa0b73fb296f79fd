import json
import os
import shutil
import subprocess
import sys
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest

from harness.errors import InputError, RunError
from harness.experiments.runner import run_plan
from harness.interop.planning import plan_experiment
from harness.workspace.execution import Executor
from harness.workspace.folder import Workspace
from tests.synthetic import results_of, write_experiment

CHECKOUT = Path(__file__).resolve().parents[2]


class KillsItsFirstWorker:
    """The wrapped model, but the first process to ask it for the second window dies."""

    def __init__(self, model, marker):
        self.model, self.marker = model, marker

    def forecast(self, request):
        if str(request.window).startswith("2015") and not self.marker.exists():
            self.marker.touch()
            os.kill(os.getpid(), 9)
        return self.model.forecast(request)


@pytest.fixture
def plan(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(CHECKOUT))  # workers import the class above
    return plan_experiment(write_experiment(), Workspace.at())


def with_a_killer(plan):
    killer = KillsItsFirstWorker(plan.models[1].model, Path("killed").resolve())
    return replace(plan, models=[plan.models[0], replace(plan.models[1], model=killer)])


def outputs(plan, executor):
    shutil.rmtree(plan.workspace.cache_folder, ignore_errors=True)
    results = results_of(plan, executor).document
    return [results[key] for key in ("scores", "ranking", "forecasts", "failures")]


@pytest.fixture
def cluster(plan):
    """A real scheduler and two workers on loopback; a dead worker is not restarted."""
    distributed = pytest.importorskip("distributed")
    dask = [sys.executable, "-m", "dask"]
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    local += ["--scheduler-file", "scheduler.json"]
    worker = ["worker", *local, "--nthreads", "1", "--no-nanny"]
    commands = [["scheduler", *local, "--port", "0"], worker, worker]
    processes = [subprocess.Popen([*dask, *line], stderr=subprocess.DEVNULL) for line in commands]
    try:
        for _ in range(1200):
            if Path("scheduler.json").exists() and Path("scheduler.json").read_text().endswith("}"):
                break
            time.sleep(0.05)
        address = json.loads(Path("scheduler.json").read_text())["address"]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_two_workers_give_the_same_scores_and_files(plan):
    assert outputs(plan, Executor(workers=2)) == outputs(plan, Executor())


def test_a_cluster_gives_the_same_even_if_a_worker_is_killed(plan, cluster):
    address, workers = cluster
    alone = outputs(plan, Executor())
    assert outputs(plan, Executor(scheduler=address)) == alone
    assert outputs(with_a_killer(plan), Executor(scheduler=address)) == alone
    assert {worker.poll() for worker in workers} == {None, -9}


def test_a_dead_local_worker_gets_one_message(plan):
    with pytest.raises(RunError, match="a worker died"):
        run_plan(with_a_killer(plan), Executor(workers=2))


@pytest.mark.parametrize("settings", [{"workers": 0}, {"workers": 2, "scheduler": "127.0.0.1:1"}])
def test_impossible_settings_are_refused(settings):
    with pytest.raises(InputError):
        Executor(**settings)


class DiesOnArrival:
    """Kills the worker that unpickles it, long before the end of its ballast."""

    def __reduce__(self):
        return os._exit, (1,)


def test_a_worker_that_dies_as_it_starts_does_not_hang_the_run():
    function = partial(print, DiesOnArrival(), bytes(1_000_000))
    with pytest.raises(RunError, match="a worker died"):
        list(Executor(workers=2)(function, [1, 2]))
