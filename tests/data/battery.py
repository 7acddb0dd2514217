"""Writes battery.csv: the statistics of the generator checks on slightly flawed streams, computed with numpy.

A stream is the high half of SplitMix64 from seed 0. In each word whose index is a multiple of `every`, from `lag` on,
the bits under `mask` are replaced by those of the sound word `lag` earlier, rotated right by `source`, ANDed with
`keep` and XORed with `flip`. The flaw decides which of a check's statistics is the strongest.
"""

from collections.abc import Callable
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import stats

Words: TypeAlias = NDArray[np.uint32]
ALL = 0xFFFFFFFF


def stream(words: int, every: int, lag: int, mask: int, source: int, keep: int, flip: int) -> Words:
    z = np.arange(1, words + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ z >> 30) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ z >> 27) * np.uint64(0x94D049BB133111EB)
    fresh = (z ^ z >> 31) >> 32
    at = np.array([i for i in range(0, words, every) if i >= lag])
    earlier = fresh[at - lag]
    rotated = earlier >> source | earlier << (32 - source)
    fresh[at] = fresh[at] & (ALL ^ mask) | (rotated & keep ^ flip) & mask
    return fresh.astype("<u4")


def unit(x: Words) -> NDArray[np.float64]:
    return (x + 0.5) / 2**32


def fair_score(hits: NDArray[np.bool_]) -> float:
    return float((2 * hits.sum() - hits.size) / np.sqrt(hits.size))


def chi_square(x: Words, dimensions: int) -> float:
    points = unit(x)[: x.size // dimensions * dimensions].reshape(-1, dimensions)
    side = 2 ** (int(np.log2(len(points) / 32)) // dimensions)
    counts = np.histogramdd(points, bins=side, range=[(0, 1)] * dimensions)[0]
    return float(stats.power_divergence(counts.ravel(), lambda_="log-likelihood").statistic)


def serial(x: Words) -> float:
    products = (unit(x)[7:] - 0.5) * (unit(x)[:-7] - 0.5)
    return float(products.sum() / np.sqrt((products**2).sum()))


def flatness(x: Words) -> float:
    power = (np.abs(np.fft.rfft(unit(x).reshape(-1, 8192))) ** 2).sum(axis=0)
    bands = power[1 : 1 + 16 * 255].reshape(16, 255).sum(axis=1)
    # Bartlett's test, on samples built to have these variances and degrees of freedom.
    base = stats.zscore(np.arange(2 * 255 * (x.size // 8192) + 1))
    return float(stats.bartlett(*(base * np.sqrt(band) for band in bands)).statistic)


def bit_pair(x: Words) -> float:
    n = (x.size - 8) // 64 * 64
    return fair_score((x[:n] >> 9 & 1) == (x[2 : n + 2] >> 4 & 1))


def byte_lane(x: Words) -> float:
    n = x.size - 64
    matches = ((x[:n] & 0xFF) == (x[1 : n + 1] & 0xFF)).sum()
    return float((matches - n / 256) / np.sqrt(n / 256 * 255 / 256))


def mantissa_bit(x: Words) -> float:
    halves = x.view("<u2")[:-1]
    return fair_score((halves[halves & 1 == 1] >> 5 & 1) == 0)


def weight_signs(signs: NDArray[np.int64], first: int, step: int) -> float:
    products = signs[first::step] * signs[first - 4 : -4 : step]
    return float(products.sum() / np.sqrt((products**2).sum()))


def weights(x: NDArray[np.generic]) -> NDArray[np.int64]:
    return np.bitwise_count(x).astype(np.int64)


def block_variance(x: Words) -> float:
    excess = weights(x).reshape(-1, 8).sum(axis=1) - 128
    return float(((excess**2).sum() / 64 - excess.size) / np.sqrt(2 * excess.size))


def distance(x: Words) -> float:
    differing = weights(x[3:-1] ^ x[:-4])
    return float((differing.sum() - 16 * differing.size) / np.sqrt(8 * differing.size))


def residues(x: Words) -> float:
    r = x.astype(np.int64) % 3
    total = np.exp(2j * np.pi / 3 * (r[8::2] - r[5:-3:2])).sum()
    return float(abs(total) * np.sqrt(2 / r[8::2].size))


def stride_bit(x: Words) -> float:
    runs = x.reshape(-1, 1024)[:, :16]
    return fair_score((runs[2:] & 1) == (runs[:-2] & 1))


def equal_spacings(x: Words) -> float:
    points = np.sort((x[0::2] >> 19).astype(np.int64) << 13 | x[1::2] >> 19)
    spacings = np.diff(points, append=points[0] + 2**26)
    return float(spacings.size - np.unique(spacings).size)


def run_lengths(x: Words) -> float:
    lengths, start = [], 0
    for i in range(1, x.size):
        if i > start and x[i] < x[i - 1]:
            lengths.append(min(i - start, 5))
            start = i + 1
    expected = len(lengths) * np.array([1 / 2, 1 / 3, 1 / 8, 1 / 30, 1 / 120])
    return float(stats.power_divergence(np.bincount(lengths)[1:], expected, lambda_="log-likelihood").statistic)


def word_signs(x: Words) -> NDArray[np.int64]:
    return (weights(x) > 17).astype(np.int64) - (weights(x) < 15)


# The check, then words, every, lag, mask, source, keep and flip, then the statistic.
CASES: list[tuple[str, tuple[int, int, int, int, int, int, int], Callable[[Words], float]]] = [
    ("chi-square", (4096, 50, 1, ALL, 0, ALL, 0), lambda x: chi_square(x, 1)),
    ("chi-square/2d", (4096, 51, 1, ALL, 0, ALL, 0), lambda x: chi_square(x, 2)),
    ("chi-square/3d", (8192, 50, 1, ALL, 0, ALL, 0), lambda x: chi_square(x, 3)),
    ("ks", (4096, 20, 0, 1 << 31, 0, 0, 0), lambda x: float(stats.kstest(unit(x), "uniform").statistic)),
    ("moments", (4096, 8, 0, 1 << 31, 0, 0, 0), lambda x: float((unit(x).mean() - 0.5) * np.sqrt(12 * x.size))),
    ("serial-correlation", (8192, 10, 7, ALL, 0, ALL, 0), serial),
    ("spectral", (16384, 11, 1, ALL, 0, ALL, 0), flatness),
    ("bit-bias", (4096, 8, 0, 1 << 11, 0, 0, ALL), lambda x: fair_score((x >> 11 & 1) == 1)),
    ("bit-correlation", (4096, 7, 2, 1 << 4, 5, ALL, 0), bit_pair),
    ("byte-lanes", (4096, 50, 1, 0xFF, 0, ALL, 0), byte_lane),
    ("frequency", (16384, 7, 0, 1 << 3, 0, 0, 0), lambda x: fair_score((x.view("<u2") >> 3 & 1) == 0)),
    ("float-frequency", (16384, 7, 0, 1 << 5, 0, 0, 0), mantissa_bit),
    ("hamming", (16384, 3, 1, 0xFF00, 0, ALL, 0), lambda x: weight_signs(np.sign(weights(x.view("u1")) - 4), 9, 2)),
    ("hamming/words", (16384, 3, 4, 0xFFFF, 0, ALL, 0), lambda x: weight_signs(word_signs(x), 8, 1)),
    ("hamming-blocks", (16384, 2, 1, ALL, 0, ALL, 0), block_variance),
    ("hamming-xor", (16384, 2, 3, 3, 0, ALL, 0), distance),
    ("mod3/words", (65536, 14, 3, ALL, 0, ALL, 0), residues),
    ("strides", (131072, 3, 2048, 1, 0, ALL, 0), stride_bit),
    ("birthday-spacings/2d", (2048, 1, 0, 3 << 19, 0, 0, 0), equal_spacings),
    ("runs", (40960, 5, 2, 1 << 31, 0, ALL, 0), run_lengths),
]

if __name__ == "__main__":
    rows = [f"{name},{','.join(map(str, flaw))},{statistic(stream(*flaw))!r}\n" for name, flaw, statistic in CASES]
    header = "check,words,every,lag,mask,source,keep,flip,statistic\n"
    Path(__file__).with_suffix(".csv").write_text(header + "".join(rows))
