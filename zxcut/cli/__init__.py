"""The `zxcut` command. Exit status: 0 done, 1 a negative verdict, 2 bad input, 130 interrupted."""

import io
import json
import os
import sys
from collections.abc import Sequence

from zxcut.cli.arguments import parse
from zxcut.errors import ZxcutError

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A pipe gets UTF-8 whatever the locale, since it may be on its way to a file.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    arguments = parse(sys.argv[1:] if argv is None else argv)
    try:
        report = arguments.command(arguments)
        text = json.dumps(report.data, allow_nan=False) if getattr(arguments, "json", False) else report.text
        if text:
            print(text.removesuffix("\n"), flush=True)
        return int(report.is_negative)
    except ZxcutError as error:
        return _fail(f"error: {error}", 2)
    except MemoryError:
        return _fail("error: out of memory; if the input is not too large itself, give a lower --memory", 2)
    except KeyboardInterrupt:
        saved = getattr(arguments, "checkpoint", None)
        return _fail("interrupted" + (f"; run the same command again to resume from {saved}" if saved else ""), 130)
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python would try to flush it again at exit
        return 141 if isinstance(error, BrokenPipeError) else _fail(f"error: {error}", 2)


def _fail(message: str, status: int) -> int:
    print(f"zxcut: {message}", file=sys.stderr)
    return status
