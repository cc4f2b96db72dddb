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

Task = tuple[int, int]  # the position of a work in its job, and one of its pieces
Record = dict[str, Any]  # as a checkpoint stores it
Problem = TypeVar("Problem")
Branch = tuple[Scalar, list[Problem]]  # a scalar times independent problems; with none, it is a leaf

# The actions of a formula. Checkpoints store these words.
WORK, SUM, PRODUCT = "work", "sum", "product"


class Subtotal(NamedTuple):
    """The value of part of a job, with the leaves that it took and the operations counted."""

    value: Scalar
    terms: int
    operations: float = 0.0


@dataclass(frozen=True)
class Forecast:
    """The predicted cost of a work. `width` is None where it holds no table."""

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
    def from_record(record: Record) -> "Forecast":
        return Forecast(record["operations"], record["terms"], record["memory"], record["width"], record["slices"])


class Work(Protocol):
    """A sum of pieces, each of which can run anywhere. Works are pickled for workers and recorded in checkpoints."""

    @property
    def pieces(self) -> int: ...

    @property
    def forecast(self) -> Forecast: ...

    def run(self, piece: int, worker: WorkerState) -> Subtotal:
        """The value of one piece."""

    def record(self) -> Record:
        """JSON with a "kind", from which the work is made again."""


class Snapshot(NamedTuple):
    """A large state after some `steps`: a flat array of complex floats, and JSON that says what it means."""

    steps: int
    data: NDArray[np.complex128]
    fields: Record


@runtime_checkable
class Evolution(Protocol):
    """A work of one piece that changes one state step by step. It cannot be shared, but can be watched and saved."""

    @property
    def steps(self) -> int: ...

    @property
    def forecast(self) -> Forecast: ...

    def advance(self, snapshot: Snapshot | None, stop: int, worker: WorkerState) -> Snapshot:
        """Go on from a snapshot, which this uses up, or from the start, until at least `stop` steps are done."""

    def finish(self, snapshot: Snapshot) -> Subtotal:
        """The value, from the last snapshot."""


class Step(NamedTuple):
    """A step of a postfix formula: push work `number`, or pop `number` values for a sum or a product with `factor`."""

    action: str
    number: int
    factor: Scalar = ONE


@dataclass
class Job:
    """Some works, and the formula over them. `of_tree` is the one builder of formulas."""

    works: list[Work] = field(default_factory=list)
    formula: list[Step] = field(default_factory=list)
    log2_error: float = NO_ERROR  # of what planning left out

    @staticmethod
    def of_tree(root: Branch[Problem], resolve: Callable[[Problem], Work | list[Branch[Problem]]]) -> "Job":
        """The job for a branch. `resolve` turns each problem into a work, or into branches that add up to it."""
        job = Job()
        scalar, problems = root
        # A step waits here below its operands. The stack is explicit, since a tree can be very deep.
        pending: list[Step | Problem] = [Step(PRODUCT, len(problems), scalar), *problems]
        while pending:
            item = pending.pop()
            if isinstance(item, Step):
                job.formula.append(item)
            elif isinstance(resolved := resolve(item), list):
                pending.append(Step(SUM, len(resolved)))
                for scalar, problems in resolved:
                    pending += [Step(PRODUCT, len(problems), scalar), *problems]
            else:
                job.formula.append(Step(WORK, len(job.works)))
                job.works.append(resolved)
        return job

    @staticmethod
    def of_work(work: Work) -> "Job":
        return Job([work], [Step(WORK, 0)])

    @property
    def operations(self) -> float:
        return sum(work.forecast.operations for work in self.works)

    @property
    def contracts(self) -> bool:
        return any(work.forecast.width is not None for work in self.works)

    @property
    def splits(self) -> int:
        """How many were made in planning."""
        return sum(step.action == SUM for step in self.formula)

    @property
    def terms(self) -> float:
        """The predicted leaves: those that planning reached, and those of the works."""
        reached = sum(step.action == PRODUCT and not step.number for step in self.formula)
        return reached + sum(work.forecast.terms for work in self.works)

    def tasks(self) -> dict[Task, float]:
        """Each task, with its predicted operations."""
        return {
            (position, piece): work.forecast.operations / work.pieces
            for position, work in enumerate(self.works)
            for piece in range(work.pieces)
        }

    def combine(self, results: Mapping[Task, Subtotal]) -> Subtotal:
        """The order of addition is fixed, so that floats too come out the same however the tasks were run."""
        stack: list[Subtotal] = []
        for action, number, factor in self.formula:
            if action == WORK:
                parts = [results[number, piece] for piece in range(self.works[number].pieces)]
            else:
                parts = [stack.pop() for _ in range(number)][::-1]
            values = [part.value for part in parts]
            value = reduce(operator.mul, values, factor) if action == PRODUCT else sum(values, ZERO)
            terms = sum(part.terms for part in parts) or 1  # a product of nothing is a leaf
            stack.append(Subtotal(value, terms, sum(part.operations for part in parts)))
        return stack[0]._replace(value=widened(stack[0].value, self.log2_error))

    def record(self) -> Record:
        return {
            "works": [work.record() for work in self.works],
            "formula": [[action, number, scalar_record(factor)] for action, number, factor in self.formula],
            "log2_error": error_record(self.log2_error),
        }

    @staticmethod
    def from_record(record: Record, read_work: Callable[[Record], Work]) -> "Job":
        formula = [Step(action, number, scalar_from_record(factor)) for action, number, factor in record["formula"]]
        return Job([read_work(work) for work in record["works"]], formula, error_from_record(record.get("log2_error")))
