"""The budget of an optimiser's search. It is counted and not timed, so that a run repeats on any machine."""

from collections.abc import Callable


class Effort:
    """A step is a fixed amount of counted work, which takes about a tenth of a millisecond."""

    def __init__(self, steps: float, progress: Callable[[float], object] | None = None) -> None:
        self._steps, self._spent, self._progress = steps, 0.0, progress

    @property
    def is_spent(self) -> bool:
        return self._spent >= self._steps

    def spend(self, steps: float) -> None:
        self._spent += steps
        if self._progress is not None:
            self._progress(self._spent / (1 + max(self._steps, self._spent)))
