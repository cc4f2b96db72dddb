import contextlib
import os
import subprocess
import sys
import time
from functools import partial

import pytest

from tests.execution.processes import children, linux_only
from tests.support import ROOT
from zxcut.engine.methods.contraction import Contraction
from zxcut.execution.processes import CallFailedError, Child, ChildDiedError, Workers, call_within

PATCHED = []


def patched():
    return PATCHED


@pytest.fixture(params=[False, True], ids=["new", "forked"])
def child(request):
    with contextlib.closing(Child(fork=request.param)) as child:
        yield child


def test_a_child_answers_raises_and_keeps_its_prints_to_itself(child, capfd):
    assert child.call(os.getpid) == child.call(os.getpid) != os.getpid()
    with pytest.raises(ZeroDivisionError):
        child.call(partial(divmod, 1, 0))
    child.call(partial(print, "from Python", flush=True))
    child.call(partial(os.write, 1, b"from a library in C"))
    assert child.call(partial(divmod, 7, 2)) == (3, 1)
    assert capfd.readouterr() == ("", "")


def test_a_child_that_dies_says_so(child):
    for _ in range(2):
        with pytest.raises(ChildDiedError):
            child.call(partial(os._exit, 3))


def test_what_an_interpreter_prints_on_starting_is_no_reply(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("print('Welcome', end='', flush=True)")
    monkeypatch.setattr(sys, "path", [tmp_path, *sys.path])
    with contextlib.closing(Child()) as child:
        assert child.call(partial(divmod, 7, 2)) == (3, 1)


def test_a_worker_does_without_networkx():
    with contextlib.closing(Workers(1, Contraction.__module__)) as workers:
        loaded = workers.submit(partial(eval, "list(__import__('sys').modules)")).result()
    assert "numpy" in loaded
    assert "networkx" not in loaded


@linux_only
def test_a_child_that_cannot_reply_ends_quietly():
    script = (
        "import sys; from zxcut.execution.processes import serve; serve(sys.stdin.buffer, open(int(sys.argv[1]), 'wb'))"
    )
    unread, replies = os.pipe()
    os.close(unread)
    command = [sys.executable, "-c", script, str(replies)]
    with subprocess.Popen(
        command, cwd=ROOT, stdin=subprocess.PIPE, stderr=subprocess.PIPE, pass_fds=[replies]
    ) as process:
        os.close(replies)
        assert (process.stderr.read(), process.wait()) == (b"", 0)


@linux_only
def test_a_time_limit_sees_patches_and_leaves_no_process(monkeypatch):
    others = set(children(os.getpid()))
    monkeypatch.setitem(globals(), "PATCHED", ["here"])
    assert call_within(60, patched) == ["here"]
    with pytest.raises(TimeoutError):
        call_within(0.05, partial(time.sleep, 600))
    with pytest.raises(CallFailedError, match="ZeroDivisionError"):
        call_within(60, partial(divmod, 1, 0))
    with pytest.raises(CallFailedError, match="process died"):
        call_within(60, partial(os._exit, 3))
    assert set(children(os.getpid())) <= others
