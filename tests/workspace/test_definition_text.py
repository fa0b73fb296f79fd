"""A definition's text, as editors save it."""

from pathlib import Path

import pytest

from harness import InputError
from harness.progress import collecting_remarks
from harness.workspace.settings import Definition


def read(text, encoding="utf-8"):
    Path("x.toml").write_bytes(text.encode(encoding))
    return Definition.read(Path("x.toml"))


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ('seed = 1\ntitle = "\\u001b[2J"', "line 2: title: .* control character"),
        ('catalog = ["data\\big.csv"]', "in a path, write /"),
        ('title =\N{NO-BREAK SPACE}"x"', r"The line is 'title =\\xa0"),
        ("a = " + "[" * 5000, "nests too deep"),
    ],
    ids=["escape", "backslash", "no-break space", "nesting"],
)
def test_what_cannot_be_seen_is_named(text, problem):
    with pytest.raises(InputError, match=problem):
        read(text)


def test_a_guessed_code_page_is_remarked_on():
    with collecting_remarks() as remarks:
        assert read('title = "Città"', "cp1252").tables == {"title": "Città"}
    assert "read as cp1252" in remarks[0]
