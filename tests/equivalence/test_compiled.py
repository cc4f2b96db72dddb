"""Layouts, ancillas and faults, held to dense matrices by every route that a comparison can take."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import zxcut
from tests import dense
from tests.compiling import compiled, fourier, rotations
from tests.support import assert_close, examples, layered, strings
from zxcut import Circuit, Gate, costs, equivalent
from zxcut.algebra.scalar import error_of
from zxcut.circuit.circuit import assemble
from zxcut.equivalence.cancellation.passes import PassLimits, from_end, from_start
from zxcut.equivalence.comparison import Comparison
from zxcut.equivalence.distance import allowed_bound, bound_by_random_inputs, estimate_by_matrices
from zxcut.equivalence.miter import MiterTrace
from zxcut.equivalence.pair import pair_of, wiring_of
from zxcut.equivalence.probes import Probes
from zxcut.queries.runs import open_runner
from zxcut.testing import circuits

ROUTES = {
    "as it comes": {},
    "unzipped": {"QUICK_MATRICES": -math.inf},
    "unzipped, then the engine": {"QUICK_MATRICES": -math.inf, "MAX_DENSE_LEGS": 4},
    "with no help from the engine": {"QUICK_MATRICES": -math.inf, "QUICK_TRACE": 1e7, "NEGLIGIBLE": 1},
}
ANGLES = st.sampled_from([1e-9, 1e-6, -3e-5, 1e-4, 1e-3, 0.01, 0.3, Fraction(1, 4), Fraction(1), Fraction(1, 2**14)])


@st.composite
def faults(draw, width):
    name = draw(st.sampled_from(["x", "t", "rx", "rz", "p"]))
    qubits = draw(st.permutations(range(width)))[: draw(st.integers(1, 3))]
    return Gate(name, tuple(qubits), (draw(ANGLES),) if name[0] in "rp" else (), "1" * (len(qubits) - 1))


@st.composite
def cases(draw):
    source = draw(circuits(max_qubits=4, max_gates=14, kind=draw(st.sampled_from(["clifford+t", "any"]))))
    b = compiled(source, draw(st.integers(0, 2)), draw(st.integers(0, 999)), draw(st.booleans()))
    gates = list(b.circuit.gates)
    for _ in range(draw(st.sampled_from([0, 0, 1, 1, 3]))):
        place = draw(st.integers(0, len(gates)))
        gates[place : place + draw(st.integers(0, 1))] = draw(st.lists(faults(b.circuit.num_qubits), max_size=1))
    return source, b.with_gates(gates), draw(st.none() | strings(source.num_qubits, "....01+-"))


def isometry(circuit, inputs, outputs, initial):
    """From the free qubits, to the qubits in order and then the spare wires."""
    width, states = circuit.num_qubits, dict(zip(inputs, initial, strict=True))
    columns = np.ones((1, 1))
    for wire in range(width):
        state = states.get(wire, "0")
        columns = np.kron(columns, np.eye(2) if state == "." else dense.product_state(state)[:, None])
    free = [wire for wire in inputs if states[wire] == "."]
    rows = [*outputs, *(wire for wire in range(width) if wire not in outputs)]
    tensor = dense.evolve(circuit, columns).reshape([2] * (width + len(free)))
    return tensor.transpose([*rows, *(width + sorted(free).index(wire) for wire in free)]).reshape(2**width, -1)


def matrices(source, b, initial):
    qubits, spares = source.num_qubits, b.circuit.num_qubits - source.num_qubits
    x = isometry(source, range(qubits), range(qubits), initial or "." * qubits)
    return np.kron(x, np.eye(2**spares)[:, :1]), isometry(*b, initial or "." * qubits)


@pytest.mark.parametrize("route", ROUTES)
@examples(120)
@given(case=cases(), tolerance=st.sampled_from([1e-10, 1e-10, 1e-6, 1e-3]), exact=st.booleans())
def test_relation_distance_and_bound_are_those_of_the_matrices(route, case, tolerance, exact):
    source, b, initial = case
    with pytest.MonkeyPatch.context() as patch:
        for name, value in ROUTES[route].items():
            patch.setattr(costs, name, value)
        try:
            verdict = equivalent(source, *b, initial, tolerance=tolerance, exact=exact)
        except zxcut.LimitError:
            assert route != "as it comes"
            verdict = None
    x, y = matrices(source, b, initial)
    overlap = np.vdot(x, y) / x.shape[1]
    distance = np.linalg.norm(y - np.exp(1j * np.angle(overlap)) * x) / math.sqrt(x.shape[1])
    at_least, at_most = dense.worst_case(x, y)
    if verdict is None:  # only what is within the tolerance on average may be left open
        assert distance <= math.sqrt(2 * tolerance) + 1e-6
        return

    assert verdict.bound >= at_least
    assert abs(complex(1 + verdict.overlap) - 1 - overlap) <= float(error_of(1 + verdict.overlap)) + 1e-12
    if "estimate" not in verdict.note:
        assert verdict.distance == pytest.approx(distance, rel=0.02, abs=2e-6)
    if verdict.is_exact:
        assert bool(verdict) == (distance < 1e-12) == (verdict.bound == 0)
    elif verdict:
        assert distance <= math.sqrt(2 * tolerance) + 2e-7 and verdict.bound <= allowed_bound(tolerance)
    else:
        assert distance >= math.sqrt(2 * tolerance) - 2e-7 or at_most > allowed_bound(tolerance) / 3
    if distance < 1e-12:
        assert_close(y, complex(verdict.factor) * x, 1e6)
        assert verdict.relation == "equal" or abs(overlap - 1) > tolerance / 2 or verdict.is_exact
    if witness := verdict.witness:
        assert all(given in (".", own) for given, own in zip(initial or "", witness.initial, strict=False))
        row = dense.product_state(witness.outcome.ljust(b.circuit.num_qubits, "0"))
        for found, matrix in zip((witness.a, witness.b), matrices(source, b, witness.initial), strict=True):
            assert_close(found, (row @ matrix)[0], 1e3)


@examples(80)
@given(cases(), st.integers(0, 99), st.booleans())
def test_two_compilations_are_compared_through_their_own_layouts(case, seed, swapped):
    source, b, initial = case
    a = compiled(source, 1, seed, uses_spares=True)
    sides = [
        zxcut.loads(
            f"// i {' '.join(map(str, own.inputs))}\n// o {' '.join(map(str, own.outputs))}\n{zxcut.dumps(own.circuit)}"
        )
        for own in (a, b)
    ]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(costs, "QUICK_MATRICES", -math.inf)
        verdict = equivalent(*sides[:: -1 if swapped else 1], initial=initial, exact=False)
    x, y = matrices(source, b, initial)
    overlap = np.vdot(x, y) / x.shape[1]
    assert verdict.bound >= dense.worst_case(x, y)[0]
    found = complex(1 + verdict.overlap) - 1
    assert abs(found - (overlap.conjugate() if swapped else overlap)) <= float(error_of(verdict.overlap)) + 1e-12


@examples(60)
@given(cases())
def test_a_diagram_takes_a_layout_too(case):
    source, b, initial = case
    verdict = equivalent(source, b.circuit.to_diagram(), b.inputs, b.outputs, initial)
    x, y = matrices(source, b, initial)
    assert_close(verdict.overlap, np.vdot(x, y) / x.shape[1], 1e6)
    assert verdict.bound >= dense.worst_case(x, y)[0]


@pytest.fixture
def no_engine(monkeypatch):
    monkeypatch.setattr(MiterTrace, "estimate", lambda _: pytest.fail("unzipping left work for the engine"))


@pytest.mark.parametrize("uses_spares", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_a_wide_deep_pair_unzips_and_its_fault_is_found(seed, uses_spares, no_engine):
    source = rotations(50, 600, seed)
    b = compiled(source, 5, seed, uses_spares)
    verdict = equivalent(source, *b)
    assert (verdict.relation, verdict.bound < 1e-9) == ("equal", True)

    gates = list(b.circuit.gates)
    place = [place for place, gate in enumerate(gates) if gate.name == "sx"][150 + 100 * seed]
    wire = gates.pop(place).qubits[0]
    verdict = equivalent(source, *b.with_gates(gates), witness=False)
    assert verdict.relation == "different"
    assert verdict.distance == pytest.approx(2 * math.sin(math.pi / 8)) == verdict.bound
    first, last = sorted((place, verdict.where[1].position))
    assert sum(wire in gate.qubits for gate in gates[first:last]) < 25


def test_clifford_t_keeps_its_exact_proof_at_any_length():
    source = layered(20, 4000)
    verdict = equivalent(source, *compiled(source, 2))
    assert (verdict.relation, verdict.is_exact, verdict.distance, verdict.bound) == ("equal", True, 0, 0)


def test_so_do_finer_fractions_that_cancel_on_few_wires():
    source = layered(3, 700).add("p", 0, phases=[Fraction(1, 16)]).compose(layered(3, 20, 1))
    verdict = equivalent(source, *compiled(source))
    assert (verdict.relation, verdict.is_exact) == ("equal", True)


def test_a_long_faulty_clifford_t_pair_is_settled_in_floats(monkeypatch):
    monkeypatch.setattr(costs, "QUICK_TRACE", 1e8)
    source = layered(20, 1500)
    b = compiled(source, 2)
    gates = list(b.circuit.gates)
    del gates[[place for place, gate in enumerate(gates) if gate.name == "t"][300]]
    verdict = equivalent(source, *b.with_gates(gates))
    assert (verdict.relation, verdict.is_exact) == ("different", False)
    assert verdict.distance == pytest.approx(2 * math.sin(math.pi / 16))


def test_gates_too_wide_for_a_cluster_meet_their_twins(no_engine):
    source = Circuit(30)
    for seed in range(6):
        source = source.compose(rotations(30, 20, seed)).add("mcx", *range(seed, 20 + seed))
    assert equivalent(source, *compiled(source)).relation == "equal"


@examples(100)
@given(st.data())
def test_wide_gates_are_matched_just_where_they_are_equal(data):
    def side():
        order, negatives = data.draw(st.permutations([3, 4])), data.draw(st.integers(0, 1))
        name, phases = data.draw(st.sampled_from([("x", []), ("z", []), ("p", [1.0]), ("p", [0.3]), ("rz", [0.3])]))
        around = Circuit(5).add(data.draw(st.sampled_from(["id", "h", "x", "s"])), data.draw(st.sampled_from([0, 4])))
        controls = [0, 1, 2, order[0]]
        wide = Circuit(5).add(
            name, order[1], phases=phases, controls=controls[negatives:], negative_controls=controls[:negatives]
        )
        return around.compose(wide).compose(around.adjoint())

    a, b = side(), side()
    pair, _ = pair_of(a, b, wiring_of(a, b, None, None, None))
    for unzip in (from_start, from_end):
        assert (not unzip(pair, PassLimits(8, 0)).rest.own_gates) == np.allclose(dense.unitary(a), dense.unitary(b))


@pytest.mark.parametrize("finest", [10, 15])
def test_dropped_rotations_show_as_a_small_distance(finest):
    qubits = 2 * finest
    source, b = fourier(qubits), compiled(fourier(qubits, finest))
    # Each dropped phase can be moved to one moment, where all are diagonal: to first order, a sum of ZZ and Z terms.
    angles = {(p, q): math.pi / 2 ** (q - p) for p in range(qubits) for q in range(p + finest + 1, qubits)}
    on_one = [sum(angle for both, angle in angles.items() if qubit in both) for qubit in range(qubits)]
    verdict = equivalent(source, *b)
    assert verdict.relation == "different"
    assert verdict.distance == pytest.approx(math.hypot(*angles.values(), *on_one) / 4, rel=0.02)
    assert verdict.distance < verdict.bound < 1.1 * sum(angles.values())
    assert verdict.where[0].gate.phases[0] < 2.0**-finest
    assert equivalent(source, *b, tolerance=1e-5)


def test_dropped_rotations_that_undo_each_other_are_no_difference():
    there_and_back = [fourier(40, finest).compose(fourier(40, finest).adjoint()) for finest in (None, 12)]
    assert equivalent(there_and_back[0], *compiled(there_and_back[1]))


def test_a_near_match_that_is_too_dear_to_weigh_says_what_would_accept_it():
    source, tiny = rotations(60, 900), Circuit(60)
    for qubit in range(0, 60, 2):
        tiny.add("cp", qubit, qubit + 1, phases=[1e-5])
    with pytest.raises(zxcut.LimitError, match=r"nearly equal.*tolerance=1e-05 accepts.*predicted to take"):
        equivalent(tiny.compose(source).compose(tiny).compose(source).compose(tiny), *compiled(source.compose(source)))


@examples(60)
@given(cases())
def test_random_inputs_bound_every_input_and_are_not_far_above(case):
    source, b, initial = case
    pair, _ = pair_of(source, b.circuit, wiring_of(source, *b, initial))
    at_least, at_most = dense.worst_case(*matrices(source, b, initial))
    assert at_least <= bound_by_random_inputs(pair) <= 1e5 * at_most + 1e-6


def test_a_match_that_nothing_cancels_is_bounded_by_random_inputs():
    """A ladder of Toffolis on dirty ancillas, beside the gate that it stands for."""
    controls, helpers, target = range(9), range(9, 16), 16
    down = [(controls[step + 1], helpers[step - 1], [*helpers, target][step]) for step in range(7, 0, -1)]
    ladder = Circuit(17)
    for rung in [*down, (0, 1, 9), *down[::-1], *down[1:], (0, 1, 9), *down[:0:-1]]:
        ladder.add("rx", rung[2], phases=[0.3]).add("ccx", *rung).add("rx", rung[2], phases=[-0.3])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("zxcut.equivalence.miter._bound_from_mean", lambda *_: 2)
        verdict = equivalent(Circuit(17).add("mcx", *controls, target), ladder)
    assert (verdict.relation, verdict.bound < 1e-4) == ("equal", True)


def test_no_place_is_named_where_cancellation_stops_at_sound_gates():
    """b is a, and then a circuit and its inverse. A fault in the middle of those is far from where they start."""
    a, detour = layered(8, 30), layered(8, 60, seed=1)
    verdict = equivalent(a, a.compose(detour).t(3).compose(detour.adjoint()).compose(detour.t(0)), witness=False)
    assert (verdict.relation, verdict.where) == ("different", (None, None))
    assert "no place is named" in verdict.note


def incrementers(qubits):
    """One of NOT gates with many controls, and one that adds in the Fourier basis."""
    ripple, added = Circuit(qubits), Circuit(qubits)
    for target in reversed(range(qubits)):
        ripple.add("x", target, controls=range(target))
    transform = Circuit(qubits)
    for target in reversed(range(qubits)):
        transform.h(target)
        for control in range(target):
            transform.cp(Fraction(1, 2 ** (target - control)), control, target)
        added.p(Fraction(1, 2**target), target)
    return ripple, transform.compose(added).compose(transform.adjoint())


def test_probes_find_a_fault_between_unrelated_circuits_with_no_expensive_plan(monkeypatch):
    assert equivalent(*incrementers(4))
    monkeypatch.setattr(Comparison, "_costly_estimate", None)
    a, b = incrementers(26)
    verdict = equivalent(a, assemble(26, [*b.gates[:300], Gate("x", (3, 7), (), "1"), *b.gates[300:]]))
    assert (verdict.relation, bool(verdict.witness)) == ("different", True)
    assert "estimate" in verdict.note


@examples(60)
@given(cases())
def test_probes_never_claim_more_than_the_worst_difference(case):
    source, b, initial = case
    pair = pair_of(source, b.circuit, wiring_of(source, *b, initial))[0]
    with open_runner({}, "probes") as runner:
        probed = Probes(runner, pair).estimate(2)
    whole = estimate_by_matrices(pair)
    assert probed.least <= whole.bound + 1e-6
    assert probed.low <= whole.distance + 1e-6


def test_a_comparison_that_stays_open_gives_its_distance_and_bound():
    source, tiny = rotations(60, 900), Circuit(60)
    for qubit in range(0, 60, 2):
        tiny.add("cp", qubit, qubit + 1, phases=[1e-5])
    a, b = tiny.compose(source).compose(tiny).compose(source).compose(tiny), compiled(source.compose(source))
    with pytest.raises(zxcut.LimitError, match="their distance is") as refusal:
        equivalent(a, *b)
    open_, accepted = refusal.value.verdict, equivalent(a, *b, tolerance=1e-5)
    assert (open_.relation, bool(open_)) == ("unproved", False)
    assert (open_.distance, open_.bound) == pytest.approx((accepted.distance, accepted.bound), rel=0.2)
