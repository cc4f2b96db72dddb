"""A circuit as an ordinary object: its gate methods, its picture, and pickling it and what queries return."""

import copy
import inspect
import pickle
from xml.etree import ElementTree

import pytest

import zxcut
from tests.support import ROOT, layered
from zxcut import Circuit, Symbol
from zxcut.circuit.gate_methods import GateMethods


@pytest.mark.parametrize("name", [name for name in vars(GateMethods) if name[0] != "_" and name not in ("add", "mcx")])
def test_a_method_appends_the_gate_of_its_name(name):
    _, *parameters = inspect.signature(getattr(Circuit, name)).parameters.values()
    qubits = [2, 0, 1][: sum(own.annotation is int for own in parameters)]
    phases = [0.1, 0.2, 0.3][: len(parameters) - len(qubits)]
    circuit = Circuit(3)
    assert getattr(circuit, name)(*phases, *qubits) is circuit
    assert circuit.gates == Circuit(3).add(name, *qubits, phases=phases).gates


def test_a_circuit_keeps_its_identity_and_its_truth():
    assert Circuit(0) and Circuit(1) != Circuit(1) and len({Circuit(1), Circuit(1)}) == 2


def texts_of(circuit):
    return [node.text for node in ElementTree.fromstring(circuit._repr_svg_()).iter() if node.tag.endswith("text")]


def test_the_picture_shows_every_kind_of_step():
    circuit = Circuit(2).sdg(0).rzz(Symbol("a") / 2, 1, 0).measure(0, 3).add("y", 1, when={3: 1}).reset(0)
    circuit.noise({"X": 0.01}, 1).detector(3).observable(0, 3).add("gphase", phases=[0.25], negative_controls=[1])
    expected = "q0|q1|S†|RZZ(a/2) 0|RZZ(a/2) 1|MZ → c3|if c3=1|Y|detector|noise 0.01|GPHASE(π/4) on 0|L0"
    assert sorted(texts_of(circuit)) == sorted([*expected.split("|"), "|0⟩"])


def test_a_picture_too_large_is_left_to_the_text():
    assert layered(2, 10_000)._repr_svg_() is None
    assert texts_of(Circuit(0).add("gphase", phases=[1])) == []


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda item: pickle.loads(pickle.dumps(item))])
def test_circuits_diagrams_and_answers_pickle(duplicate):
    circuit = Circuit(2).h(0).rz(Symbol("a"), 0).t(1).cx(0, 1)
    bound, noisy = circuit.bind({"a": 0.3}), zxcut.load(ROOT / "data" / "distillation.stim")
    assert duplicate(circuit).bind({"a": 0.3}).gates == duplicate(bound).gates == bound.gates
    assert zxcut.dumps(duplicate(noisy)) == zxcut.dumps(noisy)
    assert zxcut.dumps(duplicate(circuit.to_diagram())) == zxcut.dumps(circuit.to_diagram())
    for result in (zxcut.amplitude(bound, "11"), zxcut.amplitude(layered(3, 700)), zxcut.expectation(bound, "XX")):
        twin = duplicate(result)
        assert (twin, twin.error, twin.t_count) == (result, result.error, result.t_count)
    for answer in (zxcut.plan(bound), zxcut.equivalent(bound, Circuit(2)), zxcut.logical_error_rate(noisy)):
        assert str(duplicate(answer)) == str(answer)
    with pytest.raises(zxcut.FormatError) as caught:
        zxcut.loads("OPENQASM 2.0;\nnonsense;")
    assert (str(duplicate(caught.value)), duplicate(caught.value).line) == (str(caught.value), 2)


def test_any_circuit_lists_its_instructions():
    circuit = Circuit(2).h(0).measure(0, 0).noise({"X": 0.1}, 1).add("x", 1, when={0: 1}).reset(0)
    kinds = zxcut.Gate, zxcut.Measure, zxcut.Noise, zxcut.IfElse, zxcut.Reset, zxcut.Detector, zxcut.Observable
    before = circuit.instructions
    assert tuple(map(type, circuit.detector(0).observable(0, 0).instructions)) == kinds
    assert len(before) == 5 and before[3].then == (zxcut.Gate("x", (1,)),)
