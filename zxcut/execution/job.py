"""A job: the plan for one number, as independent tasks and the formula that combines their results.

The formula adds and multiplies the values of *subproblems*, such as the contraction of one connected component. A
subproblem is in turn a sum of *tasks*, which are what is sent to a worker and what a checkpoint saves.
"""

import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import reduce
from typing import Any, NamedTuple, Protocol, TypeVar, runtime_checkable

import numpy as np
from numpy.typing import NDArray

from zxcut.algebra.records import error_from_record, error_record, scalar_from_record, scalar_record
from zxcut.algebra.rounding import NO_ERROR
from zxcut.algebra.scalar import ONE, ZERO, Scalar, widened
from zxcut.execution.resources import WorkerState

Task = tuple[int, int]  # the position of a subproblem in its job, and the number of the task within it
Record = dict[str, Any]  # as a checkpoint stores it
Component = TypeVar("Component")
Branch = tuple[Scalar, list[Component]]  # a scalar times independent components; with none, it is a leaf

# The actions of a formula. Checkpoints store these words.
SUBPROBLEM, SUM, PRODUCT = "work", "sum", "product"


class PartialResult(NamedTuple):
    """The value of a task or of part of a job, with the stabiliser terms and the operations that it took."""

    value: Scalar
    terms: int
    operations: float = 0.0


@dataclass(frozen=True)
class CostEstimate:
    """The predicted cost of a subproblem, all its tasks together.

    `memory` is the peak bytes of its tensors, and `width` is log2 of the entries of the largest, or None if it has
    none. `terms` counts stabiliser terms, and `slices` the runs of a sliced contraction. `cuts` are those that
    planning made within it; only a `Plan` reads them, so they are not stored.
    """

    operations: float
    terms: float = 1
    memory: int = 0
    width: int | None = None
    slices: int = 0
    cuts: int = 0

    def record(self) -> Record:
        return {
            "operations": self.operations,
            "terms": self.terms,
            "memory": self.memory,
            "width": self.width,
            "slices": self.slices,
        }

    @staticmethod
    def from_record(record: Record) -> "CostEstimate":
        return CostEstimate(record["operations"], record["terms"], record["memory"], record["width"], record["slices"])


class Subproblem(Protocol):
    """An independent part of a job, whose value is the sum of `task_count` tasks that can each run anywhere.

    It is pickled for workers, and recorded in checkpoints. `method` is its name in `Result.method`.
    """

    @property
    def method(self) -> str: ...

    @property
    def task_count(self) -> int: ...

    @property
    def cost_estimate(self) -> CostEstimate: ...

    def run(self, task: int, worker: WorkerState) -> PartialResult:
        """The value of one task."""

    def record(self) -> Record:
        """JSON with a "kind", from which the work is made again."""


class Snapshot(NamedTuple):
    """A large state after some `steps`: a flat array of complex floats, and JSON that says what it means."""

    steps: int
    data: NDArray[np.complex128]
    fields: Record


@runtime_checkable
class Evolution(Protocol):
    """A subproblem that is one long task, which changes a large state step by step, as a state vector does.

    Workers cannot share it. The runner instead advances it in segments, so that it can report progress and save the
    state between them.
    """

    @property
    def steps(self) -> int: ...

    @property
    def cost_estimate(self) -> CostEstimate: ...

    def advance(self, snapshot: Snapshot | None, stop: int, worker: WorkerState) -> Snapshot:
        """Go on from a snapshot, which this uses up, or from the start, until at least `stop` steps are done."""

    def finish(self, snapshot: Snapshot) -> PartialResult:
        """The value, from the last snapshot."""


class FormulaEntry(NamedTuple):
    """One entry of a job's postfix formula.

    It pushes the value of subproblem `number`, or pops `number` values for a sum, or for a product with `factor`.
    """

    action: str
    number: int
    factor: Scalar = ONE


@dataclass
class Job:
    """The plan for one number: some subproblems, and a postfix formula of sums and products over their values.

    Products come from independent components, and sums from splits that were made in planning. `of_tree` builds the
    formula, the runner runs `tasks`, and `combine` gives the number.
    """

    subproblems: list[Subproblem] = field(default_factory=list)
    formula: list[FormulaEntry] = field(default_factory=list)
    log2_error: float = NO_ERROR  # of what planning left out

    @staticmethod
    def of_tree(root: Branch[Component], resolve: Callable[[Component], Subproblem | list[Branch[Component]]]) -> "Job":
        """The job for a branch.

        `resolve` turns each component into a subproblem, or into branches that add up to it.
        """
        job = Job()
        scalar, components = root
        # An entry waits here below its operands. The stack is explicit, since a tree can be very deep.
        pending: list[FormulaEntry | Component] = [FormulaEntry(PRODUCT, len(components), scalar), *components]
        while pending:
            item = pending.pop()
            if isinstance(item, FormulaEntry):
                job.formula.append(item)
            elif isinstance(resolved := resolve(item), list):
                pending.append(FormulaEntry(SUM, len(resolved)))
                for scalar, components in resolved:
                    pending += [FormulaEntry(PRODUCT, len(components), scalar), *components]
            else:
                job.formula.append(FormulaEntry(SUBPROBLEM, len(job.subproblems)))
                job.subproblems.append(resolved)
        return job

    @staticmethod
    def of_subproblem(subproblem: Subproblem) -> "Job":
        return Job([subproblem], [FormulaEntry(SUBPROBLEM, 0)])

    @property
    def operations(self) -> float:
        return sum(subproblem.cost_estimate.operations for subproblem in self.subproblems)

    @property
    def contracts(self) -> bool:
        return any(subproblem.cost_estimate.width is not None for subproblem in self.subproblems)

    @property
    def splits(self) -> int:
        """How many were made in planning."""
        within = sum(subproblem.cost_estimate.cuts for subproblem in self.subproblems)
        return within + sum(entry.action == SUM for entry in self.formula)

    @property
    def terms(self) -> float:
        """The predicted leaves: those that planning reached, and those of the subproblems."""
        reached = sum(entry.action == PRODUCT and not entry.number for entry in self.formula)
        return reached + sum(subproblem.cost_estimate.terms for subproblem in self.subproblems)

    def tasks(self) -> dict[Task, float]:
        """Each task, with its predicted operations."""
        return {
            (position, task): subproblem.cost_estimate.operations / subproblem.task_count
            for position, subproblem in enumerate(self.subproblems)
            for task in range(subproblem.task_count)
        }

    def combine(self, results: Mapping[Task, PartialResult]) -> PartialResult:
        """The order of addition is fixed, so that floats too come out the same however the tasks were run."""
        stack: list[PartialResult] = []
        for action, number, factor in self.formula:
            if action == SUBPROBLEM:
                parts = [results[number, task] for task in range(self.subproblems[number].task_count)]
            else:
                parts = [stack.pop() for _ in range(number)][::-1]
            values = [part.value for part in parts]
            value = reduce(operator.mul, values, factor) if action == PRODUCT else sum(values, ZERO)
            terms = sum(part.terms for part in parts) or 1  # a product of nothing is a leaf
            stack.append(PartialResult(value, terms, sum(part.operations for part in parts)))
        return stack[0]._replace(value=widened(stack[0].value, self.log2_error))

    def record(self) -> Record:
        return {
            "works": [subproblem.record() for subproblem in self.subproblems],
            "formula": [[action, number, scalar_record(factor)] for action, number, factor in self.formula],
            "log2_error": error_record(self.log2_error),
        }

    @staticmethod
    def from_record(record: Record, read_subproblem: Callable[[Record], Subproblem]) -> "Job":
        formula = [
            FormulaEntry(action, number, scalar_from_record(factor)) for action, number, factor in record["formula"]
        ]
        return Job(
            [read_subproblem(subproblem) for subproblem in record["works"]],
            formula,
            error_from_record(record.get("log2_error")),
        )
