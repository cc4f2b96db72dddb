"""The one selector of methods, for amplitudes, batches, probabilities, expectations and samples.

The exact cost of a method is known only once it is planned, and planning can take longer than another method's whole
run. So each method is offered as a *candidate*: a generator that yields ever better estimates of its operations, the
cheapest to find first, and then returns its plan. `select` always advances the candidate whose latest estimate is
lowest. A method that is sure to lose is therefore never planned.

The choice rests on counts of operations alone, so it is the same on every machine, and it never changes a value.
"""

import heapq
from collections.abc import Generator, Mapping
from typing import Generic, NamedTuple, TypeVar

from zxcut.execution.strategies import CheckedStrategy

Planned = TypeVar("Planned")
# Its last estimate is its cost, or 0 if it yields none. It returns None if its method does not apply.
Candidate = Generator[float, None, Planned | None]


class Choice(NamedTuple, Generic[Planned]):
    """The method that was selected, its predicted operations, and what its candidate returned."""

    method: str
    operations: float
    plan: Planned


def select(candidates: Mapping[str, Candidate[Planned]], strategy: CheckedStrategy) -> Choice[Planned]:
    """The cheapest of the candidates whose methods the strategy allows. A tie goes to the earlier one.

    Examples
    --------
    >>> from zxcut.execution.strategies import AUTO
    >>> def contraction():
    ...     yield 500  # it takes at least this
    ...     raise AssertionError("an expensive search for a plan")
    >>> select({"contraction": contraction(), "state_vector": costing(100, "a plan")}, AUTO)
    Choice(method='state_vector', operations=100, plan='a plan')
    """
    queue = [(0.0, place, method) for place, method in enumerate(candidates) if strategy.allows(method)]
    while queue:
        operations, place, method = heapq.heappop(queue)
        try:
            heapq.heappush(queue, (next(candidates[method]), place, method))
        except StopIteration as finished:
            if finished.value is not None:
                return Choice(method, operations, finished.value)
    raise AssertionError(f"strategy {strategy.name} can use none of {', '.join(candidates)}")


def costing(operations: float, plan: Planned) -> Candidate[Planned]:
    """The candidate for a plan whose cost is known already."""
    yield operations
    return plan
