"""Replaying a prospective experiment, undisturbed or killed at random."""

import json
import os
import signal
from pathlib import Path

from harness.experiments.prospective.night import run_night
from harness.files import sha256_of
from harness.interop.planning import plan_experiment
from harness.workspace.folder import Workspace
from harness.workspace.staging import staging


def night(as_of=None, name="trial", workspace=None, executor=None):
    """A run without its figures. Returns the results."""
    plan = plan_experiment(name, Workspace.at(workspace), as_of)
    with staging(plan.workspace, name) as stage:
        results = run_night(plan, executor, stage)
        results.save(stage.add(Path("reports", name)))
    return results.document


def killed_at(rename, work):
    """Does `work` in a child, which gets SIGKILL just before that rename. Whether it did."""
    if (child := os.fork()) == 0:
        renames, replace = iter(range(1, 10**9)), os.replace

        def dying(*paths):
            if next(renames) == rename:
                os.kill(os.getpid(), signal.SIGKILL)
            replace(*paths)

        os.replace, status = dying, 1
        try:
            work()
            status = 0
        finally:
            os._exit(status)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    assert status in (0, -signal.SIGKILL), "the run failed"
    return status != 0


def final_state(workspace, name="trial"):
    """The hash of every file under forecasts/, and the results without their time of making."""
    folder = Path(workspace, "forecasts", name)
    files = {str(p.relative_to(folder)): sha256_of(p) for p in folder.rglob("*") if p.is_file()}
    results = json.loads(Path(workspace, "reports", name, "results.json").read_text())
    del results["provenance"]["created"]
    return files, results
