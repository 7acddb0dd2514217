"""Gates a numpy sampler through a pipe, in a test that pytest can collect.

Run it as `python3 examples/numpy_sampler.py`, with `rngaudit` on PATH.
"""

import subprocess

import numpy as np
from numpy.typing import NDArray


def assert_follows(draws: NDArray[np.float64], law: str) -> None:
    """Fails with rngaudit's explanation unless the draws pass."""
    command = ["rngaudit", "sample", "-", "--format", "f64", "--target", law]
    data = draws.astype("<f8").tobytes()
    audit = subprocess.run(command, input=data, capture_output=True, check=False)
    assert audit.returncode == 0, (audit.stdout + audit.stderr).decode()


def gamma(shape: float, rate: float, size: int) -> NDArray[np.float64]:
    """The sampler under test. numpy takes a scale: pass it `rate` to see a failure."""
    return np.random.default_rng().gamma(shape, 1 / rate, size)


def test_gamma() -> None:
    # No seed is needed: a correct sampler fails one run in a million.
    assert_follows(gamma(2, 3, 4_000_000), "gamma(shape=2,rate=3)")


if __name__ == "__main__":
    test_gamma()
    print("the gamma sampler passes")
