"""The state vector: contraction in the order of time, with the wires as the index of one table.

It needs no reduction and no search, both of which are quadratic in the T-count, so it wins on deep narrow circuits, and
it gives every amplitude at once. Invariant: the table times the global phase is the state so far. Source: the textbook
method, with the `gate_groups` of other simulators.
"""

import math
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

from zxcut import costs
from zxcut.algebra.phase import from_eighths
from zxcut.algebra.records import number_from_record, number_record
from zxcut.algebra.rounding import PRODUCT_ERROR, ROUNDOFF, UNIT_ERROR, angle_error
from zxcut.algebra.scalar import ONE, rotated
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
    preparation,
)
from zxcut.engine.methods.evolving import Evolving
from zxcut.engine.methods.gate_groups import group_from, in_grouping_order
from zxcut.engine.methods.readout import FinalState
from zxcut.engine.tables.table import Table
from zxcut.engine.tables.workspace import OverBudgetError, Workspace
from zxcut.errors import LimitError
from zxcut.execution.job import Forecast, Record, Snapshot, Subtotal
from zxcut.execution.resources import Resources, WorkerState

# A quarter of a terabyte in floats. Wider circuits are not even priced.
_MAX_WIRES = 34
# An exact entry is expected to need limbs from this many bits on.
_BITS_IN_ONE_LIMB = 50
# Relative. The sum rounds once, and the difference, which is made from it, twice.
_HADAMARD_ERROR = 2 * ROUNDOFF


@dataclass(frozen=True)
class StateVector:
    """<0...0| circuit |0...0>, in groups of `group_wires` wires, or one primitive at a time if that is 0."""

    circuit: PrimitiveCircuit
    exact: bool
    forecast: Forecast
    group_wires: int = 0
    is_ordered: bool = False  # whether the primitives are in the order that snapshots count in

    kind: ClassVar[str] = "sweep"  # as checkpoints spell it
    pieces: ClassVar[int] = 1

    @property
    def steps(self) -> int:
        return len(self.circuit.primitives)

    def run(self, piece: int, worker: WorkerState) -> Subtotal:
        return self.finish(self.advance(None, self.steps, worker))

    def advance(self, snapshot: Snapshot | None, stop: int, worker: WorkerState) -> Snapshot:
        """The state after the group that reaches `stop`, less its global phase, with wire 0 as the top bit."""
        workspace, step, primitives = Workspace(worker.memory), 0, self._ordered
        try:
            table, groups = None, 0
            if snapshot is not None:
                table = self._table(snapshot._replace(data=workspace.adopt(snapshot.data)))
                step, workspace.operations = snapshot.steps, snapshot.fields["operations"]
                groups = snapshot.fields.get("groups", 0)
            state = Evolving(table, self.circuit.wires, self.exact, workspace)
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
            table = state.table()
        except OverBudgetError:
            raise LimitError("the memory budget is too small for this state vector; raise it") from None
        fields = {
            "sqrt2_power": table.sqrt2_power,
            "bits": table.bits,
            "operations": workspace.operations,
            "groups": groups,
        }
        return Snapshot(step, table.data.reshape(-1), fields)

    def finish(self, snapshot: Snapshot) -> Subtotal:
        return Subtotal(self.final_state(snapshot).amplitude(0), 1, snapshot.fields["operations"])

    def final_state(self, snapshot: Snapshot) -> FinalState:
        global_phase = ONE
        turns = Counter(
            (eighths, type(eighths)) for kind, _, eighths in self.circuit.primitives if kind == GLOBAL_PHASE
        )
        for (eighths, _), count in turns.items():
            global_phase *= rotated(ONE, from_eighths(eighths)) ** count
        return FinalState(
            self._table(snapshot),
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

    def _table(self, snapshot: Snapshot) -> Table:
        data = snapshot.data.reshape(-1, self._planes, 1, 1 << self.circuit.wires)
        return Table(data, snapshot.fields["sqrt2_power"], snapshot.fields["bits"])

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
            "forecast": self.forecast.record(),
            "group_wires": self.group_wires,
        }

    @staticmethod
    def from_record(record: Record) -> "StateVector":
        primitives = [(kind, a, number_from_record(b)) for kind, a, b in record["primitives"]]
        circuit, forecast = PrimitiveCircuit(record["wires"], primitives), Forecast.from_record(record["forecast"])
        return StateVector(circuit, record["exact"], forecast, record.get("group_wires", 0), is_ordered=True)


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
    memory = 2 * costs.table_bytes(circuit.wires, exact, limbs)  # a product, an exchange or a carry holds a copy
    if memory > resources.memory:
        return None
    entries = (
        costs.table_bytes(circuit.wires, exact) / costs.ENTRY_BYTES * max(1, costs.STATE_VECTOR_LIMB_SHARE * limbs)
    )
    joining = kinds[CNOT] + kinds[CZ] + 2 * kinds[PHASE_ON_ONES]
    operations, group_wires = min(
        (costs.state_vector(len(closed.primitives), joining + circuit.wires, entries, own, exact), own)
        for own in costs.GROUP_WIRES
    )
    forecast = Forecast(operations, terms=1, memory=memory, width=circuit.wires, slices=1)
    return StateVector(closed, exact, forecast, group_wires)


def _expected_limbs(circuit: PrimitiveCircuit, hadamards: int) -> int:
    """Each Hadamard, and at most each T gate, puts one more sqrt(2) into the denominator of a unit vector."""
    bits = hadamards // 2
    if bits >= _BITS_IN_ONE_LIMB:
        bits = min(bits, (circuit.t_count + circuit.wires) // 2)
    return 1 if bits < _BITS_IN_ONE_LIMB else 2 + bits // costs.LIMB_BITS
