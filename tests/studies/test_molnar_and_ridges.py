from pathlib import Path

from harness.studies.papers import ridges_2002


def test_molnar_needs_no_data_and_misses_only_by_rounding(cli):
    found = cli("reproduce", "molnar-1979", "--json").json
    assert len(found["rows"]) == 40
    assert all(row["agrees"] or "rounds to" in row["note"] for row in found["rows"])
    assert len(list(Path(found["pages"][0]).with_name("figures").iterdir())) == 3


def test_ridges_keep_the_papers_rules_and_each_miss_has_a_cause(real_data):
    rows = {row.quantity: row for row in ridges_2002.run().rows}
    luzon = rows["Transforms: largest magnitude"]
    assert (round(luzon.computed, 1), luzon.agrees) == (7.7, False)
    assert luzon.cause.endswith("without the 1990 Luzon earthquake the value is 7.39")
    misses = [row for row in rows.values() if not row.agrees]
    assert all(row.cause and "no cause" not in row.cause for row in misses)
    assert sum("Luzon" not in row.cause for row in misses) <= 3
