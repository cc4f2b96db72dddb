import pytest

import zxcut
from zxcut import ZxcutError, generators
from zxcut.generators import FAMILIES


@pytest.mark.parametrize("family", FAMILIES.values())
def test_the_seed_decides_the_circuit(family):
    assert family(8, 20, 1).gates == family(8, 20, 1).gates != family(8, 20, 2).gates
    assert family(8, 20, 1).t_count() > 0
    for qubits, size in ((0, 1), (8, -1), (8, 10**12)):
        with pytest.raises(ZxcutError):
            family(qubits, size, 0)


@pytest.mark.parametrize("family", [generators.pauli, generators.clifford_t])
def test_size_is_the_t_count(family):
    assert family(6, 17).t_count() == 17


@pytest.mark.parametrize("seed", range(3))
def test_a_hidden_shift_has_one_outcome(seed):
    circuit = generators.hidden_shift(30, 8, seed)
    (shift,) = zxcut.sample(circuit, 20, seed=0)
    assert "1" in shift
    assert zxcut.probability(circuit, shift).value == 1


def test_structured_circuits_can_do_without_toffolis():
    assert {gate.controls for gate in generators.structured(5, 50, toffolis=False).gates} == {"", "1"}
    assert "11" in {gate.controls for gate in generators.structured(5, 50).gates}
