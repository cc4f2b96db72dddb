"""What the subcommands share: reading inputs, the run options, and the progress bar."""

import argparse
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TextIO

from zxcut.calculus.diagram import Diagram
from zxcut.circuit.circuit import Circuit
from zxcut.errors import ZxcutError, quoted
from zxcut.execution.options import RunOptions
from zxcut.execution.runner import duration_text
from zxcut.extras import require
from zxcut.formats.loading import load_text, loads, naming, read_text

_BAR_WIDTH, _SECONDS_BETWEEN_FRAMES, _QUIET_SECONDS = 30, 0.1, 0.3
_CONNECT_SECONDS = 10


def text_of(path: str) -> str:
    if path != "-":
        return load_text(path)
    if sys.stdin is None:
        raise ZxcutError("standard input is closed")
    with naming(name_of(path)):
        return read_text(sys.stdin.buffer)


def name_of(path: str) -> str:
    return "standard input" if path == "-" else path


def read(path: str) -> Circuit | Diagram:
    text = text_of(path)
    with naming(name_of(path)):
        return loads(text)


@contextmanager
def run_options(arguments: argparse.Namespace) -> Iterator[RunOptions]:
    options: RunOptions = {
        "strategy": arguments.strategy,
        "exact": not arguments.float,
        "workers": arguments.workers,
        "memory": arguments.memory,
        "checkpoint": arguments.checkpoint,
        "force": arguments.force,
    }
    with ExitStack() as stack:
        if arguments.scheduler is not None:
            distributed = require("distributed", "dask")
            try:
                client = stack.enter_context(distributed.Client(arguments.scheduler, timeout=_CONNECT_SECONDS))
            except (OSError, ValueError, RuntimeError) as error:
                raise ZxcutError(f"cannot reach the Dask scheduler at {quoted(arguments.scheduler)}: {error}") from None
            options["executor"] = client.get_executor(pure=False)
        if sys.stderr.isatty():
            options["progress"] = bar = ProgressBar(sys.stderr)
            stack.callback(bar.clear)
        yield options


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
