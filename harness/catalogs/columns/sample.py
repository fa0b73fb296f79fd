"""The first rows of a table, and what can be asked of each column."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from harness.catalogs.columns.headings import Header, parts_of
from harness.tables.numbers import number_in
from harness.tables.time_shapes import TimeKind, time_kind

# A role's name among other words, as in "MT Depth" or "origin_latitude".
_AMONG_WORDS = {
    "latitude": re.compile(r"latitude|lat$|^lat(deg|dd|n|wgs84)$"),
    "longitude": re.compile(r"longitude|long?$|^long?(deg|dd|e|wgs84)$"),
    "magnitude": re.compile(r"magnitud|mag$|^mag(m[a-z]{1,2}|value|pref\w*)$"),
    "depth": re.compile(r"depth|tiefe|profond|profund|深|dep$|^depk?m$"),
}
_SHORT_FOR_DEPTH = ("cd", "z", "zkm", "hkm")  # CD is a centroid's depth
_NO_HYPOCENTRE = (
    "err|unc|sig|std|type|flag|qual|method|source$|author|count|num|station|water|moho|slab"
)
OF_SOMETHING_ELSE = re.compile(
    rf"{_NO_HYPOCENTRE}|fix|nst|gap|rms|dist|azi|"
    r"min|max|delta|diff|site|main|parent|complete|strike|dip|rake|"
    r"intens|energ|moment|weight|prob|^(e[hxyzr]|er[hz]|d[xyz]|[xyn]|n[or]|nph|mmi|cdi|io|mc|index)$|"
    r"(?<!centro)id$|^unnamed|receiver|^sta?(lat|lon)"
)


@dataclass
class Sample:
    """A header whose roles are being settled, over fields that are not blank."""

    header: Header
    columns: Sequence[Sequence[str]]
    mapped: Mapping[str, str | int]

    @property
    def free(self) -> list[int]:
        taken = {*self.header.positions.values(), *self.header.asides.values()}
        return [at for at in range(len(self.columns)) if at not in taken]

    def key(self, at: int) -> str:
        return parts_of(self.header.names[at])[0]

    def unit(self, at: int) -> str:
        return parts_of(self.header.names[at])[1]

    def mostly(self, at: int, test: Callable[[str], object]) -> bool:
        return 2 * sum(bool(test(text)) for text in self.columns[at]) > len(self.columns[at])

    def within(self, at: int, low: float, high: float) -> bool:
        """Whether it mostly holds numbers, nine in ten of them in this range."""
        read = [number_in(text.removesuffix("km")) for text in self.columns[at]]
        values = [value for value in read if value is not None]
        inside = sum(low <= value <= high for value in values)
        return 2 * len(values) > len(read) and inside >= 0.9 * len(values)

    def kind(self, at: int | None) -> TimeKind | None:
        if at is None or not self.columns[at]:
            return None
        kind, count = Counter(map(time_kind, self.columns[at])).most_common(1)[0]
        return kind if 2 * count > len(self.columns[at]) else None

    def take(self, role: str, found: Sequence[int]) -> None:
        """Give a role on the strength of content, and say so."""
        if found:
            self.header.assign(role, found)
            self.header.notices.append(f"{self.named(found[0])} was read as the {role}.")

    def named(self, at: int) -> str:
        name = self.header.names[at][:40]
        return f"{name!r} (column {at + 1})" if name else f"column {at + 1}"

    def named_among_words(self, role: str) -> list[int]:
        named = (at for at in self.free if _AMONG_WORDS[role].search(self.key(at)))
        return [at for at in named if not OF_SOMETHING_ELSE.search(self.key(at))]

    def possible_depths(self) -> list[int]:
        """Those with "depth" in their names, even beside a word that leaves it in doubt."""
        named = (at for at in self.free if _AMONG_WORDS["depth"].search(self.key(at)))
        return [at for at in named if not re.search(_NO_HYPOCENTRE, self.key(at))]

    def named_depths(self) -> list[int]:
        short = [at for at in self.free if self.key(at) in _SHORT_FOR_DEPTH]
        return self.named_among_words("depth") + short
