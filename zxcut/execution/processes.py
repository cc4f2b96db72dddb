"""Child processes: the one way to start one, a pool of them as workers, and calls under a time limit.

A child is sent calls through a pipe, and sends back their answers. It does not use `multiprocessing`, which would
import the user's main script again. A child ends as soon as its pipe closes, so it dies with its parent even if that is
killed. Ctrl-C is the parent's to handle.

A call under a time limit runs in a child because code that is not ours cannot be asked to stop.
"""

import contextlib
import importlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import cache, partial
from importlib.machinery import SourceFileLoader
from pathlib import Path
from typing import IO, Any, NoReturn, TypeVar

from zxcut.errors import ZxcutError, one_line, quoted
from zxcut.execution.resources import WorkerState

Answer = TypeVar("Answer")

_ONE_BLAS_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
# Whatever a new interpreter prints before this line, such as a site's banner, is not a reply.
_GREETING = b"zxcut child\n"
# An empty stand-in for the top package lets a child import just the modules that its calls need.
_BOOTSTRAP = f"""
import os, sys, types
sys.modules["zxcut"] = types.ModuleType("zxcut")
sys.modules["zxcut"].__path__ = [sys.argv[1]]
from {__name__} import serve
serve(sys.stdin.buffer, open(os.dup(1), "wb"))
"""
# In a fork, the function that it was made to call.
_INHERITED: list[Callable[[], Any]] = []

_ATTEMPTS = 2
_MAX_TIME_LIMIT = 1e6


class ChildDiedError(Exception):
    """The process ended before it answered."""


class Child:
    """A process that makes one call at a time, and keeps its globals between them.

    It is a new interpreter with one BLAS thread. With `fork`, on Linux, it is a copy of this one instead, with whatever
    has been imported or patched here.
    """

    def __init__(self, fork: bool = False, inheriting: Callable[[], Any] | None = None) -> None:
        is_fork = fork and sys.platform == "linux"
        self._process = _Fork(inheriting) if is_fork else _new_interpreter()
        self._inherited = _call_inherited if is_fork else inheriting
        assert self._process.stdin and self._process.stdout
        self._requests, self._replies = self._process.stdin, self._process.stdout
        self._has_greeted = False

    def call(self, function: Callable[[], Answer]) -> Answer:
        """What the function returns or raises in the child. Raises `ChildDiedError` if it is killed meanwhile."""
        try:
            pickle.dump(function, self._requests)
            self._requests.flush()
            if not self._has_greeted:
                self._has_greeted = any(line.endswith(_GREETING) for line in self._replies)
            answer: Answer
            answer, error = pickle.load(self._replies)
        except (OSError, EOFError, pickle.UnpicklingError):
            raise ChildDiedError from None
        if error is not None:
            raise error
        return answer

    def call_inherited(self) -> Any:
        """As `call`, of the function that it was made with. A fork has that already, so it need not be picklable."""
        assert self._inherited is not None
        return self.call(self._inherited)

    def kill(self) -> None:
        """End the process, and so any call that another thread is waiting on."""
        self._process.kill()

    def close(self) -> None:
        """Free the pipes and the process, once no call is waiting."""
        self.kill()
        for pipe in (self._requests, self._replies):
            with suppress(OSError):
                pipe.close()
        self._process.wait()


def _new_interpreter() -> subprocess.Popen[bytes]:
    search_path = os.pathsep.join(str(path) or os.getcwd() for path in sys.path)
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _BOOTSTRAP, str(Path(__file__).parents[1])],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | _ONE_BLAS_THREAD | {"PYTHONPATH": search_path},
        start_new_session=True,  # out of the reach of Ctrl-C, even while it starts
    )


class _Fork:
    """A forked process that serves, with as much of the interface of `subprocess.Popen` as `Child` uses."""

    def __init__(self, inherited: Callable[[], Any] | None) -> None:
        (requests, to_child), (from_child, replies) = os.pipe(), os.pipe()
        self._pid = os.fork()
        is_child = self._pid == 0
        for other_end in (to_child, from_child) if is_child else (requests, replies):
            os.close(other_end)
        if is_child:
            try:
                _INHERITED[:] = [inherited] if inherited else []
                serve(os.fdopen(requests, "rb"), os.fdopen(replies, "wb"))
            finally:
                os._exit(1)  # never return into the parent's code
        self.stdin, self.stdout = os.fdopen(to_child, "wb"), os.fdopen(from_child, "rb")

    def kill(self) -> None:
        with suppress(ProcessLookupError):
            os.kill(self._pid, signal.SIGKILL)

    def wait(self) -> None:
        with suppress(ChildProcessError):  # the host program may reap its children itself
            os.waitpid(self._pid, 0)


def _call_inherited() -> Any:
    return _INHERITED[0]()


def serve(requests: IO[bytes], replies: IO[bytes]) -> NoReturn:
    """The main loop of a child."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # What a call prints must end up neither among the replies nor in the parent's --json output.
    nowhere = os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 1)
    sys.stdout = os.fdopen(nowhere, "w", errors="ignore")
    waiting: queue.SimpleQueue[Callable[[], object]] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                waiting.put(pickle.load(requests))
        finally:
            os._exit(0)  # the pipe closed, so the parent is gone: stop in mid-call

    threading.Thread(target=listen, daemon=True).start()
    _send(_GREETING, replies)
    while True:
        function = waiting.get()
        try:
            reply = pickle.dumps((function(), None))
        except Exception as error:
            reply = pickle.dumps((None, error))
        _send(reply, replies)


def _send(reply: bytes, replies: IO[bytes]) -> None:
    try:
        replies.write(reply)
        replies.flush()
    except OSError:
        os._exit(0)  # the parent died just as the call ended


class Workers:
    """A pool of child processes that take calls as they come free. One that dies is replaced.

    A thread of the parent waits on each. Every child first imports the module `preloaded`, which most tasks need, so
    that it is ready by the time the parent has finished planning.
    """

    def __init__(self, count: int, preloaded: str) -> None:
        self._lock = threading.Lock()
        self._is_closed = False
        self._started: list[Child] = []
        self._idle: queue.SimpleQueue[Child] = queue.SimpleQueue()
        self._threads = ThreadPoolExecutor(count)
        for _ in range(count):
            self._idle.put(self._start())
        self._warming_up = [self.submit(partial(_load, preloaded)) for _ in range(count)]

    @property
    def is_ready(self) -> bool:
        return all(future.done() for future in self._warming_up)

    def submit(self, function: Callable[[], Answer]) -> Future[Answer]:
        return self._threads.submit(self._call, function)

    def close(self) -> None:
        """Stop at once, even in mid-task."""
        with self._lock:
            self._is_closed = True
            for child in self._started:
                child.kill()
        self._threads.shutdown(cancel_futures=True)
        for child in self._started:
            child.close()

    def _start(self) -> Child:
        self._started.append(Child())
        return self._started[-1]

    def _call(self, function: Callable[[], Answer]) -> Answer:
        child = self._idle.get()
        try:
            for _ in range(_ATTEMPTS):
                try:
                    return child.call(function)
                except ChildDiedError:
                    with self._lock:
                        if self._is_closed:
                            break
                        child = self._start()
            raise ZxcutError("a worker process died twice on the same task; if memory ran out, lower the budget")
        finally:
            self._idle.put(child)


def with_process_state(memory: int, task: Callable[[WorkerState], Answer]) -> Answer:
    """Run a task with the state that this worker process keeps for its life."""
    return task(_process_state(memory))


@cache
def _process_state(memory: int) -> WorkerState:
    return WorkerState(memory)


def import_whole_package() -> None:
    """Fill in a child's stand-in for the top package, since a user's code needs the public names."""
    package = sys.modules["zxcut"]
    if not hasattr(package, "__file__"):
        package.__file__ = str(Path(__file__).parents[1] / "__init__.py")
        SourceFileLoader("zxcut", package.__file__).exec_module(package)


def _load(module: str) -> None:
    importlib.import_module(module)


class CallFailedError(Exception):
    """The call raised, or its process died."""


def checked_time_limit(seconds: float) -> float:
    if not isinstance(seconds, int | float) or not 0 < seconds < _MAX_TIME_LIMIT:
        raise ZxcutError(f"time_limit must be a positive number of seconds below a million, not {quoted(seconds)}")
    return seconds


def call_within(seconds: float, function: Callable[[], Answer]) -> Answer:
    """The function's answer. Raises `TimeoutError` or `CallFailedError`."""
    # Forking keeps any changes that the caller has made to PyZX, which may be the very thing under test.
    with (
        contextlib.closing(Child(fork=True, inheriting=partial(_with_plain_errors, function))) as child,
        ThreadPoolExecutor(1) as waiter,
    ):
        try:
            answer: Answer = waiter.submit(child.call_inherited).result(seconds)
            return answer
        except ChildDiedError:
            raise CallFailedError("its process died") from None
        finally:
            child.kill()


def _with_plain_errors(function: Callable[[], Answer]) -> Answer:
    """Another library's error may not survive pickling, so it goes back as one line of text."""
    try:
        return function()
    except Exception as error:
        raise CallFailedError(one_line(error)) from None
