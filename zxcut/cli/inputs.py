"""Reading the files that a command names, or standard input, and putting a query to them."""

import sys
from argparse import Namespace
from collections.abc import Callable
from typing import Any, TypeVar

from zxcut.cli.running import run_options
from zxcut.errors import ZxcutError, errors_naming, quoted
from zxcut.formats.loading import load_text, loads, read_text

Answer = TypeVar("Answer")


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
    source = read_and_bind(arguments)
    with run_options(arguments) as options:
        return query(source, **keywords, **options)
