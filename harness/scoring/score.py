"""The outcome of one test, and the settings that all tests share."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import cast

from harness.errors import InputError, unknown_name
from harness.scoring.records import Details, ScoreRecord, Verdict

SIGNIFICANCE = 0.05
USUAL_POWER = 0.8
LIKELIHOOD_TESTS = ("L", "CL", "S", "M")
BINARY_TESTS = ("BS", "BCL", "Brier")
CATALOG_ONLY_TESTS = ("PL", "RM", "MLL")
CONSISTENCY_TESTS = ("N", *LIKELIHOOD_TESTS, "NBD", *BINARY_TESTS, *CATALOG_ONLY_TESTS)
COMPARISON_TESTS = ("T", "W", "BT")
INFORMATION_SCORES = ("I0", "I1")
DIAGRAMS = ("ROC", "Concentration", "Molchan")
SERIES = ("Pairs", "Sequential", "Calibration")
"""These fill sections of their own in the results, and not `scores`."""
TESTS_ALONE = CONSISTENCY_TESTS + INFORMATION_SCORES + DIAGRAMS
KNOWN_TESTS = CONSISTENCY_TESTS + COMPARISON_TESTS + INFORMATION_SCORES + DIAGRAMS + SERIES
DEFAULT_TESTS = ("N", *LIKELIHOOD_TESTS, "T", "W", *INFORMATION_SCORES)
DEFAULT_SIMULATIONS = 10_000


@dataclass(frozen=True)
class Score:
    """A value that is not finite stays so here, and `note` says why."""

    test: str
    observed: int
    expected: float
    statistic: float
    quantile: float
    verdict: Verdict
    note: str | None = None
    extra: Details = field(default_factory=lambda: Details())

    def noting(self, note: str) -> "Score":
        """This score with one more remark."""
        return replace(self, note=f"{self.note}; {note}" if self.note else note)

    def adding(self, details: Details) -> "Score":
        return replace(self, extra={**self.extra, **details})

    def record(self) -> ScoreRecord:
        """The flat record of results.json, in which a value that is not finite is None."""
        values = {**vars(self), **self.extra}
        del values["extra"]
        finite = {
            key: None if isinstance(value, float) and not math.isfinite(value) else value
            for key, value in values.items()
        }
        return cast(ScoreRecord, finite)


def checked_tests(names: Iterable[str]) -> tuple[str, ...]:
    """Test names in any letter case, each once.

    >>> checked_tests(["n", " cl", "N"])
    ('N', 'CL')
    """
    spelling = {test.upper(): test for test in KNOWN_TESTS}
    given = (name.strip().upper() for name in names if name.strip())
    tests = tuple(dict.fromkeys(spelling.get(name, name) for name in given))
    for test in tests:
        if test not in KNOWN_TESTS:
            raise unknown_name("test", test, KNOWN_TESTS)
    if not tests:
        raise InputError(f"no test is named. Choose among {', '.join(KNOWN_TESTS)}.")
    if "Calibration" in tests and not set(tests) & set(CONSISTENCY_TESTS):
        raise InputError("Calibration tests the quantiles of other tests. Name one too, such as N.")
    return tests
