"""The `Runner`, which decides where a query's tasks run, saves them, and reports progress."""

import contextlib
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any, Generic, NamedTuple, Self

from zxcut import costs
from zxcut.algebra.records import scalar_from_record, scalar_record
from zxcut.errors import LimitError
from zxcut.execution.checkpoint import Checkpoint, digest
from zxcut.execution.job import Evolution, Job, PartialResult, Record, Snapshot, Subproblem, Task
from zxcut.execution.options import Settings
from zxcut.execution.processes import Answer, Workers, with_process_state
from zxcut.execution.remote import executor_errors, submit_to
from zxcut.execution.resources import Resources, WorkerState, in_turn

# Further tasks wait here, so that an executor's queue stays small.
_TASKS_IN_FLIGHT = 2048
# A wait ends this often, which lets Ctrl-C through on platforms where a wait cannot be interrupted.
_SECONDS_PER_WAIT = 0.5
_MIN_SEGMENTS = 8
# The stage of a checkpoint that has the best trees of searches that are under way.
_SEARCHES = "searches"
_SECONDS_IN = {"years": 31_557_600, "days": 86_400, "hours": 3600, "minutes": 60}


# The name of a stage. One that is a digest is given as a function, which is called only if there is a checkpoint.
StageName = str | Callable[[], str]


class TaskFormat(NamedTuple, Generic[Answer]):
    """How a stage of a checkpoint stores the answers of its tasks: `read` gives those so far, and `add` stores one."""

    read: Callable[[Record], dict[Task, Answer]]
    add: Callable[[Record, Task, Answer], None]


def _read_results(stage: Record) -> dict[Task, PartialResult]:
    return {
        (position, number): PartialResult(scalar_from_record(value), terms, operations)
        for position, number, value, terms, operations in stage["done"]
    }


def _add_result(stage: Record, task: Task, result: PartialResult) -> None:
    stage["done"].append([*task, scalar_record(result.value), result.terms, result.operations])


_TASKS_OF_A_JOB = TaskFormat(_read_results, _add_result)


class Runner:
    """The run of one query: it sends tasks to the workers, saves and resumes them, and reports progress.

    Use it as a context manager. A query is a sequence of *stages*, each saved under its own name in the checkpoint.
    `run` is the usual stage, a planned job. It is built on `resume`, which makes a value unless it was saved, and
    `run_tasks`, which runs those tasks that were not. No other code reads or writes the checkpoint.

    `identity` gives JSON that tells this query from any other, `read_subproblem` makes a subproblem again from its
    record, and `preloaded` names a module for workers to import as they start.
    """

    def __init__(
        self,
        settings: Settings,
        resources: Resources,
        identity: Callable[[], Any],
        read_subproblem: Callable[[Record], Subproblem],
        preloaded: str,
    ) -> None:
        self.settings, self._read_subproblem, self._preloaded = settings, read_subproblem, preloaded
        self._workers: Workers | None = None
        self._futures: set[Future[Any]] = set()
        self._stretch, self._reported = (0.0, 1.0), 0.0
        self._checkpoint: Checkpoint | None = None
        if settings.checkpoint is not None:
            self._checkpoint = Checkpoint(
                settings.checkpoint, digest([identity(), settings.strategy.fingerprint, settings.exact])
            )
        if resources.workers > 1:
            resources = replace(resources, spread=self._spread)
        self._resources = replace(resources, journal=self) if self._is_watched else resources

    @property
    def resources(self) -> Resources:
        """What every plan of this run may count on. They are fixed; a plan that needs others is given a copy."""
        return self._resources

    def __enter__(self) -> Self:
        if self.settings.workers > 1:
            self._workers = Workers(self.settings.workers, self._preloaded)
        return self

    def __exit__(self, error_type: object, *_: object) -> None:
        for future in self._futures:
            future.cancel()
        if self._workers is not None:
            self._workers.close()
        if self._checkpoint is not None:
            self._checkpoint.write()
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
        if operations > self.settings.most_operations * self.settings.workers and not self.settings.force:
            raise LimitError(
                f"this run is predicted to take {duration_text(operations * costs.SECONDS_PER_OPERATION)} on one core "
                f"({operations:.1e} operations). To run it anyway, pass force=True or --force"
            )

    def run(self, stage: StageName, plan: Callable[[], Job]) -> tuple[Job, PartialResult]:
        """Run a job, or what is left of it. A saved job keeps its plan, so it resumes under any later planner."""
        name = self._name(stage)

        def planned() -> Job:
            self.report(0)
            job = plan()
            self.refuse_if_infeasible(job.operations)
            if self._checkpoint is not None:
                self._checkpoint.stages.pop(_SEARCHES, None)
            return job

        job = self.resume(
            name,
            planned,
            encode=lambda job: {"plan": job.record(), "done": []},
            decode=lambda saved: Job.from_record(saved["plan"], self._read_subproblem),
        )
        cost_of = job.tasks()
        calls: dict[Task, Callable[[WorkerState], PartialResult]]
        if len(cost_of) == 1 and isinstance(evolution := job.subproblems[0], Evolution) and self._is_watched:
            calls, is_evolved = {(0, 0): lambda _: evolution.finish(self.evolve(f"{name} state", evolution))}, True
        else:
            calls, is_evolved = {task: partial(job.subproblems[task[0]].run, task[1]) for task in cost_of}, False
        return job, job.combine(self.run_tasks(name, _TASKS_OF_A_JOB, calls, cost_of, here=is_evolved))

    def resume(
        self,
        stage: StageName,
        make: Callable[[], Answer],
        encode: Callable[[Answer], Record | None],
        decode: Callable[[Record], Answer],
    ) -> Answer:
        """The value that a stage saved, or else that of `make`, which is then saved unless `encode` gives None."""
        if self._checkpoint is None:
            return make()
        if (saved := self._checkpoint.stages.get(name := self._name(stage))) is not None:
            return decode(saved)
        if (record := encode(value := make())) is not None:
            self._checkpoint.stages[name] = record
            self._checkpoint.write_if_due()
        return value

    def run_tasks(
        self,
        stage: StageName,
        stored_as: TaskFormat[Answer],
        calls: Mapping[Task, Callable[[WorkerState], Answer]],
        cost_of: Mapping[Task, float],
        here: bool = False,
    ) -> dict[Task, Answer]:
        """The answer of each task. Those that the stage has saved are not run, and the others are saved as they end.

        With `here`, the calls are made in this process, and report their own progress.
        """
        saved = None if self._checkpoint is None else self._checkpoint.stages.setdefault(self._name(stage), {})
        answers = {} if saved is None else stored_as.read(saved)
        # The longest go first, so that the workers finish together.
        todo = sorted((task for task in calls if task not in answers), key=cost_of.__getitem__, reverse=True)
        total, done = sum(cost_of.values()) or 1, sum(cost_of[task] for task in answers)
        waiting = [calls[task] for task in todo]
        if not here:
            self.report(done / total)
        for number, answer in self._call_here(waiting) if here else self.call_all(waiting, total - done):
            answers[todo[number]] = answer
            if saved is not None and self._checkpoint is not None:
                stored_as.add(saved, todo[number], answer)
                self._checkpoint.write_if_due()
            done += cost_of[todo[number]]
            self.report(done / total)
        return answers

    def has_saved(self, stage: StageName) -> bool:
        return self._checkpoint is not None and self._name(stage) in self._checkpoint.stages

    def _name(self, stage: StageName) -> str:
        if isinstance(stage, str):
            return stage
        return "" if self._checkpoint is None else stage()

    def recall(self, name: str) -> Record | None:
        """As a `Journal`."""
        return None if self._checkpoint is None else self._checkpoint.stages.get(_SEARCHES, {}).get(name)

    def note(self, name: str, record: Record, share: float) -> None:
        """As a `Journal`."""
        if self._checkpoint is not None:
            self._checkpoint.stages.setdefault(_SEARCHES, {})[name] = record
            self._checkpoint.write_if_due()
        self.report(share)

    def evolve(self, stage: StageName, evolution: Evolution, here: bool = False) -> Snapshot:
        """The last snapshot, reached in segments that are reported and saved. With `here`, no executor is used."""
        stage = self._name(stage)
        snapshot = None if self._checkpoint is None else self._checkpoint.snapshot(stage)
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
        if self._checkpoint is not None and stage in self._checkpoint.stages:
            self._checkpoint.keep_snapshot(stage, None)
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
            yield from self._call_here(calls)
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

    def _call_here(self, calls: Sequence[Callable[[WorkerState], Answer]]) -> Iterator[tuple[int, Answer]]:
        worker = WorkerState(self.resources.memory)
        return ((number, call(worker)) for number, call in enumerate(calls))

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
        return self._checkpoint is not None or self.settings.progress is not None

    def _pause(self, stage: str, snapshot: Snapshot, fraction: float) -> None:
        """Between two segments, save the state if that is due, or if reporting the progress stops the run."""
        is_going_on = False
        try:
            self.report(fraction)
            is_going_on = True
        finally:
            if self._checkpoint is not None and (self._checkpoint.is_due or not is_going_on):
                self._checkpoint.keep_snapshot(stage, snapshot)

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
