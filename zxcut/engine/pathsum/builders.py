"""Path sums of circuits and of diagrams.

A circuit is read one primitive at a time, by `PathSumBuilder`. A diagram is read from the definition of a spider
alone: each spider is a bit that is summed over, and an edge either makes two bits equal or gives them the factor
(-1)^(xy) / sqrt(2). No rewrite rule is used, so the engine stays independent of the calculus.
"""

import copy
from collections.abc import Iterable
from functools import reduce
from itertools import compress
from operator import or_

from networkx.utils import UnionFind

from zxcut.algebra.gf2 import CONSTANT, highest, low_bits, ones
from zxcut.algebra.phase import to_eighths
from zxcut.algebra.scalar import log2_ceiling
from zxcut.calculus.diagram import Diagram
from zxcut.circuit.primitives import CNOT, CZ, HADAMARD, NOT, PHASE, PROJECT, Primitive, preparation
from zxcut.engine.pathsum.path_sum import AngleSnapping, PathSum
from zxcut.engine.pathsum.reduction import reduce_path_sum
from zxcut.errors import LimitError
from zxcut.limits import check_limit

# The graph takes variables^2 / 8 bytes at worst.
MAX_VARIABLES = 150_000
# A batch has at least this many Hadamards, to pay for the fixed cost of a reduction.
_MIN_BATCH = 64
# A reduction passes over so many wires that hold 0 in the time that it spends on one variable.
_IDLE_WIRES_PER_HADAMARD = 64


class PathSumBuilder:
    """The state of a circuit so far: the sum over x of the summand of `path_sum` times the ket |the `wires` at x>.

    Each wire holds a parity of the variables. A CNOT adds one wire to another, a phase gate adds a phase term, and only
    a Hadamard opens a new variable. The sum is reduced every so often, and the bits that this frees are used again,
    which keeps a Clifford circuit's time linear in its gates. `project` closes the wires and gives the finished path
    sum.

    It raises `LimitError` if a reduction leaves more than `most_variables`, beyond one for each wire.
    """

    def __init__(
        self,
        initial: str,
        wires: int,
        snapping: AngleSnapping = AngleSnapping.ROUNDING,
        most_variables: int = MAX_VARIABLES,
    ) -> None:
        self._most_variables = min(most_variables + wires, MAX_VARIABLES)
        self.path_sum = PathSum(snapping)
        self.wires = [0] * wires
        self._free_bits: list[int] = []
        self._hadamards_left = wires + _MIN_BATCH
        self.apply(preparation(initial))

    def apply(self, primitives: Iterable[Primitive]) -> None:
        """Multiply the state by each primitive in turn."""
        path_sum, wires = self.path_sum, self.wires
        for kind, a, b in primitives:
            if kind == CNOT:
                wires[b] ^= wires[a]
            elif kind == PHASE:
                if type(b) is int and not b & 1:  # Clifford, so no phase term need be looked up
                    path_sum.add_quarter_turns(wires[a], b >> 1)
                else:
                    path_sum.add_phase(wires[a], b)
            elif kind == HADAMARD:
                opened = path_sum.add_variable(self._free_bits.pop() if self._free_bits else None)
                if wires[a]:
                    path_sum.add_product(opened, wires[a])
                path_sum.sqrt2_power -= 1
                wires[a] = opened
                self._hadamards_left -= 1
                if self._hadamards_left <= 0:
                    self.compact()
            elif kind == CZ:
                path_sum.add_product(wires[a], wires[b])
            elif kind == NOT:
                wires[a] ^= CONSTANT
            elif kind == PROJECT:
                path_sum.constrain(wires[a] ^ b)
            else:
                path_sum.rotate(b)

    def new_variable(self) -> int:
        """Its parity. It counts towards the next reduction, which `compact_if_due` then makes."""
        self._hadamards_left -= 1
        return self.path_sum.add_variable(self._free_bits.pop() if self._free_bits else None)

    def compact_if_due(self) -> None:
        if self._hadamards_left <= 0:
            self.compact()

    def compact(self) -> None:
        """Sum out what the wires no longer need, and free the bits. Batches grow with the path sum, to stay linear."""
        path_sum = self.path_sum
        in_use = list(
            compress(range(len(self.wires)), self.wires)
        )  # of a long circuit's deferred measurements, few are
        for wire, parity in zip(in_use, reduce_path_sum(path_sum, [self.wires[own] for own in in_use]), strict=True):
            self.wires[wire] = parity
        if len(path_sum.neighbours) > self._most_variables:
            raise LimitError(f"the circuit does not reduce below the limit of {self._most_variables:,} variables")
        ever_used = low_bits(path_sum.live.bit_length()) & ~CONSTANT
        self._free_bits = ones(ever_used & ~path_sum.live)
        size = (
            len(self.wires) // _IDLE_WIRES_PER_HADAMARD
            + len(in_use)
            + len(path_sum.neighbours)
            + len(path_sum.phase_terms)
        )
        self._hadamards_left = _MIN_BATCH + size // 2

    def open_parameters(self, wires: Iterable[int]) -> list[int]:
        """Project each of these wires onto a new parameter, and return the parameters."""
        parameters = []
        for wire in wires:
            parameter = self.path_sum.add_variable()
            self.path_sum.parameters |= parameter
            self.path_sum.constrain(self.wires[wire] ^ parameter)
            self.wires[wire] = parameter
            parameters.append(highest(parameter))
        return parameters

    def project_with_parameters(self, wires: Iterable[int], outcome: str = "") -> tuple[PathSum, list[int]]:
        """`project`, with a parameter in place of the state of each of these wires. Also returns the parameters."""
        opened = list(wires)
        parameters = self.open_parameters(opened)
        for wire in opened:
            self.wires[wire] = 0  # it has been projected already
        return self.project(outcome.replace(".", "0")), parameters

    def copy(self) -> "PathSumBuilder":
        duplicate = copy.copy(self)
        duplicate.path_sum = self.path_sum.copy()
        duplicate.wires = self.wires.copy()
        duplicate._free_bits = self._free_bits.copy()
        return duplicate

    def project(self, outcome: str) -> PathSum:
        """Close each wire with its character of `outcome`, or with 0 past its end, and reduce.

        The builder is used up.
        """
        path_sum, constraints = self.path_sum, []
        for parity, state in zip(self.wires, outcome.ljust(len(self.wires), "0"), strict=True):
            if state in "01":
                constraints.append(parity ^ int(state))
            else:
                path_sum.add_quarter_turns(parity, 2 if state == "-" else 0)
                path_sum.sqrt2_power -= 1
        for parity in self._fix_plain_variables(constraints):
            path_sum.constrain(parity)
        reduce_path_sum(path_sum)
        return path_sum

    def _fix_plain_variables(self, constraints: list[int]) -> list[int]:
        """Solve at once those that are on one variable in no phase term, which needs no pivot. Returns what is left."""
        path_sum, left = self.path_sum, []
        held = reduce(or_, path_sum.phase_terms, path_sum.parameters)
        fixed = ones_among_them = 0
        for parity in constraints:
            variable = parity & ~CONSTANT
            if variable.bit_count() != 1 or variable & (held | fixed):
                left.append(parity)
                continue
            neighbours, quarter_turns = path_sum.detach(highest(variable))
            fixed |= variable
            if parity & CONSTANT:
                ones_among_them |= variable
                path_sum.negative ^= neighbours
                path_sum.eighths += 2 * quarter_turns
        if fixed:
            path_sum.clear_stale_bits()  # a constraint's variable may take the bit of one that is gone
        return [own for parity in left if (own := (parity & ~fixed) ^ ((parity & ones_among_them).bit_count() & 1))]


def diagram_path_sum(diagram: Diagram, snapping: AngleSnapping = AngleSnapping.ROUNDING) -> PathSum:
    """The reduced path sum of a closed, valid diagram."""
    path_sum, _ = _unreduced(diagram, snapping)
    reduce_path_sum(path_sum)
    return path_sum


def diagram_builder(diagram: Diagram, snapping: AngleSnapping = AngleSnapping.ROUNDING) -> PathSumBuilder:
    """The compacted builder of a valid diagram with no inputs. Its wires are the outputs."""
    builder = PathSumBuilder("", len(diagram.outputs), snapping)
    builder.path_sum, builder.wires = _unreduced(diagram, snapping)
    builder.compact()
    return builder


def _unreduced(diagram: Diagram, snapping: AngleSnapping) -> tuple[PathSum, list[int]]:
    """With the parity of each output. Vertices that must carry the same bit share a variable."""
    roots, crossings = _bits_and_crossings(diagram)
    distinct = dict.fromkeys(roots.values())
    check_limit(len(distinct), MAX_VARIABLES, "unfused spiders")
    path_sum = PathSum(snapping)
    path_sum.factor = diagram.scalar
    parity = {root: path_sum.add_variable() for root in distinct}
    for spider, root in roots.items():
        path_sum.add_phase(parity[root], to_eighths(diagram.phase(spider)))
    for u, v in crossings:
        path_sum.add_product(parity[roots[u]], parity[roots[v]])
    path_sum.sqrt2_power -= len(crossings)
    return path_sum, [parity[roots[output]] for output in diagram.outputs]


def log2_sum_of_moduli(diagram: Diagram) -> float:
    """A bound on every entry of a valid diagram, whatever its phases."""
    roots, crossings = _bits_and_crossings(diagram)
    return log2_ceiling(diagram.scalar) + len(set(roots.values())) - len(crossings) / 2


def _bits_and_crossings(diagram: Diagram) -> tuple[dict[int, int], list[tuple[int, int]]]:
    """For each vertex, the one that stands for all with the same bit; and the edges that cross."""
    graph = diagram.graph
    same_bit, crossings = UnionFind(graph), []
    for u, v, hadamard in graph.edges(data="hadamard"):
        if hadamard == ((diagram.kind(u) == "X") == (diagram.kind(v) == "X")):  # a boundary is as a Z spider
            crossings.append((u, v))
        else:
            same_bit.union(u, v)
    return {spider: same_bit[spider] for spider in graph}, crossings
