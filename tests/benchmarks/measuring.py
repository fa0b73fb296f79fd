"""Timing for the benchmarks. They print ratios measured in one run, and assert no time."""

import subprocess
import sys
import time
from dataclasses import dataclass

# A process inherits its parent's peak memory, so a small one starts it.
_STARTER = """
import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def best_seconds(work, repeats=3):
    """The shortest of several runs of a function."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


@dataclass
class Cost:
    seconds: float
    megabytes: float

    def __str__(self):
        return f"{self.seconds:.2f} s, {self.megabytes:,.0f} MB"


def process_cost(*arguments, cwd=None, python=sys.executable):
    """Wall time and peak memory of a new Python process with these arguments."""
    command = [sys.executable, "-c", _STARTER, python, *arguments]
    seconds, peak = map(float, subprocess.check_output(list(map(str, command)), cwd=cwd).split())
    bytes_a_unit = 1 if sys.platform == "darwin" else 1024
    return Cost(seconds, peak * bytes_a_unit / 1e6)


def command_cost(*arguments, cwd=None):
    """The cost of a whole `harness` command."""
    return process_cost("-m", "harness", *arguments, cwd=cwd)
