"""Strategy `tiered`, as a splitter of closed diagrams."""

from dataclasses import dataclass

from zxcut.calculus.diagram import Diagram
from zxcut.calculus.strategy import Bss, as_branch
from zxcut.execution.branching import Branch, Splitter
from zxcut.execution.job import Record
from zxcut.tiered.procedure import assess, cut_branches, weigh

_BSS = Bss()


@dataclass(frozen=True)
class Stage:
    """A diagram that is either partly simplified and still to be cut, or fully reduced and left to BSS."""

    diagram: Diagram
    t_count: int
    cutting: bool


class Tiered(Splitter[Stage]):
    name = "tiered"

    def split(self, problem: Stage) -> list[Branch[Stage]]:
        if problem.cutting:
            return [branch_of(branch) for branch in cut_branches(weigh(problem.diagram))]
        return [
            (scalar, [Stage(part, part.t_count(), False) for part in parts])
            for scalar, parts in _BSS.split(problem.diagram)
        ]

    def size(self, problem: Stage) -> int:
        return problem.t_count

    def split_cost(self, size: int) -> float:
        return _BSS.split_cost(size)

    def record(self, problem: Stage) -> Record:
        return _BSS.record(problem.diagram) | {"t_count": problem.t_count, "cutting": problem.cutting}

    def from_record(self, record: Record) -> Stage:
        return Stage(_BSS.from_record(record), record["t_count"], record["cutting"])


def branch_of(partial: Diagram) -> Branch[Stage]:
    reduced, found = assess(partial)
    scalar, parts = as_branch(reduced if found is None else partial)
    return scalar, [Stage(part, reduced.t_count(), found is not None) for part in parts]
