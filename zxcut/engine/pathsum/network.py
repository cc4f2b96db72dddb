"""A reduced path sum as a graph with two weights on each vertex, which is the tensor network that is contracted.

Each phase term becomes a vertex. One on a single variable is that variable. One on a parity s of several, with the
weight p, is a *gadget*: a new bit y joined to each of them, since p^s is the sum over y of (-1)^(ys) (1 + (-1)^y p) /
2. These are the phase gadgets of Kissinger and van de Wetering (arXiv:1903.10477). The network's value times the path
sum's scalar is the path sum's value.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from zxcut.algebra.gf2 import (
    bit_matrix,
    highest,
    low_bits,
    mask_of,
    ones,
    packed_rows,
    transposed,
    with_parity_as_vertex,
)
from zxcut.algebra.scalar import ONE, ZERO, Scalar, scaled
from zxcut.engine.pathsum.path_sum import PathSum
from zxcut.engine.pathsum.weights import (
    Weight,
    fused,
    one_plus_value_of,
    precise_value_of,
    value_of,
    weight_from_record,
    weight_record,
)


@dataclass(frozen=True)
class Network:
    """The sum over x of (-1)^(edges with both ends at 1) * the product over v of weight_v(x_v).

    With p = w^phases[v], a variable has the weights (1, p), and a gadget, which stands for a phase term of several
    variables, has ((1 + p)/2, (1 - p)/2). Setting parameter j negates weight_v(1) for each v in `flips[j]`. It is
    always negated for the gadgets in `negated`.
    """

    adjacency: tuple[int, ...]
    phases: tuple[Weight, ...]
    gadgets: int
    flips: tuple[int, ...] = ()
    negated: int = 0

    @property
    def is_clifford_t(self) -> bool:
        return all(isinstance(eighths, int) for eighths in self.phases)

    def is_gadget(self, vertex: int) -> bool:
        return bool((self.gadgets >> vertex) & 1)

    def weight(self, vertex: int, bit: int, bits: int = 0, derived: bool = False) -> Scalar:
        """The factor that the vertex gives where it is set to `bit`, or its derivative by log p.

        If some `bits` are asked for, p is rounded to those, and then counts as exact.
        """
        is_gadget = self.is_gadget(vertex)
        if not is_gadget and not bit:
            return ZERO if derived else ONE
        weight = fused(self.phases[vertex], 4 * bit) if is_gadget else self.phases[vertex]
        if bits:
            factor = precise_value_of(weight, bits).scalar() + int(is_gadget and not derived)
        else:
            factor = one_plus_value_of(weight) if is_gadget and not derived else value_of(weight)
        return scaled(factor, -2, 4 * bit * ((self.negated >> vertex) & 1)) if is_gadget else factor

    def restricted(self, vertices: list[int]) -> "Network":
        """The network of just these vertices, numbered in their order, with no parameters. None may be negated."""
        rows = bit_matrix((self.adjacency[vertex] for vertex in vertices), len(self.adjacency))
        gadgets = mask_of(place for place, vertex in enumerate(vertices) if self.is_gadget(vertex))
        phases = tuple(self.phases[vertex] for vertex in vertices)
        return Network(tuple(packed_rows(rows[:, vertices])), phases, gadgets)

    def with_parity(self, parity: int, variable: int) -> "Network":
        """The same sum, with a parity of its vertices as a last variable. One `variable` of that becomes a gadget."""
        phases, signs = [*self.phases, 0], self.adjacency[variable] & parity  # an edge from a bit to itself is a sign
        for vertex in ones(signs & ~self.gadgets):
            phases[vertex] = fused(phases[vertex], 4)
        adjacency = tuple(with_parity_as_vertex(self.adjacency, parity, variable))
        gadgets, negated = self.gadgets | (1 << variable), self.negated ^ (signs & self.gadgets)
        return Network(adjacency, tuple(phases), gadgets, negated=negated)

    def record(self) -> dict[str, Any]:
        return {
            "adjacency": [hex(row) for row in self.adjacency],
            "phases": [weight_record(eighths) for eighths in self.phases],
            "gadgets": hex(self.gadgets),
            "negated": hex(self.negated),
        }

    @staticmethod
    def from_record(record: dict[str, Any]) -> "Network":
        adjacency = tuple(int(row, 16) for row in record["adjacency"])
        phases, negated = tuple(map(weight_from_record, record["phases"])), int(record.get("negated", "0"), 16)
        return Network(adjacency, phases, int(record["gadgets"], 16), negated=negated)


def network_of(path_sum: PathSum, parameters: Iterable[int] = ()) -> Network:
    """The network of a reduced path sum, without its scalar, and up to a phase where it has parameters.

    Vertices come in the order of the phase terms, which for a circuit is the order of time.
    """
    summed = path_sum.live & ~path_sum.parameters
    phase_terms = {phase_term: eighths for phase_term, eighths in path_sum.phase_terms.items() if phase_term & summed}
    phase_terms.update({1 << variable: 0 for variable in ones(summed) if 1 << variable not in phase_terms})

    variable_of: dict[int, int] = {}  # for each vertex that is no gadget
    variables_met: list[int] = []
    phases: list[Weight] = []
    for vertex, (phase_term, eighths) in enumerate(phase_terms.items()):
        if phase_term.bit_count() == 1:
            variable = variable_of[vertex] = highest(phase_term)
            variables_met.append(path_sum.neighbours[variable])
            phases.append(path_sum.phase_of(variable))
        else:
            variables_met.append(phase_term)
            phases.append(eighths)

    size = len(phase_terms)
    vertices_met = transposed(variables_met, ones(path_sum.live))
    # That gives the rows of the variables. Those of the gadgets follow by symmetry.
    rows = [vertices_met[variable_of[vertex]] if vertex in variable_of else 0 for vertex in range(size)]
    columns = transposed(rows, range(size))
    adjacency = tuple(row | columns[vertex] for vertex, row in enumerate(rows))
    gadgets = low_bits(size) ^ mask_of(variable_of)
    return Network(adjacency, tuple(phases), gadgets, tuple(vertices_met.get(parameter, 0) for parameter in parameters))
