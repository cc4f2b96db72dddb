"""The proof that an optimised circuit equals the given one: for all the passes at once, or else pass by pass.

Each block of gates is compared by `equivalent` with what it has become. A circuit of gates alone is one block.
"""

import math
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from zxcut import costs
from zxcut.algebra.scalar import ONE, ZERO, inexact
from zxcut.circuit.circuit import Circuit, assemble
from zxcut.circuit.gates import Gate
from zxcut.circuit.instructions import Instruction, flattened, qubits_of
from zxcut.equivalence.query import equivalent_within
from zxcut.equivalence.verdict import Verdict
from zxcut.errors import LimitError, ZxcutError
from zxcut.synthesis.blocks import Blocks, fitted

UNPROVED = "unproved"
UNCHANGED = Verdict("equal", ONE, ONE, is_exact=True, tolerance=0.0, note="the circuit is unchanged")


class Stage(NamedTuple):
    """What a pass made of each block."""

    name: str
    blocks: Sequence[Sequence[Instruction]]


def proved(blocks: Blocks, stages: Sequence[Stage]) -> Verdict:
    """The verdict on the last stage. Raises `ZxcutError`, and names the pass, if it is not equal to the circuit."""
    start, circuit, history = time.perf_counter(), blocks.circuit, [Stage("", blocks.gates), *stages]
    if blocks.fixed and _orders(circuit) != _orders(blocks.with_blocks(blocks.gates)):
        raise ZxcutError(_fault_of(["splitting into blocks"]))
    verdict = _together(_by_blocks(circuit, history[0], history[-1]), "")
    if verdict is None or verdict.relation != "equal":
        verdict = _by_passes(circuit, history, is_known_to_differ=verdict is not None)
    return replace(verdict, seconds=time.perf_counter() - start)


def _orders(circuit: Circuit) -> dict[int | None, list[Instruction]]:
    """The instructions on each qubit, and all that are no gates. Two circuits that agree in those are the same."""
    orders = defaultdict[int | None, list[Instruction]](list)
    for instruction in circuit.instructions:
        qubits = {qubit for inner in flattened([instruction]) for qubit in qubits_of(inner)}
        for key in qubits or [-1] if isinstance(instruction, Gate) else [*qubits, None]:
            orders[key].append(instruction)
    return orders


def _by_passes(circuit: Circuit, history: Sequence[Stage], is_known_to_differ: bool) -> Verdict:
    verdicts, unproved = [], []
    for before, after in pairwise(history):
        if (verdict := _together(_by_blocks(circuit, before, after), "")) is None:
            unproved.append(after.name)
        elif verdict.relation != "equal":
            raise ZxcutError(_fault_of([after.name]))
        verdicts.append(verdict)
    if is_known_to_differ:
        raise ZxcutError(_fault_of(unproved or [stage.name for stage in history[1:]]))
    note = f"the result is NOT proved: it would take too long to check the pass {_listed(unproved, 'and')}"
    failure = Verdict(UNPROVED, ZERO, None, False, 0.0, distance=math.sqrt(2), bound=2.0, note=note)
    return _together(verdicts, "proved pass by pass") or failure


def _fault_of(names: Sequence[str]) -> str:
    return (
        f"the pass {_listed(names, 'or')} made a circuit that is not equal to its input, so there is no result. That "
        "is a fault in zxcut: please report it, with this circuit"
    )


def _listed(names: Sequence[str], word: str) -> str:
    return f" {word} ".join(f'"{name}"' for name in dict.fromkeys(names))


def _by_blocks(circuit: Circuit, before: Stage, after: Stage) -> Iterator[Verdict | None]:
    """Ancillas are compared too, from |0>, so that the next block can count on them. Nothing else reads their bits."""
    for old, new in zip(before.blocks, after.blocks, strict=True):
        if old != new:
            blank = assemble(fitted([*old, *new], circuit).num_qubits, [])
            yield _compared(
                fitted(old, blank), fitted(new, blank), ("." * circuit.num_qubits).ljust(blank.num_qubits, "0")
            )


def _compared(a: Circuit, b: Circuit, initial: str) -> Verdict | None:
    try:
        return equivalent_within(a, b, initial, costs.PROOF_OF_OPTIMISATION)
    except LimitError:
        return None


def _together(verdicts: Iterable[Verdict | None], note: str) -> Verdict | None:
    """The first that is missing or not equal, or else one for all of them, in which their distances add up."""
    total = replace(UNCHANGED, note=note)
    for own in verdicts:
        if own is None or own.relation != "equal":
            return own
        total = replace(total, note=note or own.note)
        if not own.is_exact:
            overlap, tolerance = total.overlap * inexact(own.overlap), max(total.tolerance, own.tolerance)
            total = replace(total, overlap=overlap, factor=overlap, is_exact=False, tolerance=tolerance)
            total = replace(total, distance=total.distance + own.distance, bound=total.bound + own.bound)
    return total
