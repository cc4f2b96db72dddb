"""Strategy `tiered`, as a splitter of closed diagrams."""

from collections.abc import Hashable
from dataclasses import dataclass

from zxcut import costs
from zxcut.calculus.decomposition import Bss, as_branch, bss_step
from zxcut.calculus.diagram import Diagram
from zxcut.execution.job import Branch, Record
from zxcut.execution.stabiliser_sums import Splitter
from zxcut.tiered.procedure import Simplified, next_cut

_BSS = Bss()
# Larger diagrams seldom recur, and would fill the memory.
_MAX_REMEMBERED_SPIDERS = 128


@dataclass(frozen=True)
class TieredProblem:
    """A diagram that is either partly simplified and still `cutting`, or fully reduced and left to BSS."""

    diagram: Diagram
    t_count: int
    cutting: bool


class Tiered(Splitter[TieredProblem]):
    name = "tiered"

    def split(self, problem: TieredProblem) -> list[Branch[TieredProblem]]:
        if not problem.cutting:
            return [_for_bss(term) for term in bss_step(problem.diagram)]
        if cut := next_cut(problem.diagram, problem.t_count):
            return [branch_of(branch) for branch in cut.branches]
        return [_for_bss(Simplified.of(problem.diagram).reduced)]

    def size(self, problem: TieredProblem) -> int:
        return problem.t_count

    def split_cost(self, problem: TieredProblem) -> float:
        weighing = costs.weighing(problem.t_count) if problem.cutting else 0
        return _BSS.split_cost(problem.diagram) + weighing

    def key(self, problem: TieredProblem) -> Hashable | None:
        """Branches often meet again, where the same spiders were cut and only the scalar keeps a trace of the bits."""
        diagram = problem.diagram
        if len(spiders := diagram._all_vertices()) > _MAX_REMEMBERED_SPIDERS:
            return None
        return problem.cutting, *(
            (spider, *diagram.phase(spider).as_integer_ratio(), *sorted(diagram._neighbours(spider)))
            for spider in spiders
        )

    def record(self, problem: TieredProblem) -> Record:
        return _BSS.record(problem.diagram) | {"t_count": problem.t_count, "cutting": problem.cutting}

    def from_record(self, record: Record) -> TieredProblem:
        return TieredProblem(_BSS.from_record(record), record["t_count"], record["cutting"])


def branch_of(node: Simplified) -> Branch[TieredProblem]:
    if node.is_for_bss:
        return _for_bss(node.reduced)
    scalar, parts = as_branch(node.partial)
    return scalar, [TieredProblem(part, node.t_count, cutting=True) for part in parts]


def _for_bss(reduced: Diagram) -> Branch[TieredProblem]:
    scalar, parts = as_branch(reduced)
    return scalar, [TieredProblem(part, part.t_count(), cutting=False) for part in parts]
