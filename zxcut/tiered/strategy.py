"""Strategy `tiered`, as a splitter of closed diagrams."""

import math
from collections.abc import Hashable
from dataclasses import dataclass

from zxcut import costs
from zxcut.calculus.decomposition import Bss, as_branch, bss_step
from zxcut.calculus.diagram import Diagram
from zxcut.calculus.editing import Editor
from zxcut.execution.job import Branch, Job, Record
from zxcut.execution.resources import Resources
from zxcut.execution.stabiliser_sums import Splitter, stabiliser_sum_job
from zxcut.execution.strategies import (
    TIERED,
)
from zxcut.tiered.procedure import Choose, Simplified, chosen_cut, root_of
from zxcut.tiered.simplification import partly_simplified
from zxcut.tiered.term_counts import predicted_cost

_BSS = Bss()
# Larger diagrams seldom recur, and would fill the memory.
_MAX_REMEMBERED_SPIDERS = 128


@dataclass(frozen=True)
class TieredComponent:
    """A diagram that is either partly simplified and still `cutting`, or fully reduced and left to BSS."""

    diagram: Editor
    t_count: int
    cutting: bool
    # The lowest T-count above it in the tree, and the splits since that. Only a user's decomposition can fail to lower
    # it.
    lowest_so_far: float = math.inf
    splits_since: int = 0


class Tiered(Splitter[TieredComponent]):
    method = TIERED

    def split(self, component: TieredComponent) -> list[Branch[TieredComponent]]:
        if not component.cutting:
            return self._decomposed(component)
        if cut := chosen_cut(component.diagram, component.t_count, self._choose):
            return [branch_of(branch) for branch in cut.branches]
        return [for_decomposition(Simplified.of(component.diagram).reduced)]

    @property
    def _choose(self) -> Choose | None:
        return None

    def _decomposed(self, component: TieredComponent) -> list[Branch[TieredComponent]]:
        return [for_decomposition(term) for term in bss_step(component.diagram)]

    def size(self, component: TieredComponent) -> int:
        return component.t_count

    def split_cost(self, component: TieredComponent) -> float:
        return costs.tiered_cut(component.t_count) if component.cutting else _BSS.split_cost(component.diagram)

    def key(self, component: TieredComponent) -> Hashable | None:
        """Branches often meet again, where the same spiders were cut and only the scalar keeps a trace of the bits."""
        editor = component.diagram
        if editor.vertex_count() > _MAX_REMEMBERED_SPIDERS:
            return None
        return component.cutting, *(
            (spider, *editor.phase(spider).as_integer_ratio(), editor.neighbourhood(spider))
            for spider in editor.spiders()
        )

    def record(self, component: TieredComponent) -> Record:
        return _BSS.record(component.diagram) | {"t_count": component.t_count, "cutting": component.cutting}

    def from_record(self, record: Record) -> TieredComponent:
        return TieredComponent(_BSS.from_record(record), record["t_count"], record["cutting"])


def tiered_job(diagram: Diagram, resources: Resources) -> Job:
    """The job of strategy `tiered` for a closed diagram. Its cost is predicted on the parametric graph."""
    root = root_of(partly_simplified(diagram))
    if root.is_for_bss:
        return stabiliser_sum_job(Tiered(), branch_of(root))
    predicted = predicted_cost(root.partial)
    is_shared = resources.tasks > 1 and not resources.refuses(predicted.operations)
    # A small tree is finished in planning, which makes its count exact.
    return stabiliser_sum_job(
        Tiered(), branch_of(root), predicted, is_shared or predicted.operations < costs.NEGLIGIBLE
    )


def branch_of(node: Simplified) -> Branch[TieredComponent]:
    if node.is_for_bss:
        return for_decomposition(node.reduced)
    scalar, parts = as_branch(node.partial)
    return scalar, [TieredComponent(part, node.t_count, cutting=True) for part in parts]


def for_decomposition(reduced: Editor) -> Branch[TieredComponent]:
    scalar, parts = as_branch(reduced)
    return scalar, [TieredComponent(part, part.t_count(), cutting=False) for part in parts]
