"""The branching engine: its pair sum beside an exact one, its growth, commands and simulations."""

import math
import sys
import time

import numba
import numpy as np

import harness
from harness.api.issuing import History, prepare
from harness.models.branching.fitting import Method, fit_branching
from harness.models.branching.sums.pairs import Past
from harness.times import Window
from harness.workspace.folder import Workspace
from tests.benchmarks.measuring import command_cost
from tests.fault_catalogs import REGION, THRESHOLD, WINDOW, on_faults

ONE_IN = 50


def cpu_seconds(work):
    started = time.process_time()
    return work(), time.process_time() - started


@numba.njit(fastmath=True)
def all_pairs(day, place, born, centre, laws):
    rates = np.zeros(len(day))
    for j in range(len(day)):
        for i in range(np.searchsorted(born, day[j])):
            amplitude, c, p, decay, width2, rho, own, other, lead, power = laws[i]
            t, r2 = day[j] - born[i], 0.0
            for axis in range(3):
                r2 += (place[j, axis] - centre[i, axis]) ** 2
            fall = p * math.log(t + c) + decay * t + (1 + rho) * math.log(1 + r2 / width2)
            fall += power * math.log(1 + own / t + other / (t + lead))
            rates[j] += amplitude * rho / (math.pi * width2) * math.exp(-fall)
    return rates


def beside_all_pairs():
    """Rows cost the same whatever their neighbours, so evenly spread ones stand for all."""
    events, window = harness.read_catalog("npp-comcat"), Window.between("1981", "2007")
    fit, seconds = cpu_seconds(lambda: fitted(events, window, 2.5, None, "etas"))
    broods = fit.parameters.follower()(events)
    delays, scatter = broods.delays, broods.scatter
    columns = delays.amplitude, delays.c, delays.p, delays.decay, scatter.width2, scatter.rho
    laws = np.column_stack(np.broadcast_arrays(*columns, *vars(broods.misses).values()))
    rows = np.flatnonzero(fit.sample.counted)[::ONE_IN]
    day, place = broods.day[rows], broods.centre_km[rows]
    all_pairs(day[:1], place[:1], broods.day, broods.centre_km, laws)
    exact, slow = cpu_seconds(lambda: all_pairs(day, place, broods.day, broods.centre_km, laws))
    quiet = fit.background(events.take(rows))
    of_fit = quiet / fit.independence[::ONE_IN]
    of_score = quiet + Past(broods.day, broods.centre_km).rates(broods, day, place)
    fast = cpu_seconds(lambda: fit.likelihood(fit.peak.values))[1]
    print(f"etas on {len(fit.events):,} events of npp-comcat: the fit takes {seconds:.1f} s of CPU")
    print(f"  one evaluation with its gradient {fast:.2f} s; all pairs {ONE_IN * slow:.0f} s")
    for name, rates in (("fit", of_fit), ("score", of_score)):
        error = np.log(rates / (quiet + exact))
        print(
            f"  a {name}'s error in nats: {error.mean():+.5f} an event (standard error "
            f"{error.std() / len(error) ** 0.5:.5f}), scatter {error.std():.4f}"
        )


def fitted(events, window, threshold, region, kernel):
    return fit_branching(events, window, threshold, region=region, method=Method(kernel=kernel)).all


def growth():
    """In the same area and years, so that the close pairs grow a hundredfold."""
    for kernel in ("2010", "etas", "short-term"):
        costs = []
        for independent in (100, 2500, 25_000):  # the first compiles
            truth = "2010" if kernel == "2010" else "etas"
            events = on_faults(np.random.default_rng(1), truth, independent)
            work = lambda: fitted(events, WINDOW, THRESHOLD, REGION, kernel)  # noqa: B023, E731
            costs.append((len(events), cpu_seconds(work)[1]))
        (few, short), (many, long) = costs[1:]
        print(
            f"{kernel}: {few:,} events {short:.1f} s of CPU; {many:,} events {long:.1f} s; "
            f"{10 * long / short * few / many:.1f} times as long for ten times the events"
        )


def simulations():
    month, past = Window.between("2019-07-07", "2019-08-07"), History("comcat-california", "2008")
    for start, window in (
        ("a quiet", Window.between("2018-01", "2018-02")),
        ("Ridgecrest's", month),
    ):
        named, request = prepare(
            "short-term", "relm", window, "3.95:8.95:0.1", None, past, Workspace.at()
        )
        updater, rng = named.model.start(request), np.random.default_rng(1)
        updater.simulate(window, 1, rng)
        batches = lambda: [len(updater.simulate(window, 2000, rng).run) for _ in range(5)]  # noqa: B023, E731
        counts, seconds = cpu_seconds(batches)
        print(
            f"10,000 simulations of {start} month: {sum(counts):,} events, {seconds:.1f} s of CPU"
        )


def commands():
    years = "--parents-from", 1971, "--start", 1981, "--end", 2007
    for kernel in ("2010", "etas", "short-term"):
        cost = command_cost(
            "fit", "branching", "--catalog", "npp-comcat", *years, "--kernel", kernel
        )
        print(f"harness fit branching --kernel {kernel} on npp-comcat, with intervals: {cost}")


def main(*parts):
    print(__doc__)
    for part in parts or ("beside_all_pairs", "growth", "simulations", "commands"):
        globals()[part]()


if __name__ == "__main__":
    main(*sys.argv[1:])
