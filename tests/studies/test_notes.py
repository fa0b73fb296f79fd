"""A note says only what the run's own values bear out, and open ranges are counted."""

import json
from dataclasses import replace
from math import inf
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import harness
from harness import Catalog
from harness.scoring.consistency import number_test
from harness.studies.papers import kinematics, relm_2013
from harness.studies.papers.boundaries_2004 import causes
from harness.studies.papers.ridges_2002 import targets as ridges
from harness.studies.papers.shift_2007 import california, depths
from harness.studies.rows import NO_CAUSE, Findings, Row


def is_explained(row):
    assert not row.agrees
    return not row.record("study")["note"].removeprefix(f"{row.note}; ").startswith(NO_CAUSE)


@pytest.mark.parametrize("side", [1, -1])
def test_a_control_closes_a_gap_by_agreeing_or_by_passing_the_published_value(side):
    row = Row("n", 100, 100 + 20 * side, 5)
    closed = [row.is_closed_by(100 + gap * side) for gap in (30, 6, 5, 0, -30, np.nan)]
    assert closed == [False, False, True, True, True, False]


def test_open_ranges_are_counted_by_side_everywhere_and_older_results_still_draw(cli, monkeypatch):
    rows = [Row.within("corner", 8, value, 7.5, inf) for value in (9, 12, 7.6, 7)]
    rows += [Row.within("beta", 0.6, 0.65, 0.5, 0.7), Row("events", 10, 10, 0)]
    monkeypatch.setattr(relm_2013, "run", lambda: Findings(rows))
    found = cli("reproduce", "relm-2013", "--json").json
    sides = [row["open_range"] for row in found["rows"]]
    assert sides == ["our side", "our side", "other side", "other side", None, None]
    counts = {"rows": 6, "agreeing": 5, "open_on_our_side": 2, "open_on_other_side": 1}
    assert found["tally"] == counts
    ours = "5 of 6 rows agree. In 2 of those the range has no limit on the side"
    page = Path(found["pages"][0])
    for text in (cli("reproduce", "relm-2013").out, page.read_text()):
        assert ours in text
        assert "In 1 the range has one limit only" in text
    stored = page.with_name("results.json")
    saved = json.loads(stored.read_text())
    assert saved.pop("tally") == counts
    for row in saved["rows"]:
        del row["open_range"]
    stored.write_text(json.dumps(saved))
    text = harness.write_report(stored).read_text()
    assert ours in text
    assert "other side" not in text


@pytest.mark.parametrize(("share", "words"), [(0.7, "-30%"), (1.4, "+40%")])
def test_the_ridges_moment_is_called_lower_or_higher_as_it_is(share, words):
    def analysis(thickness_for_their_moment):
        unit = np.array([1.31e20 / thickness_for_their_moment])
        return SimpleNamespace(
            corner_of_step=None,
            selection=SimpleNamespace(steps=SimpleNamespace(speed_mm_a=np.zeros(1))),
            budget=SimpleNamespace(
                recorded_nm_per_m=lambda _: unit, observed_nm=np.array([share * 1.31e20])
            ),
        )

    row = Row("d0", 663, 663 * share, 120)
    assert words in ridges._with_thickness_cause(row, analysis(663)).cause
    assert is_explained(ridges._with_thickness_cause(row, analysis(663)))
    assert not is_explained(ridges._with_thickness_cause(row, analysis(row.computed)))


def test_a_wider_reach_explains_only_a_moment_that_is_too_low():
    wider = replace(Catalog.from_arrays(["1990", "1991"], 0, 0, 7.0), moment_nm=np.full(2, 3e19))
    ours = wider.take(slice(1))
    moment = ours.moment_nm.sum()
    low, high = (Row("moment", share * moment, moment, 0.1 * moment) for share in (2, 0.5))
    assert is_explained(ridges._with_reach_cause(low, ours, wider))
    assert not is_explained(ridges._with_reach_cause(low, ours, ours))
    assert not is_explained(ridges._with_reach_cause(high, ours, wider))


def test_shifts_notes_turn_with_its_values():
    theirs = number_test(48, 90)
    lower, higher = (
        california._verdict_row("", *pair)
        for pair in ((number_test(48, 45), theirs), (number_test(99, 99), theirs))
    )
    assert (is_explained(lower), "-50%" in lower.cause) == (True, True)
    assert (is_explained(higher), "+10%" in higher.cause) == (False, True)
    assert is_explained(california._forecast_row("", 100, 60, [55, 75]))
    assert not is_explained(california._forecast_row("", 100, 60, [55, 65]))
    for counts, explained in (([860, 1020, 120], True), ([1200, 600, 200], False)):
        sample = np.repeat([10.0, 50, 90], counts)
        row = depths._subduction_row(sample)
        assert is_explained(row) == explained


def test_the_inversions_notes_turn_with_its_values():
    assert is_explained(kinematics._count_row("", 100, 60, 55, 0))
    assert not is_explained(kinematics._count_row("", 100, 60, 95, 0))
    assert "+50%" in kinematics._count_row("", 100, 160, 150, 0).cause
    misfits = dict.fromkeys(
        ["gps", "gps_mm_a", "stress", "stress_degrees", "slip_rates", "slip_rates_mm_a"], 1.0
    )
    for strain, explained in ((1.1, True), (1.9, False)):
        summary = {
            "misfits": misfits | {"continuum_mean_per_s": 6e-16, "continuum": strain},
            "floor_mm_a": 0.3,
            "weights": {"strain_rate_per_s": 1e-15},
        }
        assert is_explained(kinematics._misfit_rows(summary)[-1]) == explained
    rates = {"geologic": [1.0, 5, 9], "neokinema": [4.0, 5, 3], "length_km": [1.0, 1, 1]}
    rates |= {"sigma": [1.0, 1, 1], "name": list("abc")}
    for ours, explained in (([1.0, 5, 8], True), ([1.0, 25, 40], False)):
        arrays = {key: np.array(values) for key, values in (rates | {"ours": ours}).items()}
        assert is_explained(kinematics._slip_rows(arrays)[0]) == explained


@pytest.mark.parametrize(
    ("quantity", "published", "low", "high"),
    [
        ("Counts: SUB events of 1900-1975", 200, 100, 300),
        ("Table 3: SUB events of 1900-1976", 200, 100, 300),
        ("Table 3: CRB events of 1900-1976", 9, 8, 10),
        ("Table 2: OSR scaled rate above m 6.99", 0.01, 0.006, 0.02),
    ],
)
def test_the_early_catalog_explains_only_what_it_lacks(quantity, published, low, high):
    early = Catalog.from_arrays(np.full(290, np.datetime64("1950")), 0, 0, 7.5, 10)
    century = SimpleNamespace(
        events=early,
        probabilities=np.full((290, 8), 0.3),
        boundary_class=np.full(290, "CTF"),
        in_orogen=np.zeros(290, bool),
    )
    rows = [Row(quantity, published, value, 0.05 * published) for value in (low, high)]
    explained = causes.explained(rows, causes.early_causes(century, early))
    assert list(map(is_explained, explained)) == [True, False]


def test_chance_is_no_cause_unless_a_draw_reaches_the_published_value():
    row = Row.within("corner", 7.14, 6.7, 6.76, inf)
    assert is_explained(causes._by_draw("chance", [6.5, 7.3])(row))
    assert not is_explained(causes._by_draw("chance", [6.69, 6.71])(row))
