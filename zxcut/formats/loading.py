"""Loading and saving. The format of an input is told from its content."""

import json
import os
import re
from typing import BinaryIO

from zxcut.calculus.diagram import Diagram
from zxcut.circuit.circuit import Circuit
from zxcut.errors import FormatError, ZxcutError, quoted
from zxcut.files import PathLike, write_atomically
from zxcut.formats import qgraph
from zxcut.formats.qasm.reader import read_qasm
from zxcut.formats.qc import read_qc
from zxcut.formats.quipper import read_quipper
from zxcut.formats.text import clean, decode
from zxcut.formats.zx_json import diagram_of, document_of, parse_json
from zxcut.limits import MAX_FILE_BYTES, MAX_VERTICES, check_limit

_LEADING_COMMENTS = re.compile(r"(?:\s++|(?:#|//|--)[^\n]*+)*+")
_QUIPPER = re.compile(r"inputs\s*:|(?:comment|qgate|qrot)\s*\[", re.IGNORECASE)
_QC = re.compile(r"\.[a-z]|begin\b", re.IGNORECASE)


def loads(text: str | bytes) -> Circuit | Diagram:
    """Read OpenQASM 2 or 3, .qc or Quipper as a `Circuit`, or PyZX or ZXLive JSON as a `Diagram`.

    >>> loads("qreg q[2]; h q[0]; cx q[0], q[1];")
    <Circuit of 2 qubits and 2 gates>
    """
    if not isinstance(text, str | bytes):
        raise ZxcutError(f"loads takes text or bytes, not {quoted(text)}; load takes a path")
    check_limit(len(text), MAX_FILE_BYTES, "bytes")
    text = clean(text if isinstance(text, str) else decode(text))
    leading = _LEADING_COMMENTS.match(text)
    start = leading.end() if leading else 0
    if text.startswith("{", start):
        # Every vertex and edge opens a bracket or three, so this bounds them before any is built.
        check_limit((text.count("{") + text.count("[")) // 4, MAX_VERTICES, "vertices and edges")
        document = parse_json("\n" * text.count("\n", 0, start) + text[start:])
        is_old = "version" not in document and any(key in document for key in qgraph.KEYS)
        return diagram_of(qgraph.version_2_of(document) if is_old else document)
    if _QUIPPER.match(text, start):
        return read_quipper(text)
    return read_qc(text) if _QC.match(text, start) else read_qasm(text)


def load(path: PathLike) -> Circuit | Diagram:
    """Read a file, as `loads` reads text."""
    if not isinstance(path, str | os.PathLike) or any(mark in str(path) for mark in "\0\n"):
        raise ZxcutError(f"load takes a path, not {quoted(path)}; loads takes text")
    try:
        with open(path, "rb") as file:
            return load_stream(file, str(path))
    except OSError as error:
        raise FormatError(f"cannot read {path}: {error.strerror or error}") from None


def load_stream(file: BinaryIO, name: str) -> Circuit | Diagram:
    try:
        if file.seekable():
            check_limit(file.seek(0, os.SEEK_END), MAX_FILE_BYTES, "bytes")
            file.seek(0)
        pieces: list[bytes] = []
        while piece := file.read(1 << 20):
            pieces.append(piece)
            check_limit(sum(map(len, pieces)), MAX_FILE_BYTES, "bytes")
        return loads(b"".join(pieces))
    except ZxcutError as error:
        error.args = (f"{name}: {error}",)
        raise


def dumps(item: Circuit | Diagram) -> str:
    """A circuit as OpenQASM, or a diagram as PyZX's JSON, version 2. An exact scalar stays exact."""
    if isinstance(item, Circuit):
        return item.to_qasm()
    return json.dumps(document_of(item)) + "\n"


def save(item: Circuit | Diagram, path: PathLike) -> None:
    """Write what `dumps` gives, atomically."""
    write_atomically(path, dumps(item))
