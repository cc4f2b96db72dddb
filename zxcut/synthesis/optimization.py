"""`optimize`: the order of the passes, and which of the circuits that they give is kept."""

import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby

from zxcut.circuit.circuit import Circuit
from zxcut.circuit.counts import Counts, counts_of
from zxcut.circuit.gates import Gate
from zxcut.circuit.instructions import Instruction, flattened
from zxcut.circuit.primitives import Lowering
from zxcut.equivalence.verdict import Verdict
from zxcut.errors import ZxcutError, quoted, warn
from zxcut.limits import MAX_OPTIMISED_GATES, MAX_OPTIMISED_QUBITS, MAX_QUBITS, check_limit
from zxcut.synthesis.basic_gates import decomposed, on_busy_qubits
from zxcut.synthesis.blocks import Blocks
from zxcut.synthesis.effort import Effort
from zxcut.synthesis.gadgets import with_gadgets
from zxcut.synthesis.layers import with_fewer_t_gates
from zxcut.synthesis.merging import merged
from zxcut.synthesis.proof import UNCHANGED, Stage, proved
from zxcut.synthesis.resynthesis import NARROW, USUAL, Sweep, resynthesised
from zxcut.synthesis.single_qubit import fused
from zxcut.synthesis.todd import ToddSearch

GOALS = ("gates", "t")
# The default effort for the goal "t", and what each T gate adds to it.
_STEPS_FOR_T, _STEPS_FOR_EACH_T = 200_000, 30
# TODD is run again so many times in each round. A round that gains is written out and proved.
_RUNS = (3, 12, 48, 192)
_SWEEPS_IN_A_ROUND, _FIXED_STEPS_FOR_EACH_GATE = 16, 3


@dataclass(frozen=True)
class Optimization:
    """A circuit and its proof, as `optimize` returns them.

    Attributes
    ----------
    circuit : Circuit
        The best that was found. It is the given circuit itself if none was better.
    verdict : Verdict
        That of `equivalent` on the two, whose relation is "equal". If the proof was too costly even pass by pass, it is
        false, its relation is "unproved", and its note says which pass is open.
    before, after : Counts
        Those of the two circuits.
    interrupted : bool
        Whether Ctrl-C ended the search early.

    Examples
    --------
    >>> result = zxcut.optimize(zxcut.Circuit(2).t(0).cx(0, 1).t(0).cx(0, 1))
    >>> result.circuit.gates, result.verdict.relation, result.before.t, result.after.t
    ((Gate(name='s', qubits=(0,), phases=(), controls=''),), 'equal', 2, 0)
    """

    circuit: Circuit
    verdict: Verdict
    before: Counts
    after: Counts
    interrupted: bool = False


def optimize(
    circuit: Circuit,
    goal: str = "gates",
    ancillas: bool | int = False,
    *,
    seed: int = 0,
    effort: int | None = None,
    progress: Callable[[float], object] | None = None,
) -> Optimization:
    """Find a smaller circuit, and prove that it is equal to this one, global phase included.

    Measurements, resets, conditionals and noise stay as they are, and so do gates with three or more controls and any
    others that need scratch wires. The gates between them are optimised. Floats and symbols are added, never replaced
    by nearby angles. Ctrl-C ends the search with a warning, and returns the best circuit that has been proved.

    Parameters
    ----------
    circuit : Circuit
        It is left as it is. Its bits and its layout are kept.
    goal : {"gates", "t"}, default "gates"
        "gates" reaches the T-count of `full_reduce`, and then the fewest two-qubit gates that it can, which are never
        more than there were. "t" goes on to the fewest T gates, at the cost of more CNOTs.
    ancillas : bool or int, default False
        Whether the goal "t" may add wires, or how many at most. They come after the others, and start and end in 0.
        Each is measured into a new bit, on which a Clifford correction depends.
    seed : int, default 0
        The same seed and effort give the same circuit.
    effort : int, optional
        The steps of search after a first, fixed round. A step takes about a tenth of a millisecond. By default there
        are none for the goal "gates", and for "t" up to 200,000, and 30 more for each T gate.
    progress : callable, optional
        It is called with the fraction of the effort that is spent.

    Returns
    -------
    Optimization
        The circuit, its verdict, and the counts before and after.

    Raises
    ------
    ZxcutError
        If an argument is not valid, or if the proof shows that a pass is wrong. The message then names the pass.
    LimitError
        If the circuit has over 10,000 qubits, or 1,000,000 gates as `Circuit.counts` counts them.

    Examples
    --------
    >>> circuit = zxcut.Circuit(6).ccz(0, 1, 2).ccz(3, 4, 5)
    >>> [zxcut.optimize(circuit, goal).after.t for goal in ("gates", "t")]
    [14, 13]
    """
    if not isinstance(circuit, Circuit):
        raise ZxcutError(f"optimize takes a Circuit, not {quoted(circuit)}; extract_circuit makes one of a diagram")
    check_options(goal, ancillas, seed, effort)
    if progress is not None and not callable(progress):
        raise ZxcutError("progress must be a function, which is called with the fraction done")
    check_limit(circuit.num_qubits, MAX_OPTIMISED_QUBITS, "qubits to optimise")
    check_limit(len(circuit.instructions), MAX_OPTIMISED_GATES, "instructions to optimise")
    check_limit((before := circuit.counts()).gates, MAX_OPTIMISED_GATES, "gates to optimise")
    if effort is None:
        effort = _STEPS_FOR_T + _STEPS_FOR_EACH_T * before.t if goal == "t" else 0
    blocks, first_ancilla = Blocks.of(circuit), circuit.num_qubits
    spare = range(first_ancilla, MAX_QUBITS if ancillas is True else min(first_ancilla + ancillas, MAX_QUBITS))
    best = last = Optimization(circuit, UNCHANGED, before, before)
    budget = Effort(effort, _FIXED_STEPS_FOR_EACH_GATE * before.gates, progress)
    try:
        for stages in _candidates(blocks, goal, spare, random.Random(seed), budget):
            found = blocks.with_blocks(stages[-1].blocks)
            if _size(after := found.counts()) < _size(last.after):
                last = Optimization(found, proved(blocks, stages), before, after)
                best = last if last.verdict else best
    except KeyboardInterrupt:
        warn("the search was interrupted, so this is the best circuit that had been proved")
        return replace(best, interrupted=True)
    if progress is not None:
        progress(1.0)
    return last


def check_options(goal: str, ancillas: bool | int, seed: int, effort: int | None) -> None:
    if goal not in GOALS:
        raise ZxcutError(f'the goal is "gates" or "t", not {quoted(goal)}')
    for name, value in ("ancillas", ancillas), ("seed", seed), ("effort", 0 if effort is None else effort):
        if not isinstance(value, int) or not 0 <= value < 1 << 64:
            raise ZxcutError(f"{name} must be a whole number from 0, below 2^64, not {quoted(value)}")
    if ancillas and goal != "t":
        raise ZxcutError('ancillas only serve to save T gates, so they need the goal "t"')


def _size(counts: Counts) -> tuple[int, int, int]:
    return counts.t, counts.two_qubit, counts.gates


def _size_of(block: Sequence[Instruction]) -> tuple[int, int, int]:
    gates = [own for own in flattened(block) if isinstance(own, Gate)]
    return _size(
        counts_of(gates, 1 + max((qubit for gate in gates for qubit in gate.qubits), default=0), Lowering.SHORT)
    )


def _candidates(
    blocks: Blocks, goal: str, ancillas: range, rng: random.Random, effort: Effort
) -> Iterator[list[Stage]]:
    """Each is the stages that lead to a circuit. They mostly get better. A block that gains nothing stays as it was."""
    start, sizes = [Stage("", blocks.gates)], list(map(_size_of, blocks.gates))

    def then(stages: list[Stage], name: str, apply: Callable[[list[Gate]], Sequence[Instruction]]) -> list[Stage]:
        return [*stages, Stage(name, [_on_runs_of_gates(apply, block) for block in stages[-1].blocks])]

    def finished(stages: list[Stage], sweeps: Sequence[Sweep] = ()) -> list[Stage]:
        if sweeps:
            stages = then(stages, "resynthesis", partial(resynthesised, sweeps=sweeps, effort=effort, is_fixed=True))
        stages = then(stages, "single-qubit fusion", on_busy_qubits(fused))
        gains = [_size_of(new) < size for new, size in zip(stages[-1].blocks, sizes, strict=True)]
        return [
            Stage(name, [new if gain else old for old, new, gain in zip(blocks.gates, own, gains, strict=True)])
            for name, own in stages[1:]
        ]

    base = then(then(start, "decomposition", decomposed), "merging", on_busy_qubits(merged))
    base = then(base, "resynthesis", partial(resynthesised, sweeps=USUAL, effort=effort, is_fixed=True))
    yield finished(base)
    if goal == "gates":
        while any(base[-1].blocks) and not effort.is_spent:
            sweeps = [Sweep.drawn(rng) for _ in range(_SWEEPS_IN_A_ROUND)]
            again = then(base, "resynthesis", partial(resynthesised, sweeps=sweeps, effort=effort, is_fixed=False))
            is_better = again[-1].blocks != base[-1].blocks
            base = [*base[:-1], again[-1]]
            if is_better:
                yield finished(base)
        return
    search = ToddSearch(rng, effort)
    for runs in (0, *_RUNS):
        if runs and not search.run_again(runs):
            continue
        layered = then(base, "TODD", partial(with_fewer_t_gates, search=search))
        if layered[-1].blocks != base[-1].blocks:
            yield finished(layered, NARROW)
        if ancillas:
            add = partial(with_gadgets, search=search, ancillas=ancillas, first_bit=blocks.circuit.num_bits)
            yield finished(then(base, "Hadamard gadgets", add), NARROW)


def _on_runs_of_gates(
    apply: Callable[[list[Gate]], Sequence[Instruction]], block: Sequence[Instruction]
) -> list[Instruction]:
    """A block holds other instructions only once it has gadgets."""
    done: list[Instruction] = []
    for is_gate, group in groupby(block, lambda own: isinstance(own, Gate)):
        run = list(group)
        done += apply([own for own in run if isinstance(own, Gate)]) if is_gate else run
    return done
