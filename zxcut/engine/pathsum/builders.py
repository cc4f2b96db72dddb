"""Circuits into the parity form, one primitive at a time.

Each wire holds a parity of the variables. A CNOT adds one wire to another, a phase becomes a mask, and only a Hadamard
opens a variable. Reducing in batches, and reusing the bits that this frees, keeps a Clifford circuit's time linear in
its gates. Invariant: the state so far is the sum over x of the form's summand times the ket |the wires' parities at x>.
Source: the path sums of Amy (arXiv:1805.06908).

Closed diagrams into the parity form.

A spider is a bit that is summed over. An edge either makes two bits equal, or *crosses* them with the factor
(-1)^(xy) / sqrt(2). Invariant: the form has the diagram's value, scalar included. Source: the definition of a spider
alone. None of the rules is used, so the engine and the calculus check each other.
"""

import copy
from collections.abc import Iterable
from functools import reduce
from operator import or_

from networkx.utils import UnionFind

from zxcut.algebra.gf2 import CONSTANT, highest, low_bits, ones
from zxcut.algebra.phase import to_eighths
from zxcut.algebra.scalar import log2_ceiling
from zxcut.calculus.diagram import Diagram
from zxcut.circuit.primitives import CNOT, CZ, HADAMARD, NOT, PHASE, PROJECT, Primitive, preparation
from zxcut.engine.pathsum.path_sum import Leniency, ParityForm
from zxcut.engine.pathsum.reduction import reduce_form
from zxcut.errors import LimitError
from zxcut.limits import check_limit

# The graph takes variables^2 / 8 bytes at worst.
MAX_VARIABLES = 150_000
# A batch has at least this many Hadamards, to pay for the fixed cost of a reduction.
_MIN_BATCH = 64


class Stream:
    """A state, as a parity form and the parity that each wire holds. It may need `most_variables` beyond one a wire."""

    def __init__(
        self, initial: str, wires: int, leniency: Leniency = Leniency.ROUNDING, most_variables: int = MAX_VARIABLES
    ) -> None:
        self._most_variables = min(most_variables + wires, MAX_VARIABLES)
        self.form = ParityForm(leniency)
        self.wires = [0] * wires
        self._free_bits: list[int] = []
        self._hadamards_left = wires + _MIN_BATCH
        self.apply(preparation(initial))

    def apply(self, primitives: Iterable[Primitive]) -> None:
        """Multiply the state by each primitive in turn."""
        form, wires = self.form, self.wires
        for kind, a, b in primitives:
            if kind == CNOT:
                wires[b] ^= wires[a]
            elif kind == PHASE:
                if type(b) is int and not b & 1:  # Clifford, so no mask need be looked up
                    form.add_quarter_turns(wires[a], b >> 1)
                else:
                    form.add_phase(wires[a], b)
            elif kind == HADAMARD:
                opened = form.add_variable(self._free_bits.pop() if self._free_bits else None)
                if wires[a]:
                    form.add_product(opened, wires[a])
                form.sqrt2_power -= 1
                wires[a] = opened
                self._hadamards_left -= 1
                if self._hadamards_left <= 0:
                    self.compact()
            elif kind == CZ:
                form.add_product(wires[a], wires[b])
            elif kind == NOT:
                wires[a] ^= CONSTANT
            elif kind == PROJECT:
                form.constrain(wires[a] ^ b)
            else:
                form.rotate(b)

    def new_variable(self) -> int:
        """Its parity. It counts towards the next reduction, which `compact_if_due` then makes."""
        self._hadamards_left -= 1
        return self.form.add_variable(self._free_bits.pop() if self._free_bits else None)

    def compact_if_due(self) -> None:
        if self._hadamards_left <= 0:
            self.compact()

    def compact(self) -> None:
        """Sum out what the wires no longer need, and free the bits. Batches grow with the form, to stay linear."""
        form = self.form
        self.wires[:] = reduce_form(form, self.wires)
        if len(form.neighbours) > self._most_variables:
            raise LimitError(f"the circuit does not reduce below the limit of {self._most_variables:,} variables")
        ever_used = low_bits(form.live.bit_length()) & ~CONSTANT
        self._free_bits = ones(ever_used & ~form.live)
        size = len(self.wires) + len(form.neighbours) + len(form.masks)
        self._hadamards_left = _MIN_BATCH + size // 2

    def open_parameters(self, wires: Iterable[int]) -> list[int]:
        """Project each of these wires onto a new parameter, and return the parameters."""
        parameters = []
        for wire in wires:
            parameter = self.form.add_variable()
            self.form.parameters |= parameter
            self.form.constrain(self.wires[wire] ^ parameter)
            self.wires[wire] = parameter
            parameters.append(highest(parameter))
        return parameters

    def copy(self) -> "Stream":
        twin = copy.copy(self)
        twin.form, twin.wires, twin._free_bits = self.form.copy(), self.wires.copy(), self._free_bits.copy()
        return twin

    def project(self, outcome: str) -> ParityForm:
        """Close each wire with its character of `outcome`, or with 0 past its end, and reduce. Ends the stream."""
        form, constraints = self.form, []
        for parity, state in zip(self.wires, outcome.ljust(len(self.wires), "0"), strict=True):
            if state in "01":
                constraints.append(parity ^ int(state))
            else:
                form.add_quarter_turns(parity, 2 if state == "-" else 0)
                form.sqrt2_power -= 1
        for parity in self._fix_plain_variables(constraints):
            form.constrain(parity)
        reduce_form(form)
        return form

    def _fix_plain_variables(self, constraints: list[int]) -> list[int]:
        """Solve at once those that are on one variable in no mask, which needs no pivot. Returns what is left."""
        form, left = self.form, []
        held = reduce(or_, form.masks, form.parameters)
        fixed = ones_among_them = 0
        for parity in constraints:
            variable = parity & ~CONSTANT
            if variable.bit_count() != 1 or variable & (held | fixed):
                left.append(parity)
                continue
            neighbours, quarter_turns = form.detach(highest(variable))
            fixed |= variable
            if parity & CONSTANT:
                ones_among_them |= variable
                form.negative ^= neighbours
                form.eighths += 2 * quarter_turns
        if fixed:
            form.clear_stale_bits()  # a constraint's variable may take the bit of one that is gone
        return [own for parity in left if (own := (parity & ~fixed) ^ ((parity & ones_among_them).bit_count() & 1))]


def diagram_form(diagram: Diagram, leniency: Leniency = Leniency.ROUNDING) -> ParityForm:
    """The reduced form of a closed, valid diagram. Spiders that must carry the same bit share a variable."""
    roots, crossings = _bits_and_crossings(diagram)
    distinct = dict.fromkeys(roots.values())
    check_limit(len(distinct), MAX_VARIABLES, "unfused spiders")
    form = ParityForm(leniency)
    form.factor = diagram.scalar
    parity = {root: form.add_variable() for root in distinct}
    for spider, root in roots.items():
        form.add_phase(parity[root], to_eighths(diagram.phase(spider)))
    for u, v in crossings:
        form.add_product(parity[roots[u]], parity[roots[v]])
    form.sqrt2_power -= len(crossings)
    reduce_form(form)
    return form


def log2_sum_of_moduli(diagram: Diagram) -> float:
    """A bound on the value of a closed, valid diagram, whatever its phases."""
    roots, crossings = _bits_and_crossings(diagram)
    return log2_ceiling(diagram.scalar) + len(set(roots.values())) - len(crossings) / 2


def _bits_and_crossings(diagram: Diagram) -> tuple[dict[int, int], list[tuple[int, int]]]:
    """For each spider, the one that stands for all with the same bit; and the edges that cross."""
    graph = diagram.graph
    same_bit, crossings = UnionFind(graph), []
    for u, v, hadamard in graph.edges(data="hadamard"):
        if hadamard == (diagram.kind(u) == diagram.kind(v)):
            crossings.append((u, v))
        else:
            same_bit.union(u, v)
    return {spider: same_bit[spider] for spider in graph}, crossings
