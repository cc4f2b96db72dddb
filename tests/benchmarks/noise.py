"""Error rates and detector samples, beside Stim and clifft. Rewrites a table and a picture of the docs."""

import os

os.environ |= dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")

import time

import clifft
import stim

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


def timed(call):
    start = time.perf_counter()
    answer = call()
    return time.perf_counter() - start, answer


def row(name, text):
    computing, found = timed(lambda: zxcut.logical_error_rate(zxcut.loads(text)))
    ours, _ = timed(lambda: zxcut.sample_detectors(zxcut.loads(text), SHOTS))
    if "\nT " in text:
        peer, (theirs, _) = "clifft", timed(lambda: clifft.sample(clifft.compile(text), SHOTS))
    else:
        peer, (theirs, _) = "Stim", timed(lambda: stim.Circuit(text).compile_detector_sampler().sample(SHOTS))
    by_sampling = theirs / SHOTS * FAILURES / float(found.rate * found.accepted)
    return [name, f"{float(found.rate):.3g}", f"{computing:.2g}", peer, f"{by_sampling:.2g}", f"{theirs / ours:.2g}"]


def main():
    header = ["circuit", "rate", "computed, s", "peer", "sampled to 10%, s", "our shots a second over the peer's"]
    publish("benchmarks.md", "noise", markdown_table(header, [row(*case) for case in cases()]))
    picture = DOCS / "images" / "distillation.svg"
    cli.main(["error-rate", str(DISTILLATION), "--scale", "0.1,0.3,1,3,10", "--series", "--plot", str(picture)])


if __name__ == "__main__":
    main()
