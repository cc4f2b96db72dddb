import pytest

import zxcut
from tests.support import one_good_cut, padded
from zxcut import generators
from zxcut.algebra.decompositions import MAGIC_ALPHA


@pytest.mark.parametrize("seed", range(3))
def test_alpha_on_structured_and_unstructured_circuits(seed):
    assert zxcut.amplitude(generators.structured(10, 50, seed), strategy="cuts").alpha <= 0.15
    result = zxcut.amplitude(generators.pauli(30, 24, seed), strategy="cuts")
    assert result.terms <= 2 * 2 ** (MAGIC_ALPHA * result.t_count)


def test_the_leaves_of_components_add_up():
    one = generators.pauli(12, 12, 1)
    both = padded(one, 24)
    for name, qubits, _, controls in one.gates:
        both.add("c" * len(controls) + name, *(qubit + 12 for qubit in qubits))
    single, double = (zxcut.amplitude(circuit, strategy="cuts") for circuit in (one, both))
    assert single.terms > 1
    assert (double.value, double.terms) == (single.value**2, 2 * single.terms)


def test_auto_cuts_where_one_cut_removes_what_no_contraction_could():
    circuit, outcome = one_good_cut(60, 100), "0" * 60 + "+"
    assert zxcut.plan(circuit, outcome, strategy="contract").width > 25
    result = zxcut.amplitude(circuit, outcome)
    assert result.method == "cuts"
    assert (result.terms, result.value) == (2, zxcut.amplitude(circuit, outcome, strategy="cuts").value)
