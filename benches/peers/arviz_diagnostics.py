"""ArviZ's R-hat, bulk and tail ESS and MCSE for a .npy array of shape (chains, draws, variables).

Prints them as JSON, with the CPU seconds of the diagnostics alone.
"""

import json
import sys
import time

import arviz
import numpy


def main() -> None:
    draws = arviz.convert_to_dataset(numpy.load(sys.argv[1]))
    start = time.process_time()
    found = {
        "rhat": arviz.rhat(draws),
        "ess_bulk": arviz.ess(draws, method="bulk"),
        "ess_tail": arviz.ess(draws, method="tail"),
        "mcse_mean": arviz.mcse(draws, method="mean"),
    }
    seconds = time.process_time() - start
    values = {name: dataset["x"].values.tolist() for name, dataset in found.items()}
    json.dump({"version": arviz.__version__, "seconds": seconds, **values}, sys.stdout)


if __name__ == "__main__":
    main()
