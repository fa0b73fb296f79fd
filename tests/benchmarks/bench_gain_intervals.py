"""How often a gain's intervals hold the long-run gain, on clustered catalogs of known truth."""

from tests.clustered import Clustering, gain_coverage

KINDS = {
    "mild": {"ratio": 0.5, "alpha": 0.8},
    "usual": {"ratio": 0.6},
    "strong": {"ratio": 0.85, "alpha": 0.9, "p": 1.1, "span": 3.5},
}

if __name__ == "__main__":
    print("events years clustering totals | by sequences, T-test, catalogs with an interval")
    for events, years in ((80, 15), (600, 11), (80, 1)):
        for name, kind in KINDS.items():
            for ratio in (1.0, 0.7):
                shares = gain_coverage(Clustering(events, years, **kind), 1000, ratio)
                print(events, years, name, ratio, "|", *(f"{share:.1%}" for share in shares))
