"""The long-term model: whole commands, growth with the catalog, and reuse between windows."""

import tempfile
from dataclasses import replace

from harness.models.long_term.model import LongTerm
from harness.times import Window
from tests.benchmarks.measuring import best_seconds, command_cost
from tests.known_catalogs import Truth, request_of

COMMANDS = {
    "California": ("relm", "2021", ["comcat-california"], "30 s"),
    "Italy": ("italy", "2010", ["cpti04", "horus"], "30 s"),
    "the globe at 0.1°": ("global:0.1", "2020", ["gcmt"], "90 s and 2,000 MB"),
}


def commands():
    for name, (region, year, catalogs, target) in COMMANDS.items():
        arguments = ["--region", region, "--start", year, "--end", int(year) + 5, "-o", "f.h5"]
        arguments += [word for catalog in catalogs for word in ("--catalog", catalog)]
        with tempfile.TemporaryDirectory() as folder:
            cost = command_cost("forecast", "long-term", *arguments, cwd=folder)
        print(f"{name}: {cost} (target: {target})")


def growth():
    earlier = None
    for rate in (50, 500, 5000):
        request = request_of(Truth(rate=rate, triggered=0.5).catalog(1))
        seconds = best_seconds(lambda request=request: LongTerm().forecast(request), 2)
        ratio = f", {seconds / earlier:.1f} times as long (target: 15)" if earlier else ""
        print(f"{len(request.history):,} events: {seconds:.2f} s{ratio}")
        earlier = seconds


def reuse():
    request, model = request_of(Truth(rate=500, triggered=0.5).catalog(1)), LongTerm()
    first, second = (
        replace(request, window=Window.between(*years))
        for years in (("2015", "2020"), ("2020", "2025"))
    )
    alone = best_seconds(lambda: LongTerm().forecast(second), 1)
    model.forecast(first)
    after = best_seconds(lambda: model.forecast(second), 1)
    print(f"a window alone: {alone:.2f} s; after the one before it: {after / alone:.0%} of that")


def main():
    growth()  # first, since it compiles the kernels
    reuse()
    commands()


if __name__ == "__main__":
    main()
