"""What a subcommand takes from its arguments: its files, its run options and its progress bar."""

import argparse
import logging
import os
import pkgutil
import sys
import time
from argparse import Namespace
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, contextmanager
from typing import Any, TextIO, TypeVar

from zxcut.errors import ZxcutError, errors_naming, one_line, quoted, require
from zxcut.execution.options import RunOptions
from zxcut.execution.remote import check_version
from zxcut.execution.runner import duration_text
from zxcut.formats.documents import load_text, loads, read_text
from zxcut.version import __version__

Answer = TypeVar("Answer")

_CONNECT_SECONDS = 10

_BAR_WIDTH, _SECONDS_BETWEEN_FRAMES, _QUIET_SECONDS = 30, 0.1, 0.3
_ERASE_REST_OF_LINE = "\x1b[K"


def text_of(path: str) -> str:
    if path != "-":
        return load_text(path)
    if sys.stdin is None:
        raise ZxcutError("standard input is closed")
    with errors_naming(name_of(path)):
        return read_text(sys.stdin.buffer)


def name_of(path: str) -> str:
    return "standard input" if path == "-" else path


def read(path: str) -> Any:
    """A circuit or a diagram. A query that takes only one of the two refuses the other itself."""
    return parsed(text_of(path), path)


def parsed(text: str, path: str) -> Any:
    with errors_naming(name_of(path)):
        return loads(text)


def read_and_bind(arguments: Namespace) -> Any:
    """The command's file, with the values of any `--bind`."""
    source, values, bindings = read(arguments.file), {}, getattr(arguments, "bind", ())
    symbols = {symbol.name: symbol for symbol in source.symbols} if bindings else {}
    for given in bindings:
        if (symbol := symbols.get(given.name)) is None:
            raise ZxcutError(f"{name_of(arguments.file)} has no symbol {quoted(given.name)} to bind")
        values[given.name] = given.value_for(symbol)
    return source.bind(values) if values else source


def ask(query: Callable[..., Answer], arguments: Namespace, **keywords: object) -> Answer:
    """Put a query to the command's file, under its run options."""
    answer: Answer = asker(arguments)(query, **keywords)
    return answer


def asker(arguments: Namespace) -> Callable[..., Any]:
    """`ask` for several queries, with the file and any `--reference` read once.

    A checkpoint belongs to one query. That of each further query has a `suffix` after the name that was given.
    """
    source, reference = read_and_bind(arguments), getattr(arguments, "reference", None)
    given = {} if reference is None else {"reference": read(reference)}

    def ask_one(query: Callable[..., Answer], suffix: str = "", **keywords: object) -> Answer:
        with run_options(arguments) as options:
            if arguments.checkpoint is not None:
                options["checkpoint"] = arguments.checkpoint + suffix
            return query(source, **given, **keywords, **options)

    return ask_one


def check_output(output: str, source: str) -> None:
    """Refuse one that would replace the input, or that has nowhere to go."""
    if source != "-" and os.path.exists(source) and os.path.exists(output) and os.path.samefile(output, source):
        raise ZxcutError(f"{output} is the input, which would be lost; give another output")
    if not os.path.isdir(os.path.dirname(output) or "."):
        raise ZxcutError(f"cannot write {output}: its directory does not exist")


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
            options["executor"] = _dask_executor(arguments.scheduler, stack)
        options["progress"] = stack.enter_context(progress_bar())
        yield options


@contextmanager
def progress_bar() -> Iterator["ProgressBar | None"]:
    """None unless there is a terminal to show it."""
    bar = ProgressBar(sys.stderr) if sys.stderr.isatty() else None
    try:
        yield bar
    finally:
        if bar is not None:
            bar.clear()


def _dask_executor(address: str, stack: ExitStack) -> Executor:
    distributed = require("distributed", "dask")
    # Dask logs a traceback for each failure that it also raises, and we report those ourselves.
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = stack.enter_context(distributed.Client(address, timeout=_CONNECT_SECONDS))
        # Not Dask's `get_versions`, which reports what is installed, and that need not be what is imported.
        versions = client.run(pkgutil.resolve_name, "zxcut:__version__", on_error="return")
    except Exception as error:  # what Dask raises depends on the transport, and on what answers at the address
        raise ZxcutError(f"cannot reach the Dask scheduler at {quoted(address)} ({one_line(error)})") from None
    for name, version in versions.items():
        with errors_naming(f"Dask worker {name}"):
            check_version(__version__, version if isinstance(version, str) else None)
    executor: Executor = client.get_executor()
    return executor


class ProgressBar:
    """The time left comes from the pace since the first report, so neither planning nor a resumed part distorts it."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._next_frame = time.monotonic() + _QUIET_SECONDS
        self._first: tuple[float, float] | None = None
        self._drawn = False

    def __call__(self, fraction: float) -> None:
        now = time.monotonic()
        self._first = self._first or (now, fraction)
        if now < self._next_frame:
            return
        start, first_fraction = self._first
        line = f"[{'#' * int(fraction * _BAR_WIDTH):{_BAR_WIDTH}}] {fraction:4.0%}"
        if fraction > first_fraction:
            pace = (now - start) / (fraction - first_fraction)
            line += f", {duration_text(pace * (1 - fraction))} left"
        self._show(line)
        self._next_frame, self._drawn = now + _SECONDS_BETWEEN_FRAMES, True

    def clear(self) -> None:
        if self._drawn:
            self._show("")

    def _show(self, line: str) -> None:
        self._stream.write(f"\r{line}{_ERASE_REST_OF_LINE}")
        self._stream.flush()
