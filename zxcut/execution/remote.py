"""Tasks for an executor, whose workers are not ours: they may have another zxcut, and may serve other queries too."""

import pickle
import secrets
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import contextmanager
from typing import Any

from zxcut import version
from zxcut.errors import ZxcutError, one_line
from zxcut.execution.processes import Answer


def submit_to(executor: Executor, call: Callable[[], Answer]) -> Future[Answer]:
    """The call travels sealed, so that the worker can check its version before it has to understand it."""
    # Dask takes equal submissions for one task, which the first query to end would cancel for both.
    unique = secrets.token_hex(8)
    return executor.submit(_open_and_call, version.__version__, pickle.dumps(call), unique)


@contextmanager
def executor_errors() -> Iterator[None]:
    """Say what to check when an executor fails in its own words."""
    try:
        yield
    except (ZxcutError, MemoryError, BrokenExecutor):
        raise
    except Exception as error:
        raise ZxcutError(
            f"the executor failed ({one_line(error)}). Check that it is running, and that its scheduler and all its "
            f"workers have zxcut {version.__version__}"
        ) from error


def check_version(ours: str, theirs: str | None) -> None:
    """Refuse a worker whose zxcut is another version, or is missing."""
    if theirs != ours:
        found = "no zxcut" if theirs is None else f"zxcut {theirs}"
        raise ZxcutError(f"a worker has {found}, but this is zxcut {ours}; install the same version on every worker")


def _open_and_call(senders_version: str, sealed: bytes, _unique: str) -> Any:
    """Workers of every release find this function by its name and module, so neither may change."""
    check_version(senders_version, version.__version__)
    return pickle.loads(sealed)()
