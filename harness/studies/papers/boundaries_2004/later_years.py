"""The calibration repeated on 1977-2019, beside the published one."""

from collections.abc import Iterator, Sequence

from scipy.stats import binomtest

from harness.studies.papers.boundaries_2004 import published
from harness.studies.papers.boundaries_2004.comparison import label
from harness.studies.rows import Table
from harness.tectonics.calibration.coupling import ClassCalibration

_CONSTANTS = ("beta", "corner_magnitude", "moment_rate_nm_s", "coupled_thickness_km")
_LEVEL = 0.05


def moved_table(first: Sequence[ClassCalibration], later: Sequence[ClassCalibration]) -> Table:
    return Table(
        "The calibration repeated on 1977-2019",
        ["class", "constant", "published", "1977-2002", "1977-2019", "change", "moved", "test"],
        [
            row
            for column, both in enumerate(zip(first, later, strict=True))
            for row in _rows(column, *both)
        ],
    )


def moved_remark(table: Table, later: Sequence[ClassCalibration]) -> str:
    moved = [f"{row[0]} {row[1]} ({row[2]} to {row[4]})" for row in table.rows if row[6] == "yes"]
    return (
        f"Repeated on 1977-2019, {len(moved)} of {len(table.rows)} constants have moved: "
        f"{'; '.join(moved) or 'none'}. A rate has moved if the added years differ from the "
        "paper's years at the 5% level of a Poisson test, which aftershocks make too ready to say "
        "so. Another constant has moved if it has left the published 95% range. The change is "
        "from our own value for the paper's years, so that it shows the added years alone. "
        + " ".join(warning for each in later for warning in each.warnings)
    )


def _rows(column: int, first: ClassCalibration, later: ClassCalibration) -> Iterator[list[str]]:
    def row(key: str, value: float, moved: bool, test: str) -> list[str]:
        then, now = before[key], after[key]
        change = f"{now - then:+.2f}" if key in _CONSTANTS[:2] else f"{now / then - 1:+.0%}"
        numbers = (f"{number:.3g}" for number in (value, then, now))
        name = label(key).split(",")[0]
        return [first.subcatalog.name, name, *numbers, change, "yes" if moved else "no", test]

    before, after = first.record(), later.record()
    events = published.TABLE_5["events"][column]
    assert isinstance(events, int | float)
    chance = binomtest(round(first.events), round(later.events), first.years / later.years).pvalue
    yield row("events_a_year", events / first.years, chance < _LEVEL, f"p = {chance:.1g}")
    for key in _CONSTANTS:
        cell = published.TABLE_5[key][column]
        assert isinstance(cell, tuple)
        value, low, high = cell
        limits = f"{low:.3g} to {high:.3g}".replace("inf", "open")
        yield row(key, value, not low <= after[key] <= high, limits)
