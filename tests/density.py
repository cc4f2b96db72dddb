"""A density-matrix simulator that follows every history of the bits, and a strategy for circuits to give it."""

from collections import defaultdict
from fractions import Fraction
from functools import reduce

import numpy as np
from hypothesis import strategies as st

from tests import dense
from tests.support import strings
from zxcut.circuit.circuit import assemble, instructions_of
from zxcut.circuit.gates import Gate
from zxcut.circuit.instructions import IfElse, Measure, Noise, Reset
from zxcut.testing import phases


def sandwich(rho, matrix, qubits):
    """M rho M^dagger, where rho has an axis for each ket and then one for each bra."""
    count, matrix = len(qubits), np.reshape(matrix, [2] * 2 * len(qubits))
    for factor, axes in ((matrix, qubits), (matrix.conj(), [rho.ndim // 2 + qubit for qubit in qubits])):
        rho = np.moveaxis(np.tensordot(factor, rho, (range(count, 2 * count), axes)), range(count), axes)
    return rho


def pauli(text):
    return reduce(np.kron, (dense.PAULIS[letter] for letter in text), np.eye(1))


def written(bits, bit, value):
    return bits if bit is None else f"{bits[:bit]}{value:d}{bits[bit + 1 :]}"


def outcomes(step, bits, rho):
    if isinstance(step, Gate):
        yield bits, sandwich(rho, dense.gate_matrix(step), step.qubits)
    elif isinstance(step, Reset):
        yield bits, sum(sandwich(rho, np.outer(dense.I[0], dense.I[old]), [step.qubit]) for old in (0, 1))
    elif isinstance(step, Measure):
        for value in (0, 1):
            product = pauli(step.paulis)
            after = sandwich(rho, (np.eye(len(product)) + (-1) ** value * product) / 2, step.qubits)
            yield written(bits, step.bit, value ^ step.inverted), float(1 - step.flip) * after
            yield written(bits, step.bit, value ^ step.inverted ^ 1), float(step.flip) * after
    elif isinstance(step, Noise):
        yield written(bits, step.herald, 0), float(1 - sum(probability for _, probability in step.errors)) * rho
        for paulis, probability in step.errors:
            yield written(bits, step.herald, 1), float(probability) * sandwich(rho, pauli(paulis), step.qubits)
    elif isinstance(step, IfElse):
        holds = "".join(bits[bit] for bit in step.bits) == step.values
        yield from evolve(step.then if holds else step.otherwise, {bits: rho}).items()
    else:
        yield bits, rho


def evolve(steps, states):
    for step in steps:
        states, before = defaultdict(int), states
        for history in before.items():
            for bits, rho in outcomes(step, *history):
                states[bits] = states[bits] + rho
    return states


def run(circuit, vector):
    """For each string of bits, the density matrix times its probability.

    Further qubits of the vector are left alone.
    """
    rho = np.outer(vector, vector.conj()).reshape([2] * 2 * (len(vector).bit_length() - 1))
    states = evolve(instructions_of(circuit), {"0" * circuit.num_bits: rho})
    return {bits: rho.reshape(len(vector), -1) for bits, rho in states.items()}


def probabilities_of_bits(circuit, initial=None):
    states = run(circuit, dense.product_state(initial or "0" * circuit.num_qubits))
    return {bits: np.trace(rho).real for bits, rho in states.items()}


def choi(circuit):
    """With an axis for the bits."""
    size = 2**circuit.num_qubits
    states = run(circuit, np.eye(size).reshape(-1) / np.sqrt(size))
    every = (f"{number:0{circuit.num_bits}b}" for number in range(2**circuit.num_bits))
    return np.array([states.get(bits, np.zeros((size**2, size**2))) for bits in every])


def assert_samples_follow(counts, probabilities):
    shots = sum(counts.values())
    for bits in {*counts, *probabilities}:
        probability = min(max(probabilities.get(bits, 0), 0), 1)
        allowed = 6 * np.sqrt(shots * probability * (1 - probability)) + (6 if probability > 1e-13 else 0.1)
        assert abs(counts[bits] - shots * probability) <= allowed, bits


@st.composite
def steps(draw, qubits, bits, kind, noisy, depth=2):
    def some_qubits(least, most):
        return tuple(draw(st.lists(st.integers(0, qubits - 1), min_size=least, max_size=most, unique=True)))

    any_bit = st.integers(0, bits - 1)
    # The large probabilities give eigenvalues that are zero or negative.
    probabilities = st.sampled_from([1, 250, 500, 750, 1000, 120]).map(lambda count: Fraction(count, 1000))
    choice = draw(
        st.sampled_from(["gate"] * 5 + ["measure"] * 2 + ["reset"] + ["branch"] * depth + ["noise"] * 3 * noisy)
    )
    if choice == "gate":
        name, operands = draw(st.sampled_from(["h", "h", "x", "t", "s", "sx", "y", "p"])), some_qubits(1, 2)
        return Gate(name, operands, (draw(phases(kind)),) * (name == "p"), draw(strings(len(operands) - 1, "01")))
    if choice == "measure":
        operands = some_qubits(1, 2)
        paulis, flip = draw(strings(len(operands), "ZXY")), draw(st.just(0) | probabilities) if noisy else 0
        return Measure(operands, draw(any_bit | st.none()), paulis, draw(st.booleans()), Fraction(flip))
    if choice == "reset":
        return Reset(some_qubits(1, 1)[0])
    if choice == "branch":
        tested = tuple(draw(st.lists(any_bit, min_size=1, max_size=2)))
        arms = st.lists(steps(qubits, bits, kind, False, depth - 1), max_size=2).map(tuple)
        return IfElse(tested, draw(strings(len(tested), "10")), draw(arms), draw(arms))
    operands = some_qubits(1, 3)
    errors = draw(st.dictionaries(strings(len(operands), "XYZI"), probabilities, min_size=1, max_size=5))
    total = max(sum(errors.values()), 1)
    return Noise(
        operands,
        tuple((paulis, probability / total) for paulis, probability in errors.items()),
        draw(st.none() | any_bit),
    )


@st.composite
def dynamic_circuits(draw, most_qubits=3, most_steps=10, kind="clifford+t", noisy=False):
    """No reset comes first on its qubit, no measurement is final, and bit 0 is written."""
    qubits, bits = draw(st.integers(1, most_qubits)), draw(st.integers(1, 3))
    opening = [Gate(draw(st.sampled_from(["h", "id", "sx"])), (qubit,)) for qubit in range(qubits)]
    body = draw(st.lists(steps(qubits, bits, kind, noisy), max_size=most_steps))
    body.insert(draw(st.integers(0, len(body))), Measure((0,), 0))
    return assemble(qubits, [*opening, *body, *(Gate("id", (qubit,)) for qubit in range(qubits))], bits)


def built(kind, *fields):
    """`st.builds` would make up the fields that have defaults too."""
    return st.tuples(*fields).map(lambda own: kind(*own))


def at_the_ends(qubits, bits, noisy=False):
    """Instructions that decide what comes first and what is final, with gates that a writer might leave out."""
    qubit, bit, zero = st.integers(0, qubits - 1), st.integers(0, bits - 1), (Fraction(0),)
    on_one = built(Gate, st.sampled_from(["h", "t", "x", "id"]), st.tuples(qubit))
    flip = st.sampled_from([Fraction(0), Fraction(noisy, 4)])
    kinds = [
        on_one,
        built(Reset, qubit),
        built(Measure, st.tuples(qubit), bit | st.none(), st.just("Z"), st.just(False) | st.just(noisy), flip),
        built(Gate, st.sampled_from(["rz", "ry", "u0"]), st.tuples(qubit), st.just(zero)),
        st.just(Gate("gphase", (), (Fraction(1, 4),))),
        built(IfElse, st.tuples(bit), strings(1, "01"), st.lists(on_one | built(Reset, qubit), max_size=1).map(tuple)),
    ]
    if qubits > 1:
        on_two = [Gate("x", (), (), "1"), Gate("ry", (), zero, "1"), Gate("id", (), (), "1"), Gate("ecr", ())]
        pairs = st.permutations(range(qubits)).map(lambda own: tuple(own[:2]))
        kinds.append(st.builds(lambda gate, pair: gate._replace(qubits=pair), st.sampled_from(on_two), pairs))
    return st.one_of(kinds)


@st.composite
def circuits_with_ends(draw, noisy=False):
    qubits, bits = draw(st.integers(1, 3)), draw(st.integers(1, 2))
    return assemble(qubits, draw(st.lists(at_the_ends(qubits, bits, noisy), min_size=2, max_size=7)), bits)


def without_ends(circuit, measurements=True):
    """Less its first resets, and its final measurements too if asked, by the words of the manual."""
    steps, kept = instructions_of(circuit), []

    def names(step, qubit):
        arms = step.then + step.otherwise if isinstance(step, IfElse) else ()
        return qubit in getattr(step, "qubits", ()) or step == Reset(qubit) or any(names(own, qubit) for own in arms)

    def is_final(place):
        step, later = steps[place], range(place + 1, len(steps))
        return (
            isinstance(step, Measure)
            and step.paulis == "Z"
            and all(is_final(own) for own in later if names(steps[own], step.qubits[0]))
            and not any(isinstance(steps[own], IfElse) and step.bit in steps[own].bits for own in later)
        )

    for place, step in enumerate(steps):
        is_first = isinstance(step, Reset) and all(own == step for own in steps[:place] if names(own, step.qubit))
        if not is_first and not (measurements and is_final(place)):
            kept.append(step)
    return assemble(circuit.num_qubits, kept, circuit.num_bits)


def assert_same_with_ends(circuit, written):
    """The same channel, whether or not the first resets and the final measurements are taken as real."""
    written = assemble(written.num_qubits, instructions_of(written), circuit.num_bits)
    for view in (lambda own: own, lambda own: without_ends(own, measurements=False)):
        assert np.allclose(choi(view(circuit)), choi(view(written)))
    assert np.allclose(choi(without_ends(circuit)).sum(axis=0), choi(without_ends(written)).sum(axis=0))
