"""The contraction of one network along a planned tree, slice by slice.

A run that meets its budget of memory, whatever was planned, slices further by itself. Invariant: the pieces add up to
the network's value, whatever the memory, and wherever each runs. Source: simulation along a rank decomposition, as for
graph states in Van den Nest, Dür, Vidal and Briegel (arXiv:quant-ph/0608060).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import ClassVar

from zxcut import costs
from zxcut.algebra.bit_matrices import bit_matrix
from zxcut.algebra.gf2 import mask_of
from zxcut.algebra.rounding import ROUNDOFF, log2_sum
from zxcut.algebra.scalar import ONE, ZERO, Scalar, from_float, holds_to, inexact, log2_ceiling, log2_error_of
from zxcut.engine.parity.network import Network
from zxcut.engine.tables.jitter import Jitter
from zxcut.engine.tables.program import Program
from zxcut.engine.tables.workspace import OverBudgetError, Workspace
from zxcut.engine.trees.keeping import kept_positions
from zxcut.engine.trees.objective import Objective
from zxcut.engine.trees.ranks import RankedTree
from zxcut.engine.trees.slicing import Slice, best_slice
from zxcut.engine.trees.tree import Tree, without
from zxcut.errors import LimitError
from zxcut.execution.job import Forecast, Record, Subtotal
from zxcut.execution.resources import WorkerState

# A proven bound will do if it leaves three digits of a costly run, or over eight of a cheap one.
_BITS_WANTED, _BITS_WANTED_IF_CHEAP = 10, 28
# Where sharpness is asked for, it must leave twelve.
_BITS_WANTED_IF_SHARP = 42
# Jitter moves a result by less than rounding did with a chance that falls as the square of the ratio of their sizes.
_JITTER, _JITTER_IF_SHARP = 2**16 * ROUNDOFF, 2**7 * ROUNDOFF
# Equal weights all round the same way, which jitter would understate. So the bound has this share for each vertex too.
_DRIFT = 2 * ROUNDOFF


@dataclass(frozen=True)
class Contraction:
    """The sum, over all settings of the `sliced` vertices, of `tree` on the others. The first few number the pieces."""

    network: Network
    tree: Tree
    sliced: tuple[int, ...]
    exact: bool
    piece_bits: int
    forecast: Forecast
    bounded: bool = True  # whether a value in floats needs a bound on its error
    sharp: bool = False  # whether that bound must be as small as it can be
    parities: tuple[Slice, ...] = ()  # those that made `network` from the one that was planned
    kept_rank: int = 0  # subtrees of up to this rank are contracted once for all slices
    # Where plans are kept: the program, once it is compiled for any weights. Plans for other weights share this list.
    compiled: list[Program] | None = field(default=None, compare=False, repr=False)
    kind: ClassVar[str] = "contraction"

    @property
    def pieces(self) -> int:
        return 1 << self.piece_bits

    def run(self, piece: int, worker: WorkerState) -> Subtotal:
        """Sum one piece."""
        return self.run_batch([0], piece, worker)[0]

    def run_batch(self, flips: Sequence[int], piece: int, worker: WorkerState) -> list[Subtotal]:
        """One piece for each of `flips`, which are the vertices whose second weight is negated.

        The worker keeps its buffers and the compiled program for the next.
        """
        workspace = worker.kept.setdefault("workspace", Workspace(worker.memory))
        narrowed: Contraction
        planned, narrowed, program = worker.kept.get("program", (None, None, None))
        if planned != self:
            narrowed, program = self, None
            workspace.release_kept()
        operations_before = workspace.operations
        while True:
            try:
                program = program or narrowed.program()
                worker.kept["program"] = self, narrowed, program
                values = narrowed._values(flips, piece, program, workspace)
            except OverBudgetError:
                # The number of limbs is known only at run time, and a resumed run may have less memory.
                workspace.forget_loans()
                if half := len(flips) // 2:
                    return self.run_batch(flips[:half], piece, worker) + self.run_batch(flips[half:], piece, worker)
                narrowed, program = narrowed._narrower(), None
            else:
                terms = 1 if piece == 0 else 0  # the whole contraction counts as one leaf
                each = (workspace.operations - operations_before) / len(flips)
                return [Subtotal(value, terms, each) for value in values]

    def program(self) -> Program:
        if self.compiled:
            return self.compiled[0].with_weights_of(self.network)
        kept = kept_positions(self.network.adjacency, self.tree, mask_of(self.sliced), self.kept_rank)
        program = Program(self.network, self.tree, self.exact, kept)
        if self.compiled is not None:
            self.compiled.append(program)
        return program

    def _values(self, flips: Sequence[int], piece: int, program: Program, workspace: Workspace) -> list[Scalar]:
        """In floats, the proven bound multiplies at each merge, so on a deep tree it can be far above the real error.

        Then the piece is run again with jitter, and how far that moves it is the bound. A batch has only that bound.
        """
        values = self._sum_slices(flips, piece, program, workspace)
        if self.exact or not self.bounded:
            return values
        if len(flips) > 1:
            spoilt = self._sum_slices(flips, piece, program, workspace, Jitter(_JITTER, seed=piece))
            return list(map(self._bounded_by_jitter, values, spoilt))
        is_cheap = self.forecast.operations < costs.WORTH_A_SHARPER_BOUND
        bits_wanted = _BITS_WANTED_IF_SHARP if self.sharp else _BITS_WANTED_IF_CHEAP if is_cheap else _BITS_WANTED
        if holds_to(values[0], bits_wanted) or len(self.tree) == 1:
            return values
        jitter = Jitter(_JITTER_IF_SHARP if self.sharp else _JITTER, seed=piece)
        [spoilt_value] = self._sum_slices(flips, piece, program, workspace, jitter)
        return [min(values[0], self._bounded_by_jitter(values[0], spoilt_value), key=log2_error_of)]

    def _bounded_by_jitter(self, value: Scalar, spoilt: Scalar) -> Scalar:
        mantissa, exponent = value.frexp()
        moved = log2_ceiling(spoilt - from_float(mantissa, 2 * exponent))
        drift = math.log2(_DRIFT * len(self.network.adjacency)) + log2_ceiling(spoilt)
        return from_float(mantissa, 2 * exponent, log2_sum(moved, drift))

    def _sum_slices(
        self, flips: Sequence[int], piece: int, program: Program, workspace: Workspace, jitter: Jitter | None = None
    ) -> list[Scalar]:
        assert not (self.kept_rank and any(flips)), "a kept subtree serves only the flips of slices"
        totals, flips = [ZERO] * len(flips), list(map(self._in_own_vertices, flips))
        is_bounded = self.bounded and jitter is None and len(flips) == 1
        for rest in range(1 << (len(self.sliced) - self.piece_bits)):
            fixed = [self._fix_sliced(piece | (rest << self.piece_bits), own) for own in flips]
            rows = [flipped for _, flipped in fixed]
            matrix = bit_matrix(rows, len(self.network.adjacency)) if any(rows) else None
            table = program.run(matrix, workspace, is_bounded, jitter)
            for sample, (factor, _) in enumerate(fixed):
                totals[sample] += factor * table.scalar(sample % table.data.shape[2])
            workspace.give_back(table.data)
        return totals if self.exact else list(map(inexact, totals))

    def _fix_sliced(self, setting: int, flipped: int) -> tuple[Scalar, int]:
        """The factor that the sliced vertices give at a setting, and the vertices that are `flipped` after them."""
        factor = ONE
        for place, vertex in enumerate(self.sliced):
            bit, is_flipped = (setting >> place) & 1, (flipped >> vertex) & 1
            factor *= self.network.weight(vertex, bit) * (-1 if bit and is_flipped else 1)
            if bit:
                flipped ^= self.network.adjacency[vertex]
        return factor, flipped

    def _narrower(self) -> "Contraction":
        if len(self.tree) == 1:
            raise LimitError("the memory budget is too small for this run; raise it")
        network, ranked = self.network, RankedTree.of(self.network.adjacency, self.tree, Objective())
        choice = best_slice(network.adjacency, network.gadgets, self.tree, ranked, for_memory=True)
        return replace(self.with_slice(choice), kept_rank=max(self.kept_rank - 1, 0), compiled=None)

    def with_slice(self, choice: Slice) -> "Contraction":
        if choice.is_vertex:
            return replace(self, tree=without(self.tree, choice.vertex), sliced=(*self.sliced, choice.vertex))
        sliced, parities = (*self.sliced, len(self.network.adjacency)), (*self.parities, choice)
        return replace(self, network=self.network.with_parity(*choice), sliced=sliced, parities=parities)

    def _in_own_vertices(self, flips: int) -> int:
        """A vertex that gave up its place is the sum of the new one and the rest of its parity, and so is its sign."""
        for new, (parity, vertex) in enumerate(self.parities, len(self.network.adjacency) - len(self.parities)):
            if (flips >> vertex) & 1:
                flips ^= parity | (1 << new)
        return flips

    def with_weights_of(self, network: Network) -> "Contraction":
        """The plan for a network that differs from the one that was planned in its weights alone."""
        for choice in self.parities:
            network = network.with_parity(*choice)
        return replace(self, network=network)

    def record(self) -> Record:
        return {
            "kind": self.kind,
            "network": self.network.record(),
            "tree": [list(block) for block in self.tree],
            "sliced": list(self.sliced),
            "exact": self.exact,
            "piece_bits": self.piece_bits,
            "forecast": self.forecast.record(),
            "sharp": self.sharp,
            "kept_rank": self.kept_rank,
        }

    @staticmethod
    def from_record(record: Record) -> "Contraction":
        network, tree = Network.from_record(record["network"]), tuple(map(tuple, record["tree"]))
        forecast = Forecast.from_record(record["forecast"])
        return Contraction(
            network,
            tree,
            tuple(record["sliced"]),
            record["exact"],
            record["piece_bits"],
            forecast,
            sharp=record.get("sharp", False),
            kept_rank=record.get("kept_rank", 0),
        )
