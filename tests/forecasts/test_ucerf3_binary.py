import gzip
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from csep.core.catalogs import UCERF3Catalog
from hypothesis import given
from hypothesis import strategies as st

import harness
from harness import InputError
from harness.forecasts.formats.simulations import holds_simulations, read_simulations

START_MS, DAY_MS = 1_577_836_800_000, 86_400_000  # 2020-01-01


def catalog_bytes(version, size, seed=0):
    """Laid out by pyCSEP's own description of the format."""
    rng = np.random.default_rng([seed, size])
    heading = np.zeros(1, UCERF3Catalog._get_header_dtype(version))
    heading["catalog_size"] = size
    if version >= 3:
        heading["sim_start_epoch"], heading["sim_end_epoch"] = START_MS, START_MS + 7 * DAY_MS
    events = np.full(size, 7, UCERF3Catalog._get_catalog_dtype(version))
    events["origin_time"] = np.sort(rng.integers(START_MS, START_MS + 7 * DAY_MS, size))
    ranges = {
        "latitude": (35, 36),
        "longitude": (-118, -117),
        "depth": (0, 20),
        "magnitude": (3, 6),
    }
    for name, ends in ranges.items():
        events[name] = rng.uniform(*ends, size)
    return version.to_bytes(2, "big") + heading.tobytes() + events.tobytes()


def merged(versions, sizes=(3, 0, 5, 1, 0)):
    versions = np.resize(versions, len(sizes)).tolist()
    return len(sizes).to_bytes(4, "big") + b"".join(map(catalog_bytes, versions, sizes))


@pytest.mark.parametrize("name", ["results.bin", "results.bin.gz"])
@pytest.mark.parametrize("versions", [[1], [2], [3], [4], [1, 2, 3]], ids=str)
def test_every_event_is_pycseps(versions, name):
    Path(name).write_bytes(gzip.compress(merged(versions)) if "gz" in name else merged(versions))
    ours, theirs = read_simulations(name), list(UCERF3Catalog.load_catalogs(name))
    assert holds_simulations(name)
    assert (ours.count, bool(ours.events.warnings)) == (len(theirs), versions == [4])
    for number, catalog in enumerate(theirs):
        own, events = ours.events.event_id == str(number), ours.events
        assert events.time[own].astype(int).tolist() == list(catalog.get_epoch_times() * 1000)
        assert events.longitude[own].tolist() == list(catalog.get_longitudes())
        assert events.latitude[own].tolist() == list(catalog.get_latitudes())
        assert events.depth_km[own].tolist() == list(catalog.get_depths())
        assert events.magnitude[own].tolist() == list(catalog.get_magnitudes())


def test_it_is_scored_within_the_period_that_it_states(cli):
    Path("u3.bin").write_bytes(merged([3]))
    harness.write_catalog(harness.Catalog.from_arrays(["2020-01-02"], -117.5, 35.5, 4, 5), "e.csv")
    command = "score u3.bin --catalog e.csv --region=-118,-117,35,36:1 --magnitudes 3:6:1 "
    command += "--max-depth 30 --tests N --json --start 2020-01-01 --end"
    (score,) = cli(*command.split(), "2020-01-08").json["scores"]
    assert [score[key] for key in ("expected", "delta1", "delta2")] == pytest.approx(
        [1.8, 0.6, 0.6]
    )
    cli(*command.split(), "2020-01-10").refused("simulates only")


@pytest.mark.parametrize(("version", "size"), [(1, 2), (2, 40), (3, 2)])
def test_one_catalog_is_a_forecast_only_if_that_is_said(version, size):
    Path("one.bin").write_bytes(catalog_bytes(version, size))
    with pytest.raises(InputError, match="one catalog"):
        read_simulations("one.bin")
    assert len(read_simulations("one.bin", 1).events) == size


def test_a_count_that_looks_like_a_version():
    Path("many.bin").write_bytes((65_536).to_bytes(4, "big") + catalog_bytes(2, 0) * 65_536)
    assert read_simulations("many.bin").count == 65_536


def test_a_file_that_is_cut_or_joined_or_miscounted_is_refused():
    whole = merged([2, 3], (1, 1))
    for damaged in (*(whole[:size] for size in range(1, len(whole), 3)), whole + whole):
        Path("a.bin").write_bytes(damaged)
        with pytest.raises(InputError):
            read_simulations("a.bin")
    Path("a.bin").write_bytes(whole)
    with pytest.raises(InputError, match="holds 2 simulations"):
        read_simulations("a.bin", 3)


@given(
    st.integers(1, 3), st.lists(st.tuples(st.integers(0, 300), st.binary(max_size=8)), max_size=4)
)
def test_damage_gives_only_our_own_error(version, changes):
    data = bytearray(merged([version], (2, 0, 1)))
    for at, new in changes:
        data[at : at + max(1, len(new))] = new
    Path("a.bin").write_bytes(data)
    with suppress(InputError):
        holds_simulations("a.bin")
        events = read_simulations("a.bin").events
        assert (abs(events.latitude) <= 90).all() and np.isfinite(events.magnitude).all()
