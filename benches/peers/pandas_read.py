"""Prints the CPU seconds that pandas takes to read one file, leaving out its own start.

Usage: pandas_read.py FILE [COLUMN]
"""

import sys
import time

import pandas as pd


def main() -> None:
    path, *columns = sys.argv[1:]
    start = time.process_time()
    if path.endswith(".json"):
        rows = len(pd.read_json(path, typ="series", dtype=False))
    else:
        rows = len(pd.read_csv(path, header=0 if columns else None, usecols=columns or None))
    print(time.process_time() - start, rows)


if __name__ == "__main__":
    main()
