"""Runs scipy's classical tests on a file of draws, and prints the CPU seconds that they took.

Usage: scipy_gof.py FILE f64|text 'norm(loc=0,scale=1)'
"""

import sys
import time
import warnings

import numpy as np
import pandas as pd
from scipy import stats


def main(path: str, layout: str, law: str) -> None:
    name, _, listed = law.rstrip(")").partition("(")
    pairs = (item.split("=") for item in listed.split(","))
    target = getattr(stats, name)(**{key: float(value) for key, value in pairs})
    if layout == "text":
        draws = pd.read_csv(path, header=None)[0].to_numpy()
    else:
        draws = np.fromfile(path, "<f8")

    start = time.process_time()
    stats.kstest(draws, target.cdf)
    stats.cramervonmises(draws, target.cdf)
    if name == "norm":
        warnings.simplefilter("ignore", FutureWarning)
        stats.anderson(draws)
    print(time.process_time() - start)


if __name__ == "__main__":
    main(*sys.argv[1:])
