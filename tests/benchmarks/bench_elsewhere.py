"""The long-term models on regions that helped to set none of them: comcat-global, 2010-2018."""

import harness
from harness.cli.output import print_table

REGIONS = {
    "Japan": "128,146,30,46:0.1",
    "Greece": "19,30,34,42:0.1",
    "Iran": "44,62,25,40:0.1",
    "Chile": "-76,-66,-45,-18:0.1",
    "Australia": "112,154,-40,-12:0.2",
    "Fiji and Tonga": "170,190,-25,-12:0.1",
}
MODELS = "smoothed", "hybrid-california", "long-term"
ASKED = {"catalog": "comcat-global", "magnitudes": "4.95:8.95:0.1", "depth_km": (0, 70)}


def row(name, region):
    made = {
        model: harness.make_forecast(model, region, "2010", "2019", **ASKED) for model in MODELS
    }
    found = harness.score(made, "comcat-global", start="2010", end="2019", tests="T")
    gains = {own["model"]: own["scores"] for own in found["ranking"]}
    cells = []
    for own in (gains[model]["T"] for model in MODELS[1:]):
        low, high = (own["bootstrap"].get(end) for end in ("lower", "upper"))
        interval = "no interval" if None in (low, high) else f"{low:+.2f} to {high:+.2f}"
        cells.append(f"{own['statistic']:+.2f} ({interval})")
    return [name, found["ranking"][0]["observed"], *cells]


def main():
    print(__doc__, "Gains over smoothed, with 95% intervals that allow for aftershocks.")
    print_table(["Region", "Events", *MODELS[1:]], [row(*each) for each in REGIONS.items()])


if __name__ == "__main__":
    main()
