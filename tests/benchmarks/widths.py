"""Time against width, beside the least that BLAS would need for the same products. Redraws docs/images/widths.png."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import math
import time
from unittest.mock import patch

import numpy as np

import zxcut
from tests.benchmarks.report import DOCS, markdown_table, publish, pyplot
from tests.benchmarks.scaling import seconds
from zxcut.engine.methods.contraction import Contraction
from zxcut.engine.tensors import product
from zxcut.generators import FAMILIES

# For each family, (qubits, size) from narrow to wide.
CASES = {
    "structured": [(20, 65), (30, 110), (40, 140), (40, 160), (40, 170)],
    "iqp": [(20, 75), (24, 75), (28, 75), (32, 75), (34, 75)],
    "pauli": [(50, 50), (50, 60), (50, 70), (50, 76), (50, 80)],
    "lattice": [(36, 8), (49, 9), (64, 10), (100, 11), (100, 12)],
}
SEED, SIDE_AT_FULL_RATE, REAL_PRODUCTS_PER_COMPLEX = 7, 2048, 3


def blas_seconds_per_multiplication():
    matrix = np.random.default_rng(SEED).random((SIDE_AT_FULL_RATE, SIDE_AT_FULL_RATE))
    best = min(seconds(lambda: matrix @ matrix) for _ in range(3))
    return REAL_PRODUCTS_PER_COMPLEX * best / SIDE_AT_FULL_RATE**3


def measure(circuit):
    """The width of an amplitude's widest product, its time with planning, and its complex multiplications.

    Then come the seconds of the products themselves, and of the whole run once it is planned.
    """
    entries, multiplications, multiply, run = [], [], product.multiply, Contraction.run
    multiplying, running = [], []

    def timed_run(*arguments):
        start = time.perf_counter()
        result = run(*arguments)
        running.append(time.perf_counter() - start)
        return result

    def counting(left, right, out, workspace):
        entries.append(max(left.size, right.size, out.size))
        multiplications.append(out.size * left.shape[-1])
        multiplying.append(seconds(lambda: multiply(left, right, out, workspace)))

    with patch.object(product, "multiply", counting), patch.object(Contraction, "run", timed_run):
        spent = seconds(lambda: zxcut.amplitude(circuit, strategy="contract", exact=False, memory="4GiB"))
    return math.log2(max(entries)), spent, sum(multiplications), sum(multiplying), sum(running)


def main():
    price, rows = blas_seconds_per_multiplication(), []
    figure, axes = pyplot().subplots(1, len(CASES), figsize=(13, 3.6), sharex=True, sharey=True, layout="constrained")
    for panel, (family, cases) in zip(axes, CASES.items(), strict=True):
        runs = sorted(measure(FAMILIES[family](qubits, size, SEED)) for qubits, size in cases)
        widths, times, multiplications, multiplying, running = np.array(runs).T
        panel.plot(widths, times, "o-", label="zxcut float")
        panel.plot(widths, price * multiplications, "s--", label="limit of BLAS")
        panel.set(title=family, xlabel="width", yscale="log")
        parts = times[-1], times[-1] - running[-1], running[-1] - multiplying[-1], multiplying[-1]
        rows.append([f"`{family}`", *(f"{part / (price * multiplications[-1]):.2g}" for part in parts)])
    axes[0].set_ylabel("seconds")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside right center")
    figure.savefig(DOCS / "images" / "widths.png", dpi=80)
    header = ["family", "whole time", "planning", "passes", "products"]
    publish("reference/benchmarks.md", "widths", markdown_table(header, rows))


if __name__ == "__main__":
    main()
