"""One query's run: where its tasks go, what has been saved, and how far it has come."""

import contextlib
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any, Self

from zxcut import costs
from zxcut.algebra.records import scalar_from_record, scalar_record
from zxcut.errors import LimitError
from zxcut.execution.checkpoint import Checkpoint, digest
from zxcut.execution.job import Evolution, Job, PartialResult, Record, Snapshot, Subproblem, Task
from zxcut.execution.options import Settings
from zxcut.execution.processes import Answer, Workers, with_process_state
from zxcut.execution.remote import executor_errors, submit_to
from zxcut.execution.resources import WorkerState, in_turn

# Further tasks wait here, so that an executor's queue stays small.
_TASKS_IN_FLIGHT = 2048
# A wait ends this often, which lets Ctrl-C through on platforms where a wait cannot be interrupted.
_SECONDS_PER_WAIT = 0.5
_MIN_SEGMENTS = 8
# The stage of a checkpoint that has the best trees of searches that are under way.
_SEARCHES = "searches"
_SECONDS_IN = {"years": 31_557_600, "days": 86_400, "hours": 3600, "minutes": 60}


class Runner:
    """Use as a context manager. `identity` gives JSON that tells this query from any other."""

    def __init__(
        self, settings: Settings, identity: Callable[[], Any], read_subproblem: Callable[[Record], Subproblem]
    ) -> None:
        self.settings, self.resources = settings, settings.resources
        self._read_subproblem = read_subproblem
        self._workers: Workers | None = None
        self._futures: set[Future[Any]] = set()
        self._stretch, self._reported = (0.0, 1.0), 0.0
        self.checkpoint: Checkpoint | None = None
        if settings.checkpoint is not None:
            self.checkpoint = Checkpoint(settings.checkpoint, digest([identity(), settings.strategy, settings.exact]))

    def __enter__(self) -> Self:
        if self.settings.workers > 1:
            self._workers = Workers(self.settings.workers)
        if self.resources.workers > 1:
            self.resources = replace(self.resources, spread=self._spread)
        if self._is_watched:
            self.resources = replace(self.resources, journal=self)
        return self

    def __exit__(self, error_type: object, *_: object) -> None:
        for future in self._futures:
            future.cancel()
        if self._workers is not None:
            self._workers.close()
        if self.checkpoint is not None:
            self.checkpoint.write()
        if error_type is None:
            self.report(1)

    @contextmanager
    def part(self, number: int, count: int) -> Iterator[None]:
        """Report what runs inside as one of `count` equal parts of the current stretch of progress."""
        start, end = outer = self._stretch
        self._stretch = start + (end - start) * number / count, start + (end - start) * (number + 1) / count
        yield
        self.report(1)
        self._stretch = outer

    @contextmanager
    def unreported(self) -> Iterator[None]:
        """Count what runs inside as no progress at all."""
        outer, self._stretch = self._stretch, (self._reported, self._reported)
        yield
        self._stretch = outer

    def refuse_if_infeasible(self, operations: float) -> None:
        """Raise `LimitError` for over a day's work on each worker, unless the run is forced."""
        if operations > costs.INFEASIBLE * self.settings.workers and not self.settings.force:
            raise LimitError(
                f"this run is predicted to take {duration_text(operations * costs.SECONDS_PER_OPERATION)} on one core "
                f"({operations:.1e} operations). To run it anyway, pass force=True or --force"
            )

    def run(self, stage: str, plan: Callable[[], Job]) -> tuple[Job, PartialResult]:
        """Run a job, or what is left of it. A saved job keeps its plan, so it resumes under any later planner."""
        saved = None if self.checkpoint is None else self.checkpoint.stages.get(stage)
        results: dict[Task, PartialResult] = {}
        if saved is None:
            self.report(0)
            job = plan()
            self.refuse_if_infeasible(job.operations)
            if self.checkpoint is not None:
                self.checkpoint.stages.pop(_SEARCHES, None)
                saved = self.checkpoint.stages[stage] = {"plan": job.record(), "done": []}
                self.checkpoint.write_if_due()
        else:
            job = Job.from_record(saved["plan"], self._read_subproblem)
            for position, task, value, terms, operations in saved["done"]:
                results[position, task] = PartialResult(scalar_from_record(value), terms, operations)

        cost_of = job.tasks()
        # The longest go first, so that the workers finish together.
        todo = sorted((task for task in cost_of if task not in results), key=cost_of.__getitem__, reverse=True)
        total, done = job.operations or 1, sum(cost_of[task] for task in results)
        answers: Iterable[tuple[int, PartialResult]]
        if (
            len(cost_of) == len(todo) == 1
            and isinstance(subproblem := job.subproblems[0], Evolution)
            and self._is_watched
        ):
            answers = [(0, subproblem.finish(self.evolve(f"{stage} state", subproblem)))]
        else:
            self.report(done / total)
            answers = self.call_all(
                [partial(job.subproblems[position].run, task) for position, task in todo], total - done
            )
        for number, partial_result in answers:
            results[todo[number]] = partial_result
            if saved is not None and self.checkpoint is not None:
                saved["done"].append(
                    [
                        *todo[number],
                        scalar_record(partial_result.value),
                        partial_result.terms,
                        partial_result.operations,
                    ]
                )
                self.checkpoint.write_if_due()
            done += cost_of[todo[number]]
            self.report(done / total)
        return job, job.combine(results)

    def recall(self, name: str) -> Record | None:
        """As a `Journal`."""
        return None if self.checkpoint is None else self.checkpoint.stages.get(_SEARCHES, {}).get(name)

    def note(self, name: str, record: Record, share: float) -> None:
        """As a `Journal`."""
        if self.checkpoint is not None:
            self.checkpoint.stages.setdefault(_SEARCHES, {})[name] = record
            self.checkpoint.write_if_due()
        self.report(share)

    def evolve(self, stage: str, evolution: Evolution, here: bool = False) -> Snapshot:
        """The last snapshot, reached in segments that are reported and saved. With `here`, no executor is used."""
        snapshot = None if self.checkpoint is None else self.checkpoint.snapshot(stage)
        done, steps = 0 if snapshot is None else snapshot.steps, max(evolution.steps, 1)
        is_remote = self.settings.executor is not None and not here
        # A state that must travel there and back for each segment needs longer ones.
        segments = evolution.cost_estimate.operations / (costs.LONGEST_TASK if is_remote else costs.NEGLIGIBLE)
        stride = math.ceil(steps / max(segments, _MIN_SEGMENTS)) if self._is_watched else steps
        self.report(done / steps)
        while snapshot is None or done < evolution.steps:
            call = partial(evolution.advance, snapshot, min(done + stride, evolution.steps))
            if is_remote:
                [(_, snapshot)] = self.call_all([call], evolution.cost_estimate.operations)
            else:
                snapshot = call(WorkerState(self.resources.memory))
            done = snapshot.steps
            if done < evolution.steps:
                self._pause(stage, snapshot, done / steps)
        if self.checkpoint is not None and stage in self.checkpoint.stages:
            self.checkpoint.keep_snapshot(stage, None)
        return snapshot

    def call_all(
        self, calls: Sequence[Callable[[WorkerState], Answer]], operations: float
    ) -> Iterator[tuple[int, Answer]]:
        """Each call's position and answer, as they finish."""
        executor, memory = self.settings.executor, self.resources.memory
        submit: Callable[[Callable[[], Answer]], Future[Answer]]
        if executor is not None:
            submit, with_state = partial(submit_to, executor), _with_new_state
        elif self._workers is not None and len(calls) > 1 and operations > costs.NEGLIGIBLE:
            submit, with_state = self._workers.submit, with_process_state
        else:
            worker = WorkerState(memory)
            yield from ((number, call(worker)) for number, call in enumerate(calls))
            return
        explained = contextlib.nullcontext if executor is None else executor_errors
        waiting = enumerate(calls)
        numbers: dict[Future[Answer], int] = {}
        while True:
            for number, call in islice(waiting, _TASKS_IN_FLIGHT - len(numbers)):
                with explained():
                    future: Future[Answer] = submit(partial(with_state, memory, call))
                numbers[future] = number
                self._futures.add(future)
            if not numbers:
                return
            for future in wait(numbers, timeout=_SECONDS_PER_WAIT, return_when=FIRST_COMPLETED).done:
                self._futures.discard(future)
                with explained():
                    answer = future.result()
                yield numbers.pop(future), answer

    def _spread(self, calls: Sequence[Callable[[], Answer]], operations: float) -> list[Answer]:
        """Planning does not wait for the workers to start: the answers are the same wherever they are found."""
        if self.settings.executor is not None and operations > costs.NEGLIGIBLE:
            answers = dict(self.call_all([partial(_without_state, call) for call in calls], operations))
            return [answers[number] for number in range(len(calls))]
        if self._workers is None or not self._workers.is_ready or operations < costs.WORTH_A_MESSAGE:
            return in_turn(calls, operations)
        futures = [self._workers.submit(call) for call in calls]
        return [future.result() for future in futures]

    @property
    def _is_watched(self) -> bool:
        return self.checkpoint is not None or self.settings.progress is not None

    def _pause(self, stage: str, snapshot: Snapshot, fraction: float) -> None:
        """Only between two segments is a state whole, so it is saved now if it is due, or if reporting stops the run."""
        is_going_on = False
        try:
            self.report(fraction)
            is_going_on = True
        finally:
            if self.checkpoint is not None and (self.checkpoint.is_due or not is_going_on):
                self.checkpoint.keep_snapshot(stage, snapshot)

    def report(self, fraction: float) -> None:
        """That so much of the current stretch is done."""
        if self.settings.progress is not None:
            start, end = self._stretch
            self._reported = max(self._reported, start + (end - start) * min(fraction, 1.0))
            self.settings.progress(float(self._reported))


def _with_new_state(memory: int, task: Callable[[WorkerState], Answer]) -> Answer:
    """An executor's workers are not ours, so nothing is left in them."""
    return task(WorkerState(memory))


def _without_state(call: Callable[[], Answer], _worker: WorkerState) -> Answer:
    return call()


def duration_text(seconds: float) -> str:
    """A rough duration, in the largest unit of which there are two."""
    for unit, length in _SECONDS_IN.items():
        if seconds >= 2 * length:
            count = seconds / length
            return f"{count:.0f} {unit}" if count < 1e6 else f"10^{math.log10(count):.0f} {unit}"
    return f"{seconds:.0f} s" if seconds >= 10 else f"{seconds:.2g} s"
