"""Running another program to its end, within a time limit."""

import os
import signal
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from harness.errors import RunError

_LOG_TAIL_BYTES = 600


def run_to_end(
    arguments: Sequence[str],
    folder: Path,
    time_limit_s: float,
    variables: Mapping[str, str | None] | None = None,
    called: str = "the program",
) -> str:
    """Returns the end of what it printed. A variable that is None is taken from its environment."""
    # The data folder holds the later events; the program is not told where it is.
    changed = {**os.environ, "HARNESS_DATA": None, **(variables or {})}
    with tempfile.TemporaryFile() as log:
        try:
            child = subprocess.Popen(
                arguments,
                cwd=folder,
                env={key: value for key, value in changed.items() if value is not None},
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        except (OSError, ValueError) as error:
            raise RunError(f"{arguments[0]!r} could not be started ({error}).") from None
        try:
            status = child.wait(time_limit_s)
        except subprocess.TimeoutExpired:
            raise RunError(
                f"{called} was stopped at its time limit of {time_limit_s:g} s."
            ) from None
        finally:
            _stop_with_its_children(child)
        log.seek(max(0, log.seek(0, os.SEEK_END) - _LOG_TAIL_BYTES))
        printed = log.read().decode(errors="replace").strip()
    if status:
        tail = printed.splitlines()[-3:]
        said = f" It said: {' / '.join(map(str.strip, tail))}" if tail else ""
        raise RunError(f"{called} ended with status {status}.{said}")
    return printed


def _stop_with_its_children(child: subprocess.Popen[bytes]) -> None:
    if hasattr(os, "killpg"):
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(child.pid, signal.SIGKILL)
    child.kill()
    child.wait()
