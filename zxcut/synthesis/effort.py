"""The budget of an optimiser's search. It is counted and not timed, so that a run repeats on any machine."""

from collections.abc import Callable


class Effort:
    """A step is a fixed amount of counted work, which takes about a tenth of a millisecond.

    `steps` are for the search. `fixed_steps` is about what is done whatever the budget, and only serves `progress`.
    """

    def __init__(self, steps: int, fixed_steps: int = 0, progress: Callable[[float], object] | None = None) -> None:
        self._left, self._fixed_left = float(steps), float(fixed_steps)
        self._total, self._progress = 1 + steps + fixed_steps, progress

    @property
    def is_spent(self) -> bool:
        return self._left <= 0

    def spend(self, steps: float, is_fixed: bool = False) -> None:
        if is_fixed:
            self._fixed_left = max(self._fixed_left - steps, 0)
        else:
            self._left = max(self._left - steps, 0)
        if self._progress is not None:
            self._progress(1 - (1 + self._left + self._fixed_left) / self._total)
