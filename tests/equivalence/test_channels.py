import numpy as np
import pytest
from hypothesis import given, note
from hypothesis import strategies as st

import zxcut
from tests import density
from tests.density import dynamic_circuits
from tests.queries.test_dynamic import TELEPORT
from tests.support import examples
from zxcut import Circuit, LimitError, ZxcutError
from zxcut.circuit.circuit import assemble, instructions_of


def test_teleportation_is_proved():
    verdict = zxcut.equivalent(Circuit(1), zxcut.loads(TELEPORT), inputs=[0], outputs=[2])
    assert (verdict.relation, verdict.is_exact, verdict.distance, verdict.bound) == ("equal", True, 0, 0)
    assert "only b writes" in verdict.note
    for fault in ("if (b == 1) x q[2];", "if (a == 1) z q[2];"):
        verdict = zxcut.equivalent(Circuit(1), zxcut.loads(TELEPORT.replace(fault, "")), inputs=[0], outputs=[2])
        assert (verdict.relation, verdict.is_exact) == ("different", True)
    assert not zxcut.equivalent(Circuit(1), zxcut.loads(TELEPORT))


def test_a_t_gate_by_injection():
    gadget = Circuit(2).add("h", 1).add("t", 1).add("cx", 0, 1).measure(1, 0).add("s", 0, when={0: 1})
    assert zxcut.equivalent(Circuit(1).add("t", 0), gadget).is_exact
    assert zxcut.equivalent(Circuit(1).add("t", 0), gadget)
    assert not zxcut.equivalent(Circuit(1).add("tdg", 0), gadget)
    assert zxcut.equivalent(Circuit(1).add("tdg", 0), gadget, initial="1")


@examples(150)
@given(st.sampled_from(["clifford+t", "any"]), st.booleans(), st.data())
def test_against_the_choi_matrices(kind, noisy, data):
    a = data.draw(dynamic_circuits(2, 5, kind, noisy))
    steps = list(instructions_of(a))
    extra = data.draw(density.steps(a.num_qubits, a.num_bits, kind, noisy))
    steps.insert(data.draw(st.integers(a.num_qubits, len(steps) - a.num_qubits)), extra)
    b = assemble(a.num_qubits, steps, a.num_bits)
    note(repr(steps))
    x, y = density.choi(a), density.choi(b)
    verdict, gap = zxcut.equivalent(a, b), np.abs(x - y).max()
    assert bool(verdict) == (gap < 1e-12) or 1e-14 < gap < 1e-4
    assert complex(verdict.overlap) == pytest.approx(np.vdot(x, y) / np.linalg.norm(x) / np.linalg.norm(y), abs=1e-9)
    assert verdict.bound >= np.abs(np.linalg.eigvalsh(x - y)).sum() - 1e-12
    assert verdict.is_exact or noisy or kind == "any"


def test_a_leading_reset_is_real_in_a_channel():
    by_hand = Circuit(1).measure(0, 0).add("x", 0, when={0: 1})
    assert zxcut.equivalent(Circuit(1).reset(0), by_hand)
    assert not zxcut.equivalent(Circuit(1), by_hand)
    assert "resets at the start" in zxcut.equivalent(Circuit(1).reset(0), Circuit(1)).note


def test_bits_that_both_have_are_compared():
    def into(bit):
        return Circuit(1).measure(0, bit).add("h", 0)

    assert not zxcut.equivalent(into(0), into(1))
    assert zxcut.equivalent(Circuit(1).noise({"Z": 0.5}, 0).add("h", 0), into(1))
    verdict = zxcut.equivalent(into(0), into(0).add("z", 0))
    assert (bool(verdict), verdict.same_bits) == (False, True)


def test_a_swap_that_the_measurements_undo():
    start = Circuit(2).add("h", 0).measure(0, 2).add("t", 1, when={2: 1}).add("h", 0)
    plain, swapped = start.compose(Circuit(2)), start.compose(Circuit(2).add("swap", 0, 1))
    assert zxcut.equivalent(plain.measure(0, 0).measure(1, 1), swapped.measure(1, 0).measure(0, 1))


def test_faint_noise_is_a_difference():
    assert not zxcut.equivalent(Circuit(1), Circuit(1).noise({"X": 1e-8}, 0))
    twice = Circuit(1).noise({"X": 0.1}, 0).noise({"X": 0.1}, 0)
    assert zxcut.equivalent(twice, Circuit(1).noise({"X": 0.18}, 0))


def test_floats_hide_no_rare_fault():
    a = Circuit(41).add("rz", 0, phases=[0.123]).add("h", 40).reset(40)
    faulty = a.compose(Circuit(41).add("x", 0, controls=range(1, 40)))
    assert not zxcut.equivalent(a, faulty)
    with pytest.raises(LimitError, match="rare fault"):
        zxcut.equivalent(*(Circuit(41).noise({"X": 0.1}, 0).compose(own) for own in (a, faulty)))


def test_a_diagram_is_no_channel():
    with pytest.raises(ZxcutError, match="unitary"):
        zxcut.equivalent(Circuit(3).to_diagram(), zxcut.loads(TELEPORT))
