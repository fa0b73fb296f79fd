"""`harness aftershocks` as a whole command, on a regional and a global catalog."""

import tempfile

from tests.benchmarks.measuring import command_cost

CASES = {
    "Ridgecrest after a day": ("comcat-california", "2019-07-06T03:19", "2019-07-07T03:20"),
    "Ridgecrest after a year": ("comcat-california", "2019-07-06T03:19", "2020-07-06"),
    "Tohoku after an hour": ("comcat-global", "2011-03-11T05:46", "2011-03-11T06:46:24"),
    "Tohoku after a month": ("comcat-global", "2011-03-11T05:46", "2011-04-11"),
}


def main():
    print("Target: under 10 s.")
    for name, (catalog, mainshock, issued) in CASES.items():
        command = "aftershocks", "--catalog", catalog, "--mainshock", mainshock, "--issued", issued
        with tempfile.TemporaryDirectory() as folder:
            table, page = command_cost(*command), command_cost(*command, "-o", folder)
        print(f"{name}: {table}; with the page and files, {page}")


if __name__ == "__main__":
    main()
