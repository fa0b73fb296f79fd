"""The ranking and its meaning in plain words, for the page, the summary and the terminal."""

import math

from harness.evaluation.records import (
    Document,
    FailureRecord,
    Standing,
    as_scored,
    status_of,
)
from harness.plots.labels import (
    count_text,
    doubt_of,
    every_text,
    final_verdict,
    gain_text,
    interval_text,
    period_text,
    signed,
)
from harness.reports.progress import status_sentences
from harness.scoring.comparison import GAIN_PARTS
from harness.scoring.records import ScoreRecord, WindowScore
from harness.scoring.score import CONSISTENCY_TESTS
from harness.wording import counted, listed

RANKING_HEADER = (
    "Rank",
    "Model",
    "Information gain per earthquake",
    "95% interval",
    "Expected",
    "Tests passed",
)
_FEW_EVENTS = 30
_MOST_YEARS = 1000  # beyond it, the figure only says that the gain is next to nothing
_WHAT_FAILED = {
    "N": "number",
    "S": "locations",
    "M": "magnitudes",
    "L": "the joint likelihood",
    "CL": "locations and magnitudes together",
    "NBD": "number, even with the variance of past counts",
    "PL": "number and locations together",
    "RM": "magnitudes",
    "MLL": "magnitudes",
    "BS": "the active cells",
    "BCL": "the active bins",
    "Brier": "the squared error of its probabilities",
}


def scope(results: Document) -> str:
    """One sentence on what was forecast, and on which catalog."""
    experiment, catalog, windows = results["experiment"], results["catalog"], results["windows"]
    end = max(window["window_end"] for window in windows)
    period = period_text({"window_start": windows[0]["window_start"], "window_end": end})
    top, bottom = experiment["depth_km"]
    about = f" ({catalog['description']})" if catalog["description"] else ""
    updated = f", updated {every_text(experiment['update'])}" if experiment["update"] else ""
    where = _where(experiment["region"], experiment["cells"])
    targets = counted(catalog["targets"], "earthquake")
    if all(status_of(window) == "pending" for window in windows):
        targets = "Forecasts of earthquakes"
    elif any(w.get("scored_until", w["window_end"]) != w["window_end"] for w in windows):
        targets = f"So far, {targets}"
    return (
        f"{targets} of magnitude "
        f"{experiment['magnitude_edges'][0]:g} and above, {top:g} to {bottom:g} km deep, "
        f"{where}; {period} in {counted(len(windows), 'window')}{updated}. "
        f"Catalog: {catalog['name']}{about}."
    )


def _where(region: str, cells: int) -> str:
    """A region that was read from a forecast's file has no name.

    >>> _where("the globe at 0.5°", 259200), _where("Italy", 8993), _where("", 8993)
    ('worldwide in cells of 0.5°', 'in Italy', 'in 8,993 cells')
    """
    region = region or counted(cells, "cell")
    cell = region.removeprefix("the globe at ")
    return f"in {region}" if cell == region else f"worldwide in cells of {cell}"


def consistency_scores(results: Document, model: str) -> list[WindowScore]:
    """A model's consistency tests that reached a verdict."""
    return [
        score
        for score in results["scores"]
        if score["model"] == model and score["verdict"] in ("pass", "fail")
    ]


def ranking_rows(results: Document) -> list[list[str]]:
    rows = []
    for entry in results["ranking"]:
        gain, tests = entry["scores"].get("T"), consistency_scores(results, entry["model"])
        passed = sum(score["verdict"] == "pass" for score in tests)
        rows.append(
            [
                str(entry["rank"] or "-"),
                entry["model"],
                gain_text(gain) if gain else "baseline",
                _ranking_interval(gain) if gain else "",
                count_text(entry["expected"]),
                f"{passed} of {len(tests)}" if tests else "none run",
            ]
        )
    return rows


def _ranking_interval(gain: ScoreRecord) -> str:
    return (
        "too few sequences"
        if doubt_of(gain) == "few sequences"
        else interval_text(gain["bootstrap"])
    )


def failure_notices(results: Document) -> list[str]:
    """A sentence for each model that broke, with its first error."""
    first: dict[str, FailureRecord] = {}
    for failure in results["failures"]:
        first.setdefault(failure["model"], failure)
    return [
        f"{model} failed in {period_text(failure)}, and is left out: {failure['error']}"
        for model, failure in first.items()
    ]


def findings(results: Document) -> list[str]:
    """Sentences on who won, how surely, and who failed what; then on what is still to come."""
    if not results["ranking"]:
        return status_sentences(results)
    headline, *others = _on_the_scores(as_scored(results))
    return [headline, *status_sentences(results), *others]


def _on_the_scores(results: Document) -> list[str]:
    observed = results["ranking"][0]["observed"]
    if not observed:
        sentences = ["No target earthquake occurred, so the models cannot be ranked."]
    else:
        sentences = _on_the_ranking(results)
    sentences += _on_consistency(results)
    if 0 < observed < _FEW_EVENTS:
        sentences.append(
            f"With only {counted(observed, 'earthquake')} the tests are weak: a pass says little."
        )
    if not all(window["pooled"] for window in results["windows"]):
        pooled = [window for window in results["windows"] if window["pooled"]]
        sentences.append(
            f"The windows overlap. So that no event counts twice, the ranking and the figures use "
            f"{len(pooled)} of them, with {counted(observed, 'earthquake')}."
        )
    return sentences


def _on_the_ranking(results: Document) -> list[str]:
    ranking, baseline = results["ranking"], results["experiment"]["baseline"]
    first = ranking[0]
    impossible = [entry["model"] for entry in ranking if entry["rank"] is None]
    excluded = (
        [f"Unranked, for a rate of zero where an earthquake came: {listed(impossible)}."]
        if impossible
        else []
    )
    if first["rank"] is None:
        return ["Every model gave a rate of zero to some earthquake, so none can be ranked."]
    if len(ranking) == 1:
        return [f"{first['model']} is the only model, so there is nothing to rank it against."]
    leaders = [entry["model"] for entry in ranking if entry["rank"] == 1]
    if len(leaders) > 1:
        return [
            f"{listed(leaders)} share first place: these earthquakes do not separate them.",
            *excluded,
        ]
    gain, lead = first["scores"].get("T"), first["lead_over_next"]
    assert lead is not None
    headline = f"{first['model']} forecast these earthquakes best"
    if not _is_clear(lead):
        headline += f", but its lead over {lead['baseline']} could be chance"
    sentences = [f"{headline}."]
    if gain and gain["statistic"] is not None and gain["statistic"] < 100:
        sentences[0] += (
            f" Its probability gain per earthquake over the baseline, {baseline}, is "
            f"{math.exp(gain['statistic']):.3g}."
        )
    if (second := lead["bootstrap"])["lower"] is None:
        reason = lead["note"] if lead["lower"] is None else second["note"]
        interval = f"no interval ({reason})"
    else:
        interval = f"a 95% interval of {interval_text(second)} that allows for aftershocks"
    size = gain_text(lead) + " nats" * (lead["statistic"] is not None)
    sentences.append(
        f"The information gain per earthquake of {first['model']} over {lead['baseline']}, in "
        f"second place, is {size}, with {interval}."
    )
    # A zero among simulated catalogs shows that they are few, and is no evidence.
    unsampled = _catalog_based(results).intersection(impossible)
    compared = [e for e in ranking if not unsampled & {e["model"], baseline}]
    return sentences + _on_the_lead(lead) + _against_the_baseline(compared, baseline) + excluded


def _catalog_based(results: Document) -> set[str]:
    return {score["model"] for score in results["scores"] if "method" in score}


def _on_the_lead(lead: ScoreRecord) -> list[str]:
    """What the lead is made of, and how long it would take to be sure of it."""
    sentences = []
    if parts := gain_part_texts(lead):
        number, space, magnitude = parts
        sentences.append(
            f"Of that gain, {number} comes from the number of earthquakes, {space} from their "
            f"locations and {magnitude} from their magnitudes."
        )
    years, least = lead.get("years_needed"), lead.get("detectable_gain")
    if years and (lead["statistic"] or 0) < (least or 0) and not _is_clear(lead):
        sentences.append(
            f"A gain this small could not be shown even with {_MOST_YEARS:,} years of data."
            if years > _MOST_YEARS
            else f"If it is real and stays this size, showing it would take about "
            f"{years_text(years)} years of data in all."
        )
    return sentences


def gain_part_texts(gain: ScoreRecord) -> list[str]:
    """The parts from number, places and magnitudes, if the gain has them."""
    return [signed(value) for part in GAIN_PARTS if (value := gain.get(part)) is not None]


def years_text(years: float) -> str:
    """To two figures, which is more than is known.

    >>> years_text(534), years_text(7.3e7)
    ('530', 'over 1,000')
    """
    return f"over {_MOST_YEARS:,}" if years > _MOST_YEARS else f"{float(f'{years:.2g}'):,.12g}"


def _is_clear(gain: ScoreRecord) -> bool:
    return final_verdict(gain) in ("better", "worse")


def _doubt(gain: ScoreRecord) -> str | None:
    if (doubt := doubt_of(gain)) == "few sequences":
        return "there are too few sequences for a verdict"
    if doubt == "comparisons":
        return f"not once the {gain.get('holm_tests')} comparisons between models are allowed for"
    return doubt and "not once aftershocks are allowed for"


def _against_the_baseline(ranking: list[Standing], baseline: str) -> list[str]:
    gains = {e["model"]: e["scores"]["T"] for e in ranking if "T" in e["scores"]}
    sentences = []
    for verdict in ("better", "worse"):
        models = [model for model, gain in gains.items() if gain["verdict"] == verdict]
        if clear := [model for model in models if _is_clear(gains[model])]:
            sentences.append(f"Significantly {verdict} than {baseline}: {listed(clear)}.")
        for doubt in dict.fromkeys(filter(None, (_doubt(gains[model]) for model in models))):
            doubtful = [model for model in models if _doubt(gains[model]) == doubt]
            sentences.append(
                f"{verdict.capitalize()} than {baseline} by the T-test, but {doubt}: "
                f"{listed(doubtful)}."
            )
    return sentences


def _on_consistency(results: Document) -> list[str]:
    windows = len(results["windows"])
    clean: dict[str, list[str]] = {}
    rejected: dict[str, list[str]] = {}
    for entry in results["ranking"]:
        scores = consistency_scores(results, entry["model"])
        failed = [score for score in scores if score["verdict"] == "fail"]
        failures, named = [], []
        for test in CONSISTENCY_TESTS:
            own = [score for score in failed if score["test"] == test]
            if not all(_is_explained(score, failed) for score in own):
                when = period_text(own[0]) if len(own) == 1 else f"{len(own)} of {windows} windows"
                failures.append(f"{_WHAT_FAILED[test]} ({test}-test, {when})")
                named += own
        if failures:
            reasons = f"{listed(failures)}.{_on_chance(named, failed)}"
            rejected.setdefault(reasons, []).append(entry["model"])
        elif scores:
            clean.setdefault(_what_passed(results, entry["model"]), []).append(entry["model"])
    sentences = [
        f"{listed(models)} {'is' if len(models) == 1 else 'are each'} rejected on {reasons}"
        for reasons, models in rejected.items()
    ]
    sentences[:0] = [f"{listed(models)} passed {what}." for what, models in clean.items()]
    if sum(window["pooled"] for window in results["windows"]) > 1:
        # That test is Poisson, which the counts of a catalog-based forecast are not.
        by_catalogs = _catalog_based(results)
        gridded = [entry for entry in results["ranking"] if entry["model"] not in by_catalogs]
        sentences += _on_the_whole_count(gridded)
    return sentences


def _what_passed(results: Document, model: str) -> str:
    """For a model that failed nothing. A test with no verdict was not passed."""
    own = [s for s in results["scores"] if s["model"] == model and s["test"] in CONSISTENCY_TESTS]
    if not (silent := [score["test"] for score in own if score["verdict"] == "undefined"]):
        return "every consistency test" + " in each window" * (len(results["windows"]) > 1)
    return (
        f"{len(own) - len(silent):,} of {len(own):,} consistency tests; the rest "
        f"({listed(dict.fromkeys(silent))}) gave no verdict"
    )


def _on_chance(named: list[WindowScore], failed: list[WindowScore]) -> str:
    """Which of the `named` failures are more than so many tests would bring by chance."""
    tests = failed[0].get("holm_tests", 1)
    if tests == 1:
        return ""
    allowing = f"after allowing for its {tests:,} tests"
    standing = [score for score in named if score.get("holm_verdict") == "fail"]
    if len(standing) == len(named):
        return f" The rejection stands {allowing}."
    if standing:
        return f" Part of that stands {allowing}: {_failures_text(standing)}."
    if joint := [score for score in failed if score.get("holm_verdict") == "fail"]:
        return f" That does not stand {allowing}, but its failure of {_failures_text(joint)} does."
    if any(score.get("holm_verdict") == "undefined" for score in named):
        return f" There are too few simulations to allow for its {tests:,} tests."
    return f" Among its {tests:,} tests, that could be chance."


def _failures_text(scores: list[WindowScore]) -> str:
    periods: dict[str, list[str]] = {}
    for score in scores:
        periods.setdefault(score["test"], []).append(period_text(score))
    return listed(
        f"the {test}-test in {when[0] if len(when) == 1 else counted(len(when), 'window')}"
        for test, when in periods.items()
    )


def _is_explained(score: WindowScore, failed: list[WindowScore]) -> bool:
    """Whether a joint test's failure follows from that of one of its parts in the same window."""
    parts = {"L": ("N", "S", "M"), "CL": ("S", "M")}.get(score["test"], ())
    return any(o["test"] in parts and period_text(o) == period_text(score) for o in failed)


def _on_the_whole_count(ranking: list[Standing]) -> list[str]:
    rejected = [entry for entry in ranking if entry["scores"]["N"]["verdict"] == "fail"]
    sentences = []
    for word, sign in (("many", 1), ("few", -1)):
        if models := [e["model"] for e in rejected if sign * (e["expected"] - e["observed"]) > 0]:
            sentences.append(
                f"Over all windows together, {listed(models)} expected too {word} earthquakes to "
                "pass the N-test."
            )
    return sentences
