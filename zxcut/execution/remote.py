"""Tasks for an executor, whose workers are not ours: they may have another zxcut, and may serve other queries too."""

import importlib
import pickle
import secrets
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import contextmanager
from typing import Any

from zxcut.errors import ZxcutError, one_line
from zxcut.execution.processes import Answer


def submit_to(executor: Executor, call: Callable[[], Answer]) -> Future[Answer]:
    """The call travels sealed, so that the worker can check its version before it has to understand it."""
    # Dask takes equal submissions for one task, which the first query to end would cancel for both.
    unique = secrets.token_hex(8)
    return executor.submit(_open_and_call, own_version(), pickle.dumps(call), unique)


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
            f"workers have zxcut {own_version()}"
        ) from error


def own_version() -> str:
    """It is looked up when asked for, since the top package imports this one."""
    version: str = importlib.import_module("zxcut").__version__
    return version


def check_version(ours: str, theirs: str | None) -> None:
    if theirs != ours:
        found = "no zxcut" if theirs is None else f"zxcut {theirs}"
        raise ZxcutError(f"a worker has {found}, but this is zxcut {ours}; install the same version on every worker")


def _open_and_call(version: str, sealed: bytes, _unique: str) -> Any:
    check_version(version, own_version())
    return pickle.loads(sealed)()
