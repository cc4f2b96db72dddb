"""The state vector, and what can be read from a finished one: amplitudes and expectations of Pauli strings.

It needs no reduction and no search, both of which are quadratic in the T-count, so it wins on deep circuits of few
qubits. It also gives every amplitude at once. Wire 0 is the top bit of an index.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from zxcut import costs
from zxcut.algebra.gf2 import mask_of
from zxcut.algebra.phase import from_eighths
from zxcut.algebra.records import number_from_record, number_record
from zxcut.algebra.rounding import PRODUCT_ERROR, ROUNDOFF, UNIT_ERROR, angle_error, log2
from zxcut.algebra.scalar import ONE, ZERO, Scalar, from_float, inexact, log2_error_of, rotated, scaled, widened
from zxcut.circuit.primitives import (
    CNOT,
    CZ,
    GLOBAL_PHASE,
    HADAMARD,
    PHASE,
    PHASE_ON_ONES,
    Primitive,
    PrimitiveCircuit,
    adjoint,
    pauli_primitives,
    preparation,
)
from zxcut.engine.methods.gate_fusion import EvolvingState, apply_phase, apply_primitive, group_from, in_grouping_order
from zxcut.engine.tensors.index import overlap_parity
from zxcut.engine.tensors.product import Product
from zxcut.engine.tensors.tensor import Tensor
from zxcut.engine.tensors.workspace import Array, OverBudgetError, Workspace
from zxcut.errors import LimitError
from zxcut.execution.job import CostEstimate, PartialResult, Record, Snapshot
from zxcut.execution.resources import Resources, WorkerState
from zxcut.execution.strategies import STATE_VECTOR

# Entries are rounded so many at a time, which keeps the temporaries small.
_CHUNK = 1 << 14
# An exact entry that is this many times smaller than its terms would lose digits in floats, so Python rounds it.
_MAX_CANCELLATION = 256
# Relative: a few roundings of each term, times that.
_EXACT_ROUNDING = 8 * _MAX_CANCELLATION * ROUNDOFF
_STRINGS_AT_ONCE = 256
# Only so many top limbs are summed in floats. The rest, of up to 52 bits each, are no more than the rounding of a term
# that is the second many times the lowest of those.
_LIMBS_ROUNDED, _BELOW_THOSE = 8, 2.0**90

# A quarter of a terabyte in floats. Wider circuits are not even costed.
_MAX_WIRES = 34
# An exact entry is expected to need limbs from this many bits on.
_BITS_IN_ONE_LIMB = 50
# Relative. The sum rounds once, and the difference, which is made from it, twice.
_HADAMARD_ERROR = 2 * ROUNDOFF


@dataclass(frozen=True)
class FinalState:
    """A finished state vector: `tensor` times `global_phase`, to within `error` in norm.

    What is read from an exact tensor is exact, or is rounded only at the very end. What is read from floats carries
    their bound.
    """

    tensor: Tensor
    global_phase: Scalar
    error: float

    def amplitude(self, index: int) -> Scalar:
        value = self.tensor.scalar(entry=index)
        return (value if self.tensor.is_exact else widened(value, log2(self.error))) * self.global_phase

    @property
    def error_as_floats(self) -> float:
        """In norm."""
        of_phase = math.exp2(log2_error_of(inexact(self.global_phase))) + 2 * PRODUCT_ERROR
        return of_phase + (_EXACT_ROUNDING if self.tensor.is_exact else self.error)

    def as_floats(self) -> Array:
        """Uses the tensor up. Raises `RangeError` for an exact entry that no float can hold."""
        tensor = self.tensor
        if not tensor.is_exact:
            floats: Array = tensor.data.reshape(-1)
            floats *= complex(scaled(self.global_phase, tensor.sqrt2_power))
            return floats
        factor = self.global_phase
        if factor.is_exact and not factor.exact_form()[2]:  # a power of w, which is put in before rounding
            eighths = next(eighths for eighths in range(8) if scaled(ONE, 0, eighths) == factor)
            for start in range(0, tensor.data.shape[3], _CHUNK):
                apply_phase(tensor.data[..., start : start + _CHUNK], eighths, True, Workspace(2 * tensor.data.nbytes))
            factor = ONE
        floats = np.empty(tensor.data.shape[3], np.complex128)
        for start in range(0, len(floats), _CHUNK):
            floats[start : start + _CHUNK] = self._rounded(start)
        if factor != ONE:
            floats *= complex(factor)
        return floats

    def _rounded(self, start: int) -> Array:
        data = self.tensor.data[:, :, 0, start : start + _CHUNK]
        top = data[-_LIMBS_ROUNDED:]
        halvings, is_odd = divmod(self.tensor.sqrt2_power, 2)
        sizes = np.ldexp(1.0, costs.LIMB_BITS * np.arange(len(data) - len(top), len(data)) + halvings)[:, None]
        plain, turned = top[:, 0] * sizes, top[:, 1] * sizes
        # Times sqrt(2), the part of w is whole and the other is not. So a value such as 1/2 is never rounded at all.
        values: Array = (
            plain * math.sqrt(2) + turned * (1 + 1j) if is_odd else plain + turned * (1 + 1j) * math.sqrt(0.5)
        ).sum(axis=0)
        terms = (np.abs(plain) + np.abs(turned)).sum(axis=0) + (sizes[0] * _BELOW_THOSE if len(top) < len(data) else 0)
        is_doubtful = (_MAX_CANCELLATION * np.abs(values) <= terms) & data.any(axis=(0, 1))
        known: dict[bytes, complex] = {}
        for place in np.flatnonzero(is_doubtful).tolist():
            if (key := data[:, :, place].tobytes()) not in known:
                known[key] = complex(self.tensor.scalar(entry=start + place))
            values[place] = known[key]
        return values

    def expectations(self, paulis: Sequence[str], memory: int) -> list[Scalar]:
        """The expectation of each Pauli string, which has a letter for each wire.

        A string flips some bits and gives a sign to others, so all the strings with one flip are signed sums of the
        same products.
        """
        if self.tensor.is_exact:
            workspace = Workspace(memory)
            return [self._exact_expectation(pauli, workspace) for pauli in paulis]
        with_flip: dict[int, list[int]] = {}
        for place, pauli in enumerate(paulis):
            with_flip.setdefault(_bits_of(pauli, "XY"), []).append(place)
        values = [ZERO] * len(paulis)
        for flip, places in with_flip.items():
            for start in range(0, len(places), _STRINGS_AT_ONCE):
                own = places[start : start + _STRINGS_AT_ONCE]
                for place, value in zip(
                    own, self._float_expectations(flip, [paulis[place] for place in own]), strict=True
                ):
                    values[place] = value
        return values

    def _float_expectations(self, flip: int, paulis: list[str]) -> list[Scalar]:
        """The index is split into rows and columns, so that all the signed sums are one matrix product."""
        state, wires = self.tensor.data.reshape(-1), len(paulis[0])
        column_bits = wires // 2
        rows, columns = np.arange(1 << (wires - column_bits)), np.arange(1 << column_bits)
        matrix = state.reshape(len(rows), len(columns))
        signs = np.array([_bits_of(pauli, "YZ") for pauli in paulis])[:, None]
        by_column = np.zeros((len(paulis), len(columns)), np.complex128)
        for stretch in np.array_split(rows, max(1, len(state) // (4 * _CHUNK))):
            products = matrix[stretch ^ (flip >> column_bits)]
            if flip % len(columns):
                products = products.take(columns ^ (flip % len(columns)), axis=1)
            np.conjugate(products, out=products)
            products *= matrix[stretch[0] : stretch[-1] + 1]
            row_signs = 1.0 - 2.0 * overlap_parity(signs >> column_bits, stretch)
            by_column += (row_signs @ products.view(np.float64)).view(np.complex128)
        sums = (by_column * (1.0 - 2.0 * overlap_parity(signs, columns))).sum(axis=1).tolist()
        rounding = (2 * len(rows) + len(columns)) * ROUNDOFF + PRODUCT_ERROR
        log2_error = log2(self.error * (2 + self.error) + rounding * (1 + self.error) ** 2)
        return [
            from_float((total * 1j ** (pauli.count("Y") % 4)).real, 2 * self.tensor.sqrt2_power, log2_error)
            for total, pauli in zip(sums, paulis, strict=True)
        ]

    def _exact_expectation(self, pauli: str, workspace: Workspace) -> Scalar:
        ket, bra = (self._copy(workspace) for _ in range(2))
        for primitive in pauli_primitives(pauli):
            apply_primitive(ket, primitive, workspace)
        np.conjugate(bra.data, out=bra.data)
        bra.data[:, 1] *= -1j  # the conjugate of w is -i w
        product = Product(batch=0, inner=len(pauli), column=0, row=0).apply(ket, bra, workspace)
        return scaled(product.scalar(), 0, 2 * pauli.count("Y"))

    def _copy(self, workspace: Workspace) -> Tensor:
        duplicate = replace(self.tensor, data=workspace.take(*self.tensor.data.shape))
        duplicate.data[...] = self.tensor.data
        return duplicate


def _bits_of(pauli: str, letters: str) -> int:
    return mask_of(place for place, letter in enumerate(reversed(pauli)) if letter in letters)


@dataclass(frozen=True)
class StateVector:
    """<0...0| circuit |0...0>, in groups of `group_wires` wires, or one primitive at a time if that is 0."""

    circuit: PrimitiveCircuit
    exact: bool
    cost_estimate: CostEstimate
    group_wires: int = 0
    is_ordered: bool = False  # whether the primitives are in the order that snapshots count in

    method: ClassVar[str] = STATE_VECTOR
    kind: ClassVar[str] = "sweep"  # as checkpoints spell it
    task_count: ClassVar[int] = 1

    @property
    def steps(self) -> int:
        return len(self.circuit.primitives)

    def run(self, task: int, worker: WorkerState) -> PartialResult:
        return self.finish(self.advance(None, self.steps, worker))

    def advance(self, snapshot: Snapshot | None, stop: int, worker: WorkerState) -> Snapshot:
        """The state after the group that reaches `stop`, less its global phase, with wire 0 as the top bit."""
        workspace, step, primitives = Workspace(worker.memory), 0, self._ordered
        try:
            tensor, groups = None, 0
            if snapshot is not None:
                tensor = self._tensor(snapshot._replace(data=workspace.adopt(snapshot.data)))
                step, workspace.operations = snapshot.steps, snapshot.fields["operations"]
                groups = snapshot.fields.get("groups", 0)
            state = EvolvingState(tensor, self.circuit.wires, self.exact, workspace)
            if not self.group_wires:
                state.apply_each(primitives[step:stop])
                step = stop
            while step < stop:
                end, wires = group_from(primitives, step, self.group_wires)
                if 0 < len(wires) <= self.group_wires:
                    state.apply_group(primitives[step:end], wires)
                else:
                    state.apply_each(primitives[step:end])
                step, groups = end, groups + 1
            tensor = state.tensor()
        except OverBudgetError:
            raise LimitError("the memory budget is too small for this state vector; raise it") from None
        fields = {
            "sqrt2_power": tensor.sqrt2_power,
            "bits": tensor.bits,
            "operations": workspace.operations,
            "groups": groups,
        }
        return Snapshot(step, tensor.data.reshape(-1), fields)

    def finish(self, snapshot: Snapshot) -> PartialResult:
        return PartialResult(self.final_state(snapshot).amplitude(0), 1, snapshot.fields["operations"])

    def final_state(self, snapshot: Snapshot) -> FinalState:
        global_phase = ONE
        turns = Counter(
            (eighths, type(eighths)) for kind, _, eighths in self.circuit.primitives if kind == GLOBAL_PHASE
        )
        for (eighths, _), count in turns.items():
            global_phase *= rotated(ONE, from_eighths(eighths)) ** count
        return FinalState(
            self._tensor(snapshot),
            global_phase,
            0 if self.exact else self._error_bound(snapshot.fields.get("groups", 0)),
        )

    def in_order(self) -> "StateVector":
        """The same plan, with its order worked out, so that other angles can be put into its circuit."""
        return replace(self, circuit=PrimitiveCircuit(self.circuit.wires, self._ordered), is_ordered=True)

    @cached_property
    def _ordered(self) -> list[Primitive]:
        if self.is_ordered or not self.group_wires:
            return self.circuit.primitives
        return in_grouping_order(self.circuit.primitives, self.circuit.wires, self.group_wires)

    @property
    def _planes(self) -> int:
        return 2 if self.exact else 1

    def _tensor(self, snapshot: Snapshot) -> Tensor:
        data = snapshot.data.reshape(-1, self._planes, 1, 1 << self.circuit.wires)
        return Tensor(data, snapshot.fields["sqrt2_power"], snapshot.fields["bits"])

    def _error_bound(self, groups: int) -> float:
        """The norm of the errors in floats. No primitive lengthens a state, or an error, so they all just add up."""
        rounding = of_angles = 0.0
        for kind, _, eighths in self.circuit.primitives:
            if kind == HADAMARD:
                rounding += _HADAMARD_ERROR
            elif kind in (PHASE, PHASE_ON_ONES) and (isinstance(eighths, float) or eighths % 2):
                rounding += UNIT_ERROR + PRODUCT_ERROR
                of_angles += angle_error(eighths)
        if self.group_wires:
            side = 1 << self.group_wires
            # Each column of a group's matrix rounds as a state does, and so does each sum in its product.
            rounding = math.sqrt(side) * (rounding + groups * math.sqrt(2) * (2 * side + 1) * ROUNDOFF)
        return math.expm1(rounding + of_angles)  # each also acts on the errors before it

    def record(self) -> Record:
        return {
            "kind": self.kind,
            "wires": self.circuit.wires,
            "primitives": [[kind, a, number_record(b)] for kind, a, b in self._ordered],
            "exact": self.exact,
            "forecast": self.cost_estimate.record(),
            "group_wires": self.group_wires,
        }

    @staticmethod
    def from_record(record: Record) -> "StateVector":
        primitives = [(kind, a, number_from_record(b)) for kind, a, b in record["primitives"]]
        circuit = PrimitiveCircuit(record["wires"], primitives)
        cost_estimate = CostEstimate.from_record(record["forecast"])
        return StateVector(circuit, record["exact"], cost_estimate, record.get("group_wires", 0), is_ordered=True)


def plan_state_vector(
    circuit: PrimitiveCircuit, initial: str, outcome: str, resources: Resources
) -> StateVector | None:
    """The state vector for <outcome| circuit |initial>, if it fits the memory."""
    if circuit.wires > _MAX_WIRES:
        return None
    exact = resources.exact and circuit.is_clifford_t
    closed = PrimitiveCircuit(
        circuit.wires, [*preparation(initial), *circuit.primitives, *adjoint(preparation(outcome))]
    )
    kinds = Counter([kind for kind, _, _ in closed.primitives])
    limbs = _expected_limbs(closed, kinds[HADAMARD]) if exact else 1
    memory = 2 * costs.tensor_bytes(circuit.wires, exact, limbs)  # a product, an exchange or a carry holds a copy
    if memory > resources.memory:
        return None
    entries = (
        costs.tensor_bytes(circuit.wires, exact) / costs.ENTRY_BYTES * max(1, costs.STATE_VECTOR_LIMB_SHARE * limbs)
    )
    joining = kinds[CNOT] + kinds[CZ] + 2 * kinds[PHASE_ON_ONES]
    operations, group_wires = min(
        (costs.state_vector(len(closed.primitives), joining + circuit.wires, entries, own, exact), own)
        for own in costs.GROUP_WIRES
    )
    cost_estimate = CostEstimate(operations, terms=1, memory=memory, width=circuit.wires, slices=1)
    return StateVector(closed, exact, cost_estimate, group_wires)


def _expected_limbs(circuit: PrimitiveCircuit, hadamards: int) -> int:
    """Each Hadamard, and at most each T gate, puts one more sqrt(2) into the denominator of a unit vector."""
    bits = hadamards // 2
    if bits >= _BITS_IN_ONE_LIMB:
        bits = min(bits, (circuit.t_count + circuit.wires) // 2)
    return 1 if bits < _BITS_IN_ONE_LIMB else 2 + bits // costs.LIMB_BITS
