"""The progress bar."""

import time
from typing import TextIO

from zxcut.execution.runner import duration_text

_BAR_WIDTH, _SECONDS_BETWEEN_FRAMES, _QUIET_SECONDS = 30, 0.1, 0.3


class ProgressBar:
    """The time left comes from the pace since the first report, so neither planning nor a resumed part distorts it."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._next_frame = time.monotonic() + _QUIET_SECONDS
        self._first: tuple[float, float] | None = None
        self._drawn = False

    def __call__(self, fraction: float) -> None:
        now = time.monotonic()
        start, initial = self._first = self._first or (now, fraction)
        if now >= self._next_frame:
            left = (
                f", {duration_text((now - start) * (1 - fraction) / (fraction - initial))} left"
                if fraction > initial
                else ""
            )
            self._stream.write(f"\r[{'#' * int(fraction * _BAR_WIDTH):{_BAR_WIDTH}}] {fraction:4.0%}{left}\x1b[K")
            self._stream.flush()
            self._next_frame, self._drawn = now + _SECONDS_BETWEEN_FRAMES, True

    def clear(self) -> None:
        if self._drawn:
            self._stream.write("\r\x1b[K")
            self._stream.flush()
