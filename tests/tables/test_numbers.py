import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from harness.tables.fields import Fields
from harness.tables.numbers import numbers
from harness.tables.quick_numbers import quick_columns


@given(
    st.lists(st.from_regex(r"-?[0-9]{1,12}(\.[0-9]{0,9})?(e-?[0-9])?", fullmatch=True), min_size=1)
)
def test_numbers_are_those_of_float_to_the_last_bit(texts):
    fields = Fields.of_rows("x", ["depth"], {row: [text] for row, text in enumerate(texts)})
    assert numbers(fields, "depth").tobytes() == np.array(list(map(float, texts))).tobytes()


@given(st.integers(0, 2**32), st.sampled_from([9, 10]), st.sampled_from(["{!r}", "{:+.16E}"]))
def test_the_quick_parser_agrees_with_float(seed, width, form):
    rng = np.random.default_rng(seed)
    rows = rng.choice(["1", "1.0", "-120.25", "10"], (4, width))[rng.integers(0, 4, 30)].tolist()
    for row in rows:
        row[8] = form.format(10 ** rng.uniform(-320, 20))
    lines = (rng.choice([" ", "\t", "   "]).join(row) + rng.choice(["", " ", "\n"]) for row in rows)
    parsed = quick_columns("\n".join(lines), width, None)
    assert parsed.T.tolist() == [[float(text) for text in row] for row in rows]


def test_the_quick_parser_does_not_let_a_long_row_make_up_for_a_short_one():
    assert quick_columns("0 1 0 1 0 30 5 6 1\n1 0 1 0 1 0 30 6 7 1 1\n", 10, None) is None
