"""Which column holds what, from its first rows, where the headings leave that open."""

import re
from collections.abc import Mapping, Sequence

from harness.catalogs.columns.event_types import ISC_EARTHQUAKES, is_earthquake, names_earthquakes
from harness.catalogs.columns.headings import Header, header_of, is_known_name
from harness.catalogs.columns.quantities import SCALE
from harness.catalogs.columns.sample import OF_SOMETHING_ELSE, Sample
from harness.catalogs.columns.time_roles import settle_times
from harness.tables.unknowns import means_unknown

SAMPLED = 60
_MOST_ORIGINS = 8

_RANGES = {"latitude": (-90, 90), "longitude": (-360, 360), "magnitude": (-3, 10)}
_SIDES = {"latitude": {"N", "S"}, "longitude": {"E", "W"}}
_OF_EVENTS = re.compile(r"(evento?|evt|quake|earthquake)(id|no|nr|number|code)?|id(ev|evento?)")
_BLASTS = re.compile(r"\b(blast|explosion)\b", re.IGNORECASE)
_OF_TYPES = re.compile("typ|tipo|class|kind|categ|^et$|art$")


def header_over(
    names: Sequence[str], columns: Sequence[Sequence[str]], mapped: Mapping[str, str | int]
) -> Header:
    """The roles of columns, by the user's mapping, by name, and then by these first fields."""
    header = header_of(names, mapped)
    fields = [[text for text in column if not _is_blank(text)] for column in columns]
    table = Sample(header, fields, mapped)
    settle_times(table)
    _settle_types(table)
    for role in _RANGES:
        _settle_number(table, role)
    _settle_sides(table)
    _settle_id(table)
    _note_fuller_magnitudes(table)
    _settle_depth(table)
    return header


def _is_blank(text: str) -> bool:
    return not text[:1].isdigit() and means_unknown(text)


def _settle_types(table: Sample) -> None:
    header = table.header
    if "type" in table.mapped:
        return
    if "type" in header.positions:
        named = header.rivals.get("type", [header.positions["type"]])
        scales = [at for at in named if table.mostly(at, SCALE.fullmatch)]
        header.assign("type", [at for at in named if at not in scales])
        if scales:
            header.asides.setdefault("magnitude type", scales[0])
        # A column called "type" may as well hold styles of faulting, or how an origin was found.
        at = header.positions.get("type")
        if at is not None and any(is_earthquake(text) is not None for text in table.columns[at]):
            return
    for at in table.free:
        kinds = {text.lower() for text in table.columns[at]}
        if table.mostly(at, lambda text: len(text) < 30 and is_earthquake(text) is not None):
            plain = kinds & {"quarry blast", "explosion"} or any(map(names_earthquakes, kinds))
            if plain or _OF_TYPES.search(table.key(at)):
                table.take("type", [at])
                return
        coded = all(len(kind) == 2 for kind in kinds)
        # SE, DE and SI are also regions' codes.
        coded &= bool(kinds & ISC_EARTHQUAKES - {"se", "de", "si"})
        if "type" not in header.positions and (coded or any(map(_BLASTS.search, kinds))):
            held = "the ISC's codes" if coded else "their types"
            header.notices.append(
                f"events of every type were kept. If {table.named(at)} holds {held}, "
                f"count out its blasts with --column type={at + 1}."
            )


def _settle_sides(table: Sample) -> None:
    """A column of N and S, or E and W, beside the degrees."""
    for role, letters in _SIDES.items():
        if (degrees := table.header.positions.get(role)) is None:
            continue
        side = f"{role}'s side"
        for at in (degrees + 1, degrees - 1):
            if at in table.free and side not in table.header.positions and table.columns[at]:
                is_side = {text.upper() for text in table.columns[at]} <= letters
                table.take(side, [at] * is_side)


def _settle_id(table: Sample) -> None:
    """Where each row is an origin, the id that finds duplicates is the event's, which repeats."""

    def repeats(at: int) -> bool:
        return len(set(table.columns[at])) < len(table.columns[at])

    chosen = table.header.positions.get("id")
    if "id" in table.mapped or (chosen is not None and repeats(chosen)):
        return
    named = (at for at in table.free if _OF_EVENTS.fullmatch(table.key(at)) and repeats(at))
    coded = [at for at in named if table.mostly(at, re.compile(r"\S*\d\S*").fullmatch)]
    # A flag or a sequence's number repeats far more often than an event's id.
    table.take("id", [at for at in coded if _most_alike(table.columns[at]) <= _MOST_ORIGINS][:1])


def _most_alike(texts: Sequence[str]) -> int:
    return max(map(texts.count, texts))


def _named_magnitudes(table: Sample) -> list[int]:
    """Mc is more often a completeness, and Mn a minute."""
    scales = [at for at in table.free if SCALE.fullmatch(table.key(at))]
    scales = [at for at in scales if table.key(at) not in ("mc", "mn")]
    return sorted({*scales, *table.named_among_words("magnitude")})


def _settle_number(table: Sample, role: str) -> None:
    header = table.header
    if role in table.mapped:
        return
    if role in header.positions and role not in header.rivals:
        at = header.positions[role]
        if table.mostly(at, SCALE.fullmatch):
            header.asides.setdefault("magnitude type", at)
        elif not (role == "magnitude" and _holds_words(table, at) and _named_magnitudes(table)):
            return
        header.assign(role, [])
    named = _named_magnitudes(table) if role == "magnitude" else table.named_among_words(role)
    rivals = header.rivals.get(role, [])
    found = [at for at in rivals or named if table.within(at, *_RANGES[role])]
    if rivals and len(found) < len(rivals):  # a blank column may fill further down
        found = [at for at in rivals if at in found or not table.columns[at]] or rivals
    moment = [at for at in found if table.unit(at) == "mw" or re.search("mw|moment", table.key(at))]
    if role == "magnitude":
        # A moment magnitude is best, unless it would lose events that another column has.
        found = sorted(found, key=lambda at: (-len(table.columns[at]), at not in moment))
        found = moment if moment == found[:1] else found
    table.take(role, found)


def _note_fuller_magnitudes(table: Sample) -> None:
    chosen = table.header.positions.get("magnitude")
    if chosen is None or "magnitude" in table.mapped:
        return
    others = [at for at in _named_magnitudes(table) if table.within(at, *_RANGES["magnitude"])]
    fullest = max([chosen, *others], key=lambda at: sum(map(_is_size, table.columns[at])))
    if fullest != chosen:
        table.header.notices.append(
            f"events with nothing in {table.named(chosen)} were counted out. {table.named(fullest)}"
            f" has more magnitudes: to read those, give --column magnitude={fullest + 1}."
        )


def _is_size(text: str) -> bool:
    return text.strip("0.,") != ""


def _settle_depth(table: Sample) -> None:
    """Take a column that can only be the depth, and name one that may be."""
    header, found = table.header, table.header.positions
    if rivals := header.rivals.get("depth"):
        header.assign("depth", [at for at in rivals if not _holds_words(table, at)] or rivals)
    if "depth" in found:
        _note_fuller_depths(table)
    if "depth" in found or not found.keys() >= {"latitude", "longitude", "magnitude"}:
        return
    beside = max(found["latitude"], found["longitude"]) + 1

    def could_be(at: int) -> bool:
        return table.within(at, -10, 750_000 if table.unit(at) == "m" else 750)

    named = table.named_depths()
    named += [at for at in table.free if table.key(at) == "h" and (at == beside or table.unit(at))]
    # Of two solutions in one row, the depth goes with the magnitude or the place that was chosen.
    chosen = (re.match("(.+)(mag|lat)", table.key(found[r])) for r in ("magnitude", "latitude"))
    solution = tuple(prefix[1] for prefix in chosen if prefix)
    fitting = [at for at in named if could_be(at) and table.unit(at) in ("", "km", "км", "m")]
    fitting = [at for at in fitting if table.key(at).startswith(solution)] or fitting
    if len(fitting) == 1:
        table.take("depth", fitting)
        return
    others = [
        at
        for at in table.free
        if (could_be(at) or (_is_vertical(table, at, beside) and table.within(at, -7e5, 7e5)))
        and not (OF_SOMETHING_ELSE.search(table.key(at)) or is_known_name(header.names[at]))
        and not _counts_rows(table.columns[at])
    ]
    others.sort(key=lambda at: (table.unit(at) != "km", at != beside, table.within(at, -10, 10)))
    if likely := [*fitting, *named, *filter(could_be, table.possible_depths()), *others]:
        header.notices.append(
            f"depths are unknown. If {table.named(likely[0])} holds them, map it as the depth "
            f"column: --column depth={likely[0] + 1}."
        )


def _note_fuller_depths(table: Sample) -> None:
    chosen = table.header.positions["depth"]
    others = [at for at in table.named_depths() if table.within(at, -10, 750)]
    if others and not table.columns[chosen] and "depth" not in table.mapped:
        table.header.notices.append(
            f"{table.named(chosen)} opens with no depths. If {table.named(others[0])} holds them, "
            f"give --column depth={others[0] + 1}."
        )


def _holds_words(table: Sample, at: int) -> bool:
    return table.mostly(at, lambda text: text.isascii() and not any(map(str.isdigit, text)))


def _is_vertical(table: Sample, at: int, beside: int) -> bool:
    """Whether its place or its name would suit depths in metres, or heights."""
    return at == beside or re.search("elev|altit|height", table.key(at)) is not None


def _counts_rows(texts: Sequence[str]) -> bool:
    return any(list(texts) == [str(n + first) for n in range(len(texts))] for first in (0, 1))
