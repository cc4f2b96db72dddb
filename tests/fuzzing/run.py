"""`python -m tests.fuzzing.run CASES [FIRST]` damages each seed file so many times, and prints each fault.

A fault is anything but a result or a `ZxcutError`, within the caps on memory and time. Case n of a seed is always the
same text. It needs Unix, for the caps.
"""

import argparse
import random
import resource
import signal
import sys
import tempfile
import traceback
import warnings
from collections import Counter
from contextlib import suppress
from pathlib import Path

import zxcut
from tests.fuzzing.mutations import mutated
from tests.fuzzing.seeds import FIXTURES, SEEDS
from zxcut.cli import command_line
from zxcut.equivalence.query import verify_text
from zxcut.execution.options import Settings
from zxcut.formats.text import clean, decode

MEMORY_CAP, CPU_SECONDS_CAP = 2 << 30, 20
LONGEST_MESSAGE = 500
# What was read is also written and simulated, if it is as small as this.
SMALL_TEXT, FEW_WIRES = 10_000, 8


class OutOfTime(BaseException):
    """Not an `Exception`, so that no handler in the product takes it."""


def try_out(name, data):
    """Raises `ZxcutError` if the reader refuses."""
    READERS.get(name, read_write_and_simulate)(data)


def text_of(data):
    return clean(data if isinstance(data, str) else decode(data))


def verify(data):
    verify_text(text_of(data), 1e-10, {})


def resume(data):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "run.json").write_bytes(text_of(data).encode(errors="replace"))
        zxcut.amplitude(zxcut.load(FIXTURES / "checkpoint-1-bss.qasm"), strategy="bss", checkpoint=path)


def read_flags(data):
    """Each line is a value for one flag of the command line."""
    for parse, text in zip(FLAG_READERS, text_of(data).split("\n"), strict=False):
        try:
            parse(text)
        except argparse.ArgumentTypeError as error:
            raise zxcut.ZxcutError(str(error)) from None


def read_write_and_simulate(data):
    item = zxcut.loads(data)
    is_circuit = isinstance(item, zxcut.Circuit)
    for format_ in ("qasm", "stim") if is_circuit else ("json", "tikz"):
        try:
            text = zxcut.dumps(item, format_)
        except zxcut.ZxcutError:
            continue
        try:
            assert type(zxcut.loads(text)) is type(item)
        except zxcut.ZxcutError as error:
            raise AssertionError(f"what we wrote as {format_} is refused: {error}") from None
        if len(text) < SMALL_TEXT and format_ != "tikz":
            with suppress(zxcut.ZxcutError):
                simulate(item.bind({symbol.name: 1 for symbol in item.symbols}))


def simulate(item):
    if isinstance(item, zxcut.Diagram):
        zxcut.amplitude(item)
    elif item.num_qubits <= FEW_WIRES:
        probability = zxcut.probability(item, "0" * item.num_qubits)
        assert -1e-9 <= probability.value <= 1 + 1e-9, f"the probability is {probability.value}"


READERS = {"rule": verify, "proof": verify, "checkpoint": resume, "flags": read_flags}
FLAG_READERS = (
    command_line.wires,
    command_line.scales,
    command_line.named_number,
    lambda text: zxcut.expectation(zxcut.Circuit(2), command_line.paulis(text)),
    lambda text: Settings.of({"memory": text}),
)


def outcome_of(name, data):
    """The word "read" or "refused", or else the fault."""
    signal.setitimer(signal.ITIMER_PROF, CPU_SECONDS_CAP)
    try:
        try_out(name, data)
    except zxcut.ZxcutError as error:
        return "refused" if 0 < len(str(error)) < LONGEST_MESSAGE else f"a message of {len(str(error))} characters"
    except (Exception, OutOfTime) as error:
        frames = traceback.extract_tb(error.__traceback__)
        place = [frame for frame in frames if {"zxcut", "tests"} & set(Path(frame.filename).parts)][-1]
        return f"{type(error).__name__} at {place.filename}:{place.lineno}: {str(error)[:200]!a}"
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return "read"


def case(name, number):
    return mutated(SEEDS[name], random.Random(f"{name} {number}"))


def out_of_time(*_):
    raise OutOfTime


def main(cases, first=0):
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
    signal.signal(signal.SIGPROF, out_of_time)
    warnings.simplefilter("ignore", UserWarning)
    warnings.simplefilter("error", RuntimeWarning)
    faults = 0
    for name, seed in SEEDS.items():
        counts = Counter()
        for number in [None, *range(first, first + cases)]:
            outcome = outcome_of(name, seed if number is None else case(name, number))
            counts[outcome] += 1
            if outcome != "read" and (outcome != "refused" or number is None):
                faults += 1
                if counts[outcome] == 1:
                    print(f"FAULT in {name}, case {number}: {outcome}", flush=True)
        print(f"{name}: {counts['read']} read, {counts['refused']} refused", flush=True)
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
