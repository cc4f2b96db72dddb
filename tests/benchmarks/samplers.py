"""Each sampler on the kind of circuit that it is for, beside all the others. Rewrites a table of docs/dev/engine.md."""

import os

os.environ |= dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")

import random
import time
from functools import partial

import numpy as np

from tests.benchmarks.report import markdown_table, publish
from tests.support import brickwork, layered, one_good_cut
from zxcut import Circuit, LimitError, generators
from zxcut.circuit.primitives import lower
from zxcut.engine.methods.state_vector import plan_state_vector
from zxcut.execution.processes import call_within
from zxcut.queries.noisy_samplers import MarginalSampler
from zxcut.queries.runs import open_runner
from zxcut.queries.samplers import Sampler

# The others get this many times as long as the sampler that a row is for, and at least so many seconds.
RIVALS_GET, LEAST_SECONDS = 5, 3
SAMPLERS = {
    "state vector": "by_state_vector",
    "affine space": "from_affine_space",
    "tree state": "by_tree",
    "marginals": "by_marginals",
    "gate by gate": "gate_by_gate",
    "prefixes": "by_prefixes",
    "noisy": None,
}


def clifford(qubits, layers):
    rng, circuit = random.Random(1), Circuit(qubits)
    for _ in range(layers):
        a, b = rng.sample(range(qubits), 2)
        circuit.h(a).s(b).cx(a, b)
    return circuit


CASES = {
    "state vector": ("14 qubits, 400 T gates", layered(14, 400), 1000),
    "affine space": ("Clifford, 400 qubits", clifford(400, 4000), 1000),
    "tree state": ("brickwork, 200 qubits", brickwork(200), 1000),
    "marginals": ("`lattice` 64, 8", generators.lattice(64, 8, 1), 10),
    "gate by gate": ("`structured` 40, 100", generators.structured(40, 100, 1), 1),
    "prefixes": ("51 qubits, 140 T gates that one cut removes", one_good_cut(50, 70).h(50), 1),
}


def seconds(name, circuit, shots):
    """None if the sampler does not apply, does not fit the memory, or is refused."""
    start, zeros, rng = time.perf_counter(), "0" * circuit.num_qubits, np.random.default_rng(1)
    with open_runner({"strategy": "cuts" if name == "prefixes" else "auto", "exact": False}, "sample") as runner:
        sampler = Sampler(runner, "", lower(circuit.gates, circuit.num_qubits), zeros, shots, rng)
        try:
            if name == "noisy":
                bits = MarginalSampler(runner, circuit.gates, zeros, list(range(len(zeros)))).draw(shots, rng)
            elif name == "state vector":
                plan = plan_state_vector(sampler.circuit, zeros, "", runner.resources)
                bits = plan and sampler.by_state_vector(plan)
            else:
                bits = getattr(sampler, SAMPLERS[name])()
        except LimitError:
            return None
    return None if bits is None else time.perf_counter() - start


def cell(name, circuit, shots, limit):
    try:
        found = call_within(limit, partial(seconds, name, circuit, shots))
    except TimeoutError:
        return f">{limit:.0f}"
    return "" if found is None else f"{found:.2g}"


def main():
    rows = []
    for meant, (title, circuit, shots) in CASES.items():
        own = call_within(600, partial(seconds, meant, circuit, shots))
        limit = max(RIVALS_GET * own, LEAST_SECONDS)
        cells = [f"**{own:.2g}**" if name == meant else cell(name, circuit, shots, limit) for name in SAMPLERS]
        rows.append([title, f"{shots:,}", *cells])
        print(rows[-1], flush=True)
    publish("dev/engine.md", "samplers", markdown_table(["circuit", "shots", *SAMPLERS], rows))


if __name__ == "__main__":
    main()
