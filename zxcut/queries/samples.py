"""`sample`: splitting a circuit into independent parts and the shots into batches, and counting the outcomes."""

import secrets
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Unpack

import numpy as np
from networkx.utils import UnionFind

from zxcut.algebra.gf2 import Bits
from zxcut.calculus.diagram import Diagram
from zxcut.calculus.validation import check_string
from zxcut.circuit.circuit import Circuit
from zxcut.circuit.deferred_measurement import DeferredCircuit, defer_measurements
from zxcut.circuit.gates import Gate
from zxcut.errors import ZxcutError, quoted
from zxcut.execution.options import RunOptions, takes_run_options
from zxcut.execution.runner import Runner
from zxcut.limits import MAX_SAMPLED_BITS, MAX_SHOTS, check_limit
from zxcut.queries.diagram_states import DiagramState, plugged
from zxcut.queries.noisy_samplers import noisy_sampler
from zxcut.queries.probabilities import need_measurements
from zxcut.queries.problems import LightCone, light_cone, need_circuit
from zxcut.queries.runs import open_runner
from zxcut.queries.samplers import DiagramSampler, Sampler

_SEED_BITS = 63
# What drawing and counting hold at once. Shots that would pass the budget are drawn in batches, but not in tiny ones.
_BYTES_PER_SHOT, _BYTES_PER_BIT, _MIN_BATCH = 100, 8, 1000

# Takes the number of shots, and gives a row for each wire, with its shots packed eight to a byte, lowest bit first.
_Draw = Callable[[int, np.random.Generator], Bits]


@takes_run_options
def sample(
    circuit: Circuit | Diagram,
    shots: int,
    *,
    initial: str | None = None,
    seed: int | None = None,
    measured: bool = False,
    **options: Unpack[RunOptions],
) -> Counter[str]:
    """Draw outcomes of measuring a circuit, from their true distribution.

    Parameters
    ----------
    circuit : Circuit or Diagram
        A circuit may measure, reset, branch and be noisy. A diagram stands for its state, normalised: its outputs are
        the qubits, and `initial` is for any inputs.
    shots : int
        How many outcomes to draw, up to 10,000,000.
    initial : str, optional
        The state at the start: 0, 1, + or - for each qubit, with qubit 0 first. By default all 0.
    seed : int, optional
        The same seed and options give the same counts, within one release. By default each call differs.
    measured : bool, default False
        Report the classical bits, as they are at the end, and not every qubit. A bit that nothing writes is 0.
    **options
        Any of the `RunOptions`.

    Returns
    -------
    collections.Counter of str
        How often each outcome came. Character i is qubit i, or classical bit i.

    Raises
    ------
    ZxcutError
        If an argument, an option or a checkpoint is not valid, a diagram is zero, or `measured` is given and nothing is
        measured.
    LimitError
        If there are too many shots, or the run is predicted to take over a day and is not forced.

    Examples
    --------
    >>> sorted(zxcut.sample(zxcut.Circuit(2).add("h", 0).add("cx", 0, 1), 100, seed=1))
    ['00', '11']
    """
    if isinstance(circuit, Diagram):
        return _of_diagram(plugged(circuit, initial, "sample", measured), shots, seed, options)
    need_circuit(circuit, "sample")
    initial = check_string(initial, circuit.num_qubits, "initial")
    deferred = defer_measurements(circuit)
    if measured:
        need_measurements(deferred)
    sources = deferred.bits if measured else dict(enumerate(deferred.qubits))
    width = circuit.num_bits if measured else circuit.num_qubits
    shots, seed = checked_shots(shots, seed, max(width, circuit.num_qubits))

    with open_runner(options, "sample", circuit, initial, shots, seed, sorted(sources.items())) as runner:
        if not shots or not width:
            return Counter({"": shots} if shots else {})
        counts: Counter[str] = Counter()
        row_of = {wire: row for row, wire in enumerate(sorted(set(sources.values())))}
        for size, rows in _batches(runner, deferred, initial, list(row_of), shots, seed, width):
            counts.update(_counted({bit: rows[row_of[wire]] for bit, wire in sources.items()}, size, width))
        return counts


def _of_diagram(diagram: Diagram, shots: int, seed: int | None, options: RunOptions) -> Counter[str]:
    width = len(diagram.outputs)
    shots, seed = checked_shots(shots, seed, width)
    with open_runner(options, "sample", diagram, shots, seed) as runner:
        with runner.unreported():
            state = DiagramState(runner, diagram)
        if not shots or not width:
            return Counter({"": shots} if shots else {})

        def draw(size: int, rng: np.random.Generator) -> Bits:
            return np.packbits(DiagramSampler(runner, state, size, rng).draw().T, 1, "little")

        counts: Counter[str] = Counter()
        for size, rows in drawn_in_batches(runner, draw, seed, shots, _BYTES_PER_BIT * width):
            counts.update(_counted(dict(enumerate(rows)), size, width))
        return counts


def checked_shots(shots: int, seed: int | None, width: int) -> tuple[int, int | None]:
    """The number of shots and the seed as plain integers, once they are known to be valid and within the limits."""
    for name, number in (("shots", shots), ("seed", 0 if seed is None else seed)):
        if not hasattr(number, "__index__") or number < 0:
            raise ZxcutError(f"{name} must be a whole number that is not negative, not {quoted(number)}")
    check_limit(int(shots), MAX_SHOTS, "shots")
    check_limit(int(shots) * width, MAX_SAMPLED_BITS, "shots times qubits")
    return int(shots), None if seed is None else int(seed)


def _batches(
    runner: Runner, deferred: DeferredCircuit, initial: str, wires: list[int], shots: int, seed: int | None, width: int
) -> Iterator[tuple[int, Bits]]:
    """They leave room to count `width` bits of each shot."""
    draw: _Draw
    if deferred.is_noisy or deferred.detectors:
        sampler = noisy_sampler(runner, deferred.instructions, deferred.padded(initial), wires, shots)
        draw, held = sampler.draw, sampler.bytes_per_shot
    else:
        cones = list(_independent_cones(deferred.gates, set(wires)))
        draw = partial(_drawn_by_cones, runner, cones, deferred.padded(initial), wires)
        held = _BYTES_PER_BIT * deferred.wires
    yield from drawn_in_batches(runner, draw, seed, shots, max(_BYTES_PER_BIT * width, held))


def drawn_in_batches(
    runner: Runner, draw: _Draw, seed: int | None, shots: int, bytes_per_shot: int
) -> Iterator[tuple[int, Bits]]:
    """The size and the packed rows of each batch of shots that fits the memory."""
    rng = _generator(runner, seed)
    batch = max(runner.resources.memory // (_BYTES_PER_SHOT + bytes_per_shot), _MIN_BATCH)
    sizes = [min(batch, shots - start) for start in range(0, shots, batch)]
    for number, size in enumerate(sizes):
        with runner.part(number, len(sizes)):
            rows = draw(size, rng)
        yield size, rows


def _drawn_by_cones(
    runner: Runner, cones: list[LightCone], initial: str, wires: list[int], shots: int, rng: np.random.Generator
) -> Bits:
    rows: dict[int, Bits] = {}
    for number, cone in enumerate(cones):
        with runner.part(number, len(cones)):
            drawn = Sampler(runner, f"part {number}", cone.circuit, cone.restrict(initial), shots, rng).draw()
        rows.update(zip(cone.qubits, np.packbits(drawn.T, 1, "little"), strict=True))
    return np.array([rows[wire] for wire in wires], np.uint8).reshape(len(wires), -(-shots // 8))


def _generator(runner: Runner, seed: int | None) -> np.random.Generator:
    """A fresh seed is saved, so that a resumed run asks for the same probabilities."""
    if seed is None:
        seed = runner.resume(
            "seed",
            partial(secrets.randbits, _SEED_BITS),
            encode=lambda seed: {"value": seed},
            decode=lambda saved: int(saved["value"]),
        )
    return np.random.default_rng(seed)


def _counted(rows: dict[int, Bits], shots: int, width: int) -> Counter[str]:
    """`rows` has the packed shots of each position of the outcome that is not always 0."""
    characters = np.full((shots, width), ord("0"), np.uint8)
    for position, row in rows.items():
        characters[:, position] += np.unpackbits(row, count=shots, bitorder="little")
    outcomes, counts = np.unique(characters.view(f"S{width}"), return_counts=True)
    return Counter({outcome.decode(): count for outcome, count in zip(outcomes.tolist(), counts.tolist(), strict=True)})


def _independent_cones(gates: Sequence[Gate], observed: set[int]) -> Iterator[LightCone]:
    """The light cones of the groups of observed qubits that no gate joins."""
    group_of = UnionFind(observed)
    for qubits in dict.fromkeys(gate.qubits for gate in gates):
        group_of.union(*qubits)
    qubits_in: dict[int, list[int]] = {}
    for qubit in sorted(observed):
        qubits_in.setdefault(group_of[qubit], []).append(qubit)
    gates_in: dict[int, list[Gate]] = {group: [] for group in qubits_in}
    for gate in gates:
        if gate.qubits and (group := group_of[gate.qubits[0]]) in gates_in:
            gates_in[group].append(gate)
    return (light_cone(gates_in[group], qubits_in[group]) for group in qubits_in)
