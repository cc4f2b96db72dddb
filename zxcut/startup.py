"""Ctrl-C while the command is still starting.

Python imports the whole package, with numpy and networkx, before it can call `main`, and that takes a good part of a
second. So the package imports this module first. It does nothing in any process but that of the `zxcut` command.
"""

import os
import signal
import sys

INTERRUPTED = 130


def _is_the_command() -> bool:
    if sys.argv[:1] == ["-m"]:  # until the module has been found, only the interpreter's own arguments name it
        return sys.orig_argv[-len(sys.argv)].removeprefix("-m") == "zxcut"
    return any(os.path.basename(program) in ("zxcut", "zxcut.exe") for program in sys.argv[:1])


def _exit_at_once(*_: object) -> None:
    """There is nothing to save yet, and an import could catch an exception and report it as its own failure."""
    os.write(2, b"zxcut: interrupted\n")
    os._exit(INTERRUPTED)


def restore_keyboard_interrupt() -> None:
    """From here on Ctrl-C raises `KeyboardInterrupt` again, so that a run can save its work."""
    if signal.getsignal(signal.SIGINT) is _exit_at_once:
        signal.signal(signal.SIGINT, signal.default_int_handler)


if _is_the_command() and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
    signal.signal(signal.SIGINT, _exit_at_once)
