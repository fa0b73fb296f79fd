"""A program written against a release keeps working."""

import pytest

import harness
from tests.releases import interface
from tests.releases.user_files import write_plate_events


@pytest.mark.cases("interface", "names")
def test_a_name_can_be_used_as_before(release, case, then):
    module, name = case.split(":")
    assert module != "harness" or name in harness.__all__
    now = interface.describe(case)
    for member, words in then.items():
        assert member in now
        if words is None:
            assert now[member] is None, f"{member} must now be called"
        else:
            assert now[member] is not None, f"{member} can no longer be called"
            assert interface.accepts(now[member], words), member


@pytest.fixture(scope="module")
def commands():
    return interface.commands()


@pytest.mark.cases("interface", "flags")
def test_a_command_takes_what_it_took(release, case, then, commands):
    now = commands[case]
    assert set(then) <= set(now)
    for name, traits in now.items():
        assert "required" not in traits or "required" in then.get(name, ""), name
    for name, traits in then.items():
        assert ("switch" in traits) == ("switch" in now[name]), name
        assert "many" not in traits or "many" in now[name], name


@pytest.mark.cases("interface", "commands")
def test_a_command_prints_the_keys_that_it_printed(release, case, then, stored, cli):
    if "plate-events.csv" in then["line"]:
        write_plate_events()
    assert interface.lost_keys(cli(*then["line"].split(), "--json").json, then["keys"]) == []
