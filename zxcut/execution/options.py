"""The run options that every query takes."""

import inspect
import os
import re
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import TypedDict, TypeVar

from zxcut import costs
from zxcut.errors import ZxcutError, quoted
from zxcut.execution.resources import Resources
from zxcut.execution.strategies import AUTO, STRATEGIES, CheckedStrategy, CustomStrategy
from zxcut.files import PathLike

Query = TypeVar("Query", bound=Callable[..., object])

DEFAULT_MEMORY = 2 << 30
MAX_WORKERS = 1024
_MIN_TENSOR_BYTES = 1 << 19
# Where the budget does not even cover the processes, tensors still get one part in this many of it.
_MIN_TENSOR_PARTS = 4
_MAX_MEMORY = 2**80
# Tasks to aim for: on an executor, whose size is unknown; for each local worker; and for progress or a checkpoint.
_TASKS_ON_EXECUTOR, _TASKS_PER_WORKER, _TASKS_IF_WATCHED = 32, 2, 8
# A search for a tree sends an executor so many local searches at once.
_WORKERS_ON_EXECUTOR = 4
_BYTES_IN = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9, "t": 10**12, "ki": 2**10, "mi": 2**20, "gi": 2**30, "ti": 2**40}


class RunOptions(TypedDict, total=False):
    """The keyword arguments that every query takes, as a `TypedDict`.

    Attributes
    ----------
    strategy : {"auto", "contract", "cuts", "tiered", "parametric", "bss", "cats"} or Strategy, default "auto"
        "auto" takes whichever of the engine's methods is predicted to be fastest. "contract" makes no cuts, and "cuts"
        only those. The others decompose the ZX diagram into stabiliser terms, and are slower. All give the same value,
        up to any rounding.
    exact : bool, default True
        Compute exactly wherever the angles allow. False computes in floats, which is faster.
    workers : int, default 1
        The number of local processes.
    executor : concurrent.futures.Executor, optional
        Runs the tasks in place of local processes. For Dask, pass `client.get_executor()`.
    memory : int or str, default "2GiB"
        The budget, in bytes or as text such as "4GiB": for all local processes together, or for each task on an
        executor.
    progress : callable, optional
        Is called with the fraction done, from 0 to 1.
    checkpoint : str or os.PathLike, optional
        A file in which to keep finished tasks. The same call resumes from it.
    force : bool, default False
        Run even if that is predicted to take over a day.

    Examples
    --------
    >>> options = zxcut.RunOptions(exact=False, memory="1GiB")
    >>> zxcut.amplitude(zxcut.Circuit(1), **options).value.is_exact
    False
    """

    strategy: str | CustomStrategy
    exact: bool
    workers: int
    executor: Executor | None
    memory: int | str | None
    progress: Callable[[float], object] | None
    checkpoint: PathLike | None
    force: bool


def takes_run_options(query: Query) -> Query:
    """Put the run options into a query's docstring, so that they are written once and `help` of it is complete."""
    if query.__doc__ and RunOptions.__doc__:  # python -OO drops both
        _, _, rest = inspect.cleandoc(RunOptions.__doc__).partition("Attributes\n----------\n")
        options, _, _ = rest.partition("\n\n")
        section = f"Other Parameters\n----------------\n{options}\n\n"
        query.__doc__ = inspect.cleandoc(query.__doc__).replace("Raises\n------", f"{section}Raises\n------")
    return query


@dataclass(frozen=True)
class Settings:
    """Run options, checked and with their defaults."""

    strategy: CheckedStrategy
    exact: bool
    workers: int
    executor: Executor | None
    memory: int
    progress: Callable[[float], object] | None
    checkpoint: PathLike | None
    force: bool
    most_operations: float = costs.INFEASIBLE  # for each worker, unless the run is forced

    @staticmethod
    def of(options: RunOptions) -> "Settings":
        for name in options.keys() - RunOptions.__annotations__.keys():
            raise TypeError(f"unknown option {name!r}; the run options are {', '.join(RunOptions.__annotations__)}")
        strategy, workers = options.get("strategy", AUTO.name), options.get("workers", 1)
        executor, progress, checkpoint = options.get("executor"), options.get("progress"), options.get("checkpoint")
        checked = checked_strategy(strategy)
        if not hasattr(workers, "__index__") or not 1 <= workers <= MAX_WORKERS:
            raise ZxcutError(f"workers must be a whole number from 1 to {MAX_WORKERS}, not {quoted(workers)}")
        if executor is not None and not isinstance(executor, Executor):
            raise ZxcutError("executor must be a concurrent.futures.Executor; for Dask, pass client.get_executor()")
        if executor is not None and workers != 1:
            raise ZxcutError("give workers or an executor, not both")
        if progress is not None and not callable(progress):
            raise ZxcutError("progress must be a function, which is called with the fraction done")
        if checkpoint is not None and not isinstance(checkpoint, str | os.PathLike):
            raise ZxcutError(f"checkpoint must be a path, not {quoted(checkpoint)}")
        if checked.custom is not None and (workers > 1 or executor is not None):
            checked.custom._check_can_travel(to_a_new_process=executor is None)
        exact, force = bool(options.get("exact", True)), bool(options.get("force", False))
        memory = _bytes(options.get("memory"))
        return Settings(checked, exact, int(workers), executor, memory, progress, checkpoint, force)

    @property
    def resources(self) -> Resources:
        processes = 1 if self.workers == 1 else self.workers + 1  # the parent only waits, but takes memory too
        all_tensors = max(self.memory - processes * costs.PROCESS_BYTES, self.memory // _MIN_TENSOR_PARTS)
        tensors_of_each = max(all_tensors // self.workers, _MIN_TENSOR_BYTES)
        workers = self.workers if self.executor is None else _WORKERS_ON_EXECUTOR
        return Resources(self.exact, tensors_of_each, self._tasks, self.force, workers=workers)

    @property
    def _tasks(self) -> int:
        if self.executor is not None:
            return _TASKS_ON_EXECUTOR
        if self.workers > 1:
            return _TASKS_PER_WORKER * self.workers
        return 1 if self.checkpoint is None and self.progress is None else _TASKS_IF_WATCHED


def checked_strategy(strategy: object) -> CheckedStrategy:
    if isinstance(strategy, CustomStrategy):
        return CheckedStrategy.of(strategy)
    if not isinstance(strategy, str) or strategy not in STRATEGIES:
        hint = "; a function of your own goes into a zxcut.Strategy" if callable(strategy) else ""
        raise ZxcutError(f"unknown strategy {quoted(strategy)}; choose from {', '.join(STRATEGIES)}{hint}")
    return STRATEGIES[strategy]


def _bytes(memory: int | str | None) -> int:
    if memory is None:
        return DEFAULT_MEMORY
    size: float = 0
    if isinstance(memory, str):
        if match := re.fullmatch(r"(\d{1,20}(?:\.\d+)?)\s*((?:[kmgt]i?)?)b?", memory.strip().lower()):
            size = float(match[1]) * _BYTES_IN[match[2]]
    elif isinstance(memory, float) or hasattr(memory, "__index__"):
        size = memory
    if not 1 <= size < _MAX_MEMORY:
        raise ZxcutError(f'memory must be a positive number of bytes, or text such as "4GiB", not {quoted(memory)}')
    return int(size)
