"""Error rates and detector samples, beside Stim, clifft and symft. Rewrites a table and a picture of the docs."""

import os

os.environ |= dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")

import time
from functools import partial
from importlib.metadata import version

import clifft
import stim
import symft

import zxcut
from tests.benchmarks.report import DOCS, markdown_table, publish
from zxcut import cli

SHOTS, NOISE = 100_000, 0.003
# A sampler needs this many failures to give a rate within 10%.
FAILURES = 100
DISTILLATION = DOCS.parent / "data" / "distillation.stim"
CODES = [
    ("surface_code:rotated_memory_x", 3, 3),
    ("surface_code:rotated_memory_x", 3, 30),
    ("color_code:memory_xyz", 5, 5),
]


def cases():
    yield "distillation", DISTILLATION.read_text("utf-8")
    kinds = ("after_clifford_depolarization", "before_measure_flip_probability", "after_reset_flip_probability")
    for task, distance, rounds in CODES:
        circuit = stim.Circuit.generated(task, distance=distance, rounds=rounds, **dict.fromkeys(kinds, NOISE))
        yield f"{task.partition('_')[0]} code, distance {distance}, {rounds} rounds", str(circuit)


def timed(call, repeats=5):
    """The least of a few runs, so that none pays for a first import."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        answer = call()
        times.append(time.perf_counter() - start)
    return min(times), answer


PEERS = {
    "Stim": lambda text: stim.Circuit(text).compile_detector_sampler().sample(SHOTS),
    "clifft": lambda text: clifft.sample(clifft.compile(text), SHOTS),
    "symft": lambda text: symft.Circuit(text).sample_detectors(SHOTS),
}


def row(name, text):
    computing, found = timed(lambda: zxcut.logical_error_rate(zxcut.loads(text)), 1)
    ours, _ = timed(lambda: zxcut.sample_detectors(zxcut.loads(text), SHOTS))
    theirs = {
        peer: timed(partial(sample, text))[0] for peer, sample in PEERS.items() if peer != "Stim" or "\nT " not in text
    }
    by_sampling = min(theirs.values()) / SHOTS * FAILURES / float(found.rate * found.accepted)
    ratios = [f"{theirs[peer] / ours:.2g}" if peer in theirs else "" for peer in PEERS]
    return [name, f"{float(found.rate):.3g}", f"{computing:.2g}", f"{by_sampling:.2g}", *ratios]


def main():
    header = ["circuit", "rate", "computed, s", "sampled to 10%, s", *(f"over {peer}" for peer in PEERS)]
    table = markdown_table(header, [row(*case) for case in cases()])
    versions = ", ".join(f"{peer} {version(peer.lower())}" for peer in PEERS)
    publish("reference/benchmarks.md", "noise", f"{table}\n\nThe peers are {versions}.")
    picture = DOCS / "images" / "distillation.svg"
    cli.main(["error-rate", str(DISTILLATION), "--scale", "0.1,0.3,1,3,10", "--series", "--plot", str(picture)])


if __name__ == "__main__":
    main()
