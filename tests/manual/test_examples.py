"""The tutorials run as printed, and the generated reference is current. `make docs` renews both."""

import re

import pytest

from tests.manual import api_reference, examples


@pytest.mark.parametrize("page", examples.TUTORIALS, ids=lambda page: page.stem)
def test_a_tutorial_gives_the_values_and_pictures_that_it_shows(page):
    done = examples.run(page)
    assert done.text == page.read_text(), "run `make docs`, and check the words around the values"
    assert len(done.figures) == len(re.findall(r"^!\[", done.text, re.MULTILINE)) > 0


def test_the_first_example_is_under_fifteen_lines():
    code = examples.python_of(examples.ROOT / "docs/tutorials/first-forecast.md")
    assert "harness.score(" in code
    assert len(code.splitlines()) < 15


def test_the_reference_of_the_api_is_current():
    assert api_reference.PAGE.read_text() == api_reference.text(), "run `make docs`"
