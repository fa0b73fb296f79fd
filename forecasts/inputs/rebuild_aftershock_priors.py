"""Fit the priors of `harness aftershocks` to sequences before 2010, and write them here.

It needs the data sets that `SOURCES` names, and about three minutes.
"""

from harness.definitions.aftershocks import priors_path
from harness.files import json_text, write_text
from harness.models.aftershocks.parameters import NAMES
from harness.models.aftershocks.prior import fit_prior
from harness.randomness import generator_for
from harness.studies.papers.aftershocks.training import END, SOURCES, training_sequences
from harness.times import short_time

ROUNDS = 10


def main() -> None:
    sequences, sources = [], []
    for source in SOURCES:
        own = list(training_sequences(source))
        sequences += own
        sources.append({**vars(source), "sequences": len(own)})
        print(sources[-1], flush=True)
    prior = fit_prior(sequences, ROUNDS, generator_for(1, "aftershock priors"))
    heading = {"format": 1, "before": short_time(END), "sources": sources, "parameters": NAMES}
    write_text(priors_path(), json_text(heading | prior.record()))


if __name__ == "__main__":
    main()
