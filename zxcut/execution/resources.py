"""What a planner may count on, and what is cached from one plan or task to the next."""

import threading
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeVar

from zxcut import costs

_MAX_BYTES = 64 << 20


Value = TypeVar("Value")


class Memo:
    """A cache of plans for later problems that differ only in their weights, within a budget of memory.

    When it is full, the newest entries are evicted. A sweep over more problems than fit then still finds the earlier
    ones, where evicting the oldest would miss every time.
    """

    def __init__(self) -> None:
        self._entries: dict[Hashable, tuple[Any, int]] = {}
        self._bytes = 0
        self._lock = threading.Lock()  # a user's threads may query bindings of one circuit

    def get(self, key: Hashable) -> Any:
        """None if nothing is kept under it."""
        return self._entries.get(key, (None, 0))[0]

    def keep(self, key: Hashable, value: object, size: int) -> None:
        """`size` is in bytes, and may be rough."""
        with self._lock:
            self._bytes += size - self._entries.pop(key, (None, 0))[1]
            while self._entries and self._bytes > _MAX_BYTES:
                _, (_, freed) = self._entries.popitem()
                self._bytes -= freed
            self._entries[key] = value, size


def memoised(memo: Memo | None, key: Hashable, make: Callable[[], Value], size: int) -> Value:
    """What is kept under a key, or else what `make` gives, which is then kept."""
    if memo is None:
        return make()
    boxed: list[Value] | None = memo.get(key)
    if boxed is None:
        memo.keep(key, boxed := [make()], size)
    return boxed[0]


def in_turn(calls: Sequence[Callable[[], Any]], _operations: float) -> list[Any]:
    """Make the calls here, one after another."""
    return [call() for call in calls]


class Journal(Protocol):
    """Where a long search tells how far it has come, and finds that again after an interruption."""

    def recall(self, name: str) -> dict[str, Any] | None: ...

    def note(self, name: str, record: dict[str, Any], share: float) -> None:
        """`share` is that of the search so far in the whole of the search and the run."""


@dataclass(frozen=True)
class Resources:
    """The limits and services of a run, as a planner sees them. A plan depends on the problem and on these alone.

    - `exact`: whether to compute in exact integers wherever the angles allow.
    - `memory`: the bytes of tensors for each worker.
    - `tasks`: how many a long job should aim to have, for its workers or its progress.
    - `forced`: whether an infeasible run will go ahead.
    - `spread`: makes some calls of a given cost each, on about `workers` processes, and returns their answers in order.
    - `sharp`: asks for the smallest bounds on errors, at up to twice the cost.
    - `memo`: if given, keeps plans for later problems that differ only in their weights.
    - `may_cut`: lets a plan cut before it contracts. Cuts depend on the weights, so such a plan serves no other
      problem.
    - `search_effort`: if given, the operations to spend on searching for a run of some cost, in place of the usual
      ones.
    - `journal`: if given, where a long search reports and saves its progress.
    - `precision`: if not 0, a contraction is in fixed point, with so many limbs.
    """

    exact: bool
    memory: int
    tasks: int = 1
    forced: bool = False
    spread: Callable[[Sequence[Callable[[], Any]], float], list[Any]] = in_turn
    sharp: bool = False
    memo: Memo | None = None
    may_cut: bool = True
    workers: int = 1
    search_effort: Callable[[float], float] | None = None
    journal: Journal | None = None
    precision: int = 0

    def refuses(self, operations: float) -> bool:
        """Whether a job this long is sure to be refused, so that more planning would be wasted."""
        return operations > costs.INFEASIBLE * self.tasks and not self.forced


@dataclass
class WorkerState:
    """What one worker may spend on tensors, and what it keeps from one task to the next."""

    memory: int
    cache: dict[str, Any] = field(default_factory=dict)
