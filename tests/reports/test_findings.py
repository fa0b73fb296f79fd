from harness.reports.findings import findings


def gain(verdict, blocks, baseline="base"):
    values = {"statistic": 0.5, "lower": 0.1, "upper": 0.9, "verdict": verdict, "note": None}
    return {
        **values,
        "baseline": baseline,
        "bootstrap": {"lower": blocks[0], "upper": blocks[1], "note": "too few"},
    }


def text_of(
    blocks=(0.1, 0.9),
    ranks=(1, 2),
    pooled_number="pass",
    failed=(),
    holm=None,
    method=None,
    standing=(),
    undefined=(),
    years=None,
):
    windows = [
        {
            "window_start": f"{year}-01-01T00:00:00Z",
            "window_end": f"{year + 1}-01-01T00:00:00Z",
            "pooled": True,
        }
        for year in (2000, 2001)
    ]
    counts, lead = {"observed": 40, "expected": 60.0}, gain("better", blocks)
    lead |= {"years_needed": years, "detectable_gain": 0.8}
    if holm:
        lead |= {"holm_verdict": "undecided", "holm_tests": 6}
    ranking = [
        {
            "rank": ranks[0],
            "model": "new",
            **counts,
            "lead_over_next": lead,
            "scores": {"T": lead, "N": {"verdict": pooled_number}},
        },
        {"rank": ranks[1], "model": "base", **counts, "scores": {"N": {"verdict": "pass"}}},
    ]
    scores = [
        {
            "model": "base" if method else "new",
            **window,
            "test": test,
            **({"method": method} if method else {}),
            "verdict": "fail" if (test, n) in failed else "pass",
            **({"verdict": "undefined"} if (test, n) in undefined else {}),
            **({"holm_verdict": holm, "holm_tests": 8} if holm else {}),
            **({"holm_verdict": "fail"} if (test, n) in standing else {}),
        }
        for n, window in enumerate(windows)
        for test in ("N", "L", "CL", "S")
    ]
    results = {"ranking": ranking, "windows": windows, "scores": scores}
    return " ".join(findings({**results, "experiment": {"baseline": "base"}}))


def test_a_gain_is_significant_only_if_the_sequences_agree():
    assert "Significantly better than base: new" in text_of()
    doubtful = text_of(blocks=(-0.1, 1.1))
    assert "Significantly" not in doubtful
    assert "best, but its lead over base could be chance" in doubtful
    assert "too few sequences for a verdict: new" in text_of(blocks=(None, None))


def test_the_years_that_a_lead_needs_are_given_only_while_they_mean_something():
    assert "would take about 530 years" in text_of(blocks=(-0.1, 1.1), years=534)
    text = text_of(blocks=(-0.1, 1.1), years=7.3e7)
    assert "could not be shown even with 1,000 years of data" in text
    assert "73," not in text


def test_a_lead_with_no_interval_still_has_its_size():
    assert "is +0.50 nats, with no interval (too few)." in text_of(blocks=(None, None))


def test_a_count_that_fails_only_over_all_windows_is_told():
    assert "new expected too many earthquakes" in text_of(pooled_number="fail")


def test_a_joint_failure_is_told_unless_a_part_explains_it_in_that_window():
    assert "L-test" not in text_of(failed=[("S", 0), ("CL", 0), ("L", 0)])
    assert "CL-test, 2001" in text_of(failed=[("S", 0), ("N", 1), ("CL", 1)])


def test_models_of_zero_likelihood_are_not_ranked():
    assert "none can be ranked" in text_of(ranks=(None, None))


def test_what_holms_correction_undoes_is_told():
    text = text_of(failed=[("S", 0)], holm="pass")
    assert "not once the 6 comparisons between models are allowed for: new" in text
    assert "Among its 8 tests, that could be chance" in text
    assert "rejection stands" in text_of(failed=[("S", 0)], holm="fail")


def test_a_bin_that_no_simulation_reached_is_no_significant_loss():
    assert "Significantly" in text_of(ranks=(1, None))
    text = text_of(ranks=(1, None), method="catalog")
    assert "Unranked" in text
    assert "Significantly" not in text


def test_what_stands_is_said_of_the_failures_that_are_named():
    def text(failed, standing):
        return text_of(failed=failed, holm="pass", standing=standing)

    s, joint, n = ("S", 0), ("L", 0), ("N", 1)
    assert "The rejection stands" in text([s, joint], [s])
    assert (
        "does not stand after allowing for its 8 tests, but its failure of the L-test in 2000 does"
        in text([s, joint], [joint])
    )
    assert "Part of that stands after allowing for its 8 tests: the N-test in 2001" in text(
        [s, n], [n]
    )


def test_a_test_with_no_verdict_is_not_called_passed():
    assert "new passed every consistency test in each window." in text_of()
    text = text_of(undefined=[("CL", 1), ("S", 1)])
    assert "new passed 6 of 8 consistency tests; the rest (CL and S) gave no verdict." in text
    assert "every" not in text
