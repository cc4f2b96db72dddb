"""The run options that the flags of a query ask for."""

import argparse
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from zxcut.cli.progress import ProgressBar
from zxcut.errors import ZxcutError, quoted
from zxcut.execution.options import RunOptions
from zxcut.extras import require

_CONNECT_SECONDS = 10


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
