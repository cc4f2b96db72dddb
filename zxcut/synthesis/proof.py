"""The proof that an optimised circuit equals the given one: as a whole, or else by blocks, or else by passes."""

import math
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from zxcut import costs
from zxcut.algebra.scalar import ONE, ZERO, inexact
from zxcut.circuit.circuit import Circuit, assemble
from zxcut.circuit.instructions import Instruction
from zxcut.equivalence.query import equivalent_within
from zxcut.equivalence.verdict import Verdict
from zxcut.errors import LimitError, ZxcutError
from zxcut.synthesis.blocks import Blocks, fitted

UNPROVED = "unproved"
UNCHANGED = Verdict("equal", ONE, ONE, is_exact=True, tolerance=0.0, note="the circuit is unchanged")
# A circuit that is not unitary is compared as a whole channel only if so few of its instructions stay in place.
_MOST_FIXED_IN_A_CHANNEL = 20


class Stage(NamedTuple):
    """What a pass made of each block."""

    name: str
    blocks: Sequence[Sequence[Instruction]]


def proved(blocks: Blocks, stages: Sequence[Stage], result: Circuit) -> Verdict:
    """The verdict on the result of the last stage. Raises `ZxcutError`, and names the pass, if it is not equal."""
    start, circuit, history = time.perf_counter(), blocks.circuit, [Stage("", blocks.gates), *stages]
    is_whole = circuit.is_unitary or len(blocks.fixed) <= _MOST_FIXED_IN_A_CHANNEL
    verdict = _compared(circuit, result) if is_whole else None
    if verdict is None and blocks.fixed:
        verdict = _together(_by_blocks(circuit, history[0], history[-1]), "proved block by block")
    if verdict is None or verdict.relation != "equal":
        verdict = _by_passes(circuit, history, is_known_to_differ=verdict is not None)
    return replace(verdict, seconds=time.perf_counter() - start)


def _by_passes(circuit: Circuit, history: Sequence[Stage], is_known_to_differ: bool) -> Verdict:
    verdicts, unproved = [], []
    for before, after in pairwise(history):
        if (verdict := _together(_by_blocks(circuit, before, after), "")) is None:
            unproved.append(after.name)
        elif verdict.relation != "equal":
            raise ZxcutError(_fault_of([after.name]))
        verdicts.append(verdict)
    if is_known_to_differ:
        raise ZxcutError(_fault_of(unproved or ["splitting into blocks"]))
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
    """The ancillas of a block end as they began, and nothing else reads its bits."""
    plain = assemble(circuit.num_qubits, [])
    for old, new in zip(before.blocks, after.blocks, strict=True):
        if old != new:
            yield _compared(fitted(old, plain), fitted(new, plain))


def _compared(a: Circuit, b: Circuit) -> Verdict | None:
    try:
        return equivalent_within(a, b, costs.PROOF_OF_OPTIMISATION)
    except LimitError:
        return None


def _together(verdicts: Iterable[Verdict | None], note: str) -> Verdict | None:
    """The first that is missing or not equal, or else one for all of them, in which their distances add up."""
    total = replace(UNCHANGED, note=note)
    for own in verdicts:
        if own is None or own.relation != "equal":
            return own
        if not own.is_exact:
            overlap, tolerance = total.overlap * inexact(own.overlap), max(total.tolerance, own.tolerance)
            total = replace(total, overlap=overlap, factor=overlap, is_exact=False, tolerance=tolerance)
            total = replace(total, distance=total.distance + own.distance, bound=total.bound + own.bound)
    return total
