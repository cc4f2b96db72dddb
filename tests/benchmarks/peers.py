"""zxcut beside its peers, on its own generators, in one run. Rewrites the table and the plot of benchmarks.md."""

import argparse
import cmath
import json
import os
import signal
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import zxcut
from tests.benchmarks.report import DOCS, markdown_table, publish, pyplot
from tests.benchmarks.solvers import OURS, PEERS, WARM_UP_QUBITS
from zxcut.generators import FAMILIES

# For each family, (qubits, size) from easy to hard.
CASES = {
    "structured": [(8, 16), (20, 65), (30, 110), (40, 140)],
    "iqp": [(8, 75), (22, 75), (30, 75)],
    "pauli": [(50, 16), (50, 50), (50, 70)],
    "lattice": [(16, 6), (64, 10), (81, 12)],
    "clifford_t": [(30, 30), (40, 80), (12, 3000)],
}
SHORT_SECONDS, SHORT_RUNS = 0.03, 7
SEED, WARM_UP = 7, "warm-up.qasm"
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS", "NUMBA_NUM_THREADS", "COTENGRA_NUM_WORKERS"), "1"
)


def measure(solver, path, qubits, cap):
    """(seconds, value), or why there is none. One short run is mostly noise, so it is the median of several."""
    first = measure_once(solver, path, qubits, cap)
    if isinstance(first, str) or first[0] > SHORT_SECONDS:
        return first
    times = [first[0], *(measure_once(solver, path, qubits, cap)[0] for _ in range(SHORT_RUNS - 1))]
    return statistics.median(times), first[1]


def measure_once(solver, path, qubits, cap):
    command = [
        sys.executable,
        "-m",
        "tests.benchmarks.solvers",
        solver,
        path.with_name(WARM_UP),
        path,
        str(qubits),
        str(cap),
    ]
    with tempfile.TemporaryFile("w+") as output:
        code = subprocess.call(command, stdout=output, stderr=subprocess.DEVNULL, env=os.environ | ONE_THREAD)
        output.seek(0)
        if code:
            return f">{cap:g}" if code == -signal.SIGALRM else "failed"
        seconds, real, imaginary = json.loads(output.read().splitlines()[-1])
    return seconds, complex(real, imaginary)


def run_family(family, cap, folder):
    given_up = {}
    for qubits, size in CASES[family]:
        circuit = FAMILIES[family](qubits, size, SEED)
        zxcut.save(circuit, path := folder / "circuit.qasm")
        # A peer that cannot finish one case is not tried on a wider one of the family.
        runs = {
            name: "" if given_up.get(name, 1e9) <= qubits else measure(name, path, qubits, cap) for name in OURS | PEERS
        }
        given_up |= {name: qubits for name in PEERS if isinstance(runs[name], str) and runs[name]}
        print(family, qubits, size, runs, file=sys.stderr, flush=True)
        yield f"{family} {qubits}, {size}", zxcut.plan(circuit).t_count, runs


def cell(run, expected):
    if isinstance(run, str):
        return run
    seconds, value = run
    note = " NaN" if cmath.isnan(value) else "" if abs(value - expected) <= 1e-7 * abs(expected) + 1e-40 else " differs"
    return f"{seconds:.2g}".replace("e+0", "e") + note


def ratio(runs, ours):
    finished = [runs[name][0] for name in PEERS if not isinstance(runs[name], str)]
    return min(finished) / runs[ours][0] if finished else None


def plot(results):
    figure, axes = pyplot().subplots(1, len(results), figsize=(15, 3.6), sharey=True, layout="constrained")
    for panel, (family, cases) in zip(axes, results.items(), strict=True):
        for name in OURS | PEERS:
            points = [(t_count, runs[name][0]) for _, t_count, runs in cases if not isinstance(runs[name], str)]
            panel.plot([x for x, _ in points], [y for _, y in points], "o-" if name in OURS else "s--", label=name)
        panel.set(title=family, xlabel="T-count after reduction", xscale="log", yscale="log")
        panel.tick_params(axis="x", which="minor", labelbottom=False)
        panel.set_xlim(8, 3000 if family == "clifford_t" else 300)
    axes[0].set_ylabel("seconds")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside right center")
    figure.savefig(DOCS / "images" / "benchmark.png", dpi=80)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cap", type=float, default=20, help="seconds for one run")
    cap = parser.parse_args().cap
    with tempfile.TemporaryDirectory() as folder:
        zxcut.save(FAMILIES["iqp"](WARM_UP_QUBITS, 75, SEED), Path(folder) / WARM_UP)
        results = {family: list(run_family(family, cap, Path(folder))) for family in CASES}
    cases = [case for own in results.values() for case in own]
    rows = []
    for name, t_count, runs in cases:
        ratios = [f"{found:.3g}" if (found := ratio(runs, ours)) else "" for ours in OURS]
        rows.append([name, t_count, *(cell(run, runs["zxcut"][1]) for run in runs.values()), *ratios])
    means = [statistics.geometric_mean(filter(None, (ratio(runs, ours) for *_, runs in cases))) for ours in OURS]
    header = ["family, qubits, size", "T", *OURS, *PEERS, "exact ratio", "float ratio"]
    summary = f"Geometric mean of the ratios: {means[0]:.1f} exact, {means[1]:.1f} in floats."
    publish("reference/benchmarks.md", "peers", f"{markdown_table(header, rows)}\n\n{summary}")
    plot(results)


if __name__ == "__main__":
    main()
