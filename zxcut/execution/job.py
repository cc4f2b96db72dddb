"""A job: independent tasks, and the formula that makes one number of their results."""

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

Task = tuple[int, int]  # the position of a subproblem in its job, and one of its tasks
Record = dict[str, Any]  # as a checkpoint stores it
Component = TypeVar("Component")
Branch = tuple[Scalar, list[Component]]  # a scalar times independent components; with none, it is a leaf

# The actions of a formula. Checkpoints store these words.
SUBPROBLEM, SUM, PRODUCT = "work", "sum", "product"


class PartialResult(NamedTuple):
    """The value of part of a job, with the leaves that it took and the operations counted."""

    value: Scalar
    terms: int
    operations: float = 0.0


@dataclass(frozen=True)
class CostEstimate:
    """The predicted cost of a subproblem. `width` is None where it holds no tensor."""

    operations: float
    terms: float = 1
    memory: int = 0
    width: int | None = None
    slices: int = 0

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
    """A sum of tasks, each of which can run anywhere.

    Subproblems are pickled for workers and recorded in checkpoints.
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
    """A subproblem of one task that changes one state step by step.

    It cannot be shared, but can be watched and saved.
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
    """An entry of a postfix formula: push subproblem `number`, or pop `number` values for a sum or a product with
    `factor`.
    """

    action: str
    number: int
    factor: Scalar = ONE


@dataclass
class Job:
    """Some subproblems, and the formula over them. `of_tree` is the one builder of formulas."""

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
        return sum(entry.action == SUM for entry in self.formula)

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
