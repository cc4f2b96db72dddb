"""`load`, `save` and their forms for text.

The format of an input is told from its content, and that of an output from the ending of its name. A file that we write
is what its name says, or is not written.
"""

import json
import os
import re
from collections.abc import Callable
from typing import Any, BinaryIO

from zxcut.calculus.diagram import Diagram
from zxcut.circuit.circuit import Circuit, instructions_of
from zxcut.circuit.qasm_writer import is_beyond_qasm
from zxcut.errors import FormatError, ZxcutError, errors_naming, quoted
from zxcut.files import PathLike, write_atomically
from zxcut.formats.pyzx.json_reader import as_version_2, diagram_of, parse_json
from zxcut.formats.pyzx.json_writer import document_of
from zxcut.formats.pyzx.zxlive import holds_claims
from zxcut.formats.qasm.reader import read_qasm
from zxcut.formats.qc import read_qc
from zxcut.formats.quipper import read_quipper
from zxcut.formats.stim.reader import is_stim_circuit, read_stim, text_of
from zxcut.formats.stim.syntax import opens_like_stim
from zxcut.formats.stim.writer import write_stim
from zxcut.formats.text import clean, decode
from zxcut.formats.tikz import read_tikz, write_tikz
from zxcut.limits import MAX_FILE_BYTES, MAX_VERTICES, check_limit

_BYTES_PER_PIECE = 1 << 20
_LEADING_COMMENTS = re.compile(r"(?:\s++|(?:#|//|--|%)[^\n]*+)*+")
_OPENINGS = {
    "json": re.compile(r"\{"),
    "tikz": re.compile(r"\\begin\{tikzpicture\}"),
    "quipper": re.compile(r"inputs\s*:|(?:comment|qgate|qrot)\s*\[", re.IGNORECASE),
    "qc": re.compile(r"\.[a-z]|begin\b", re.IGNORECASE),
}

_FORMATS_BY_ENDING = {
    ".qasm": "qasm",
    ".stim": "stim",
    ".json": "json",
    ".zxg": "json",
    ".svg": "svg",
    ".tikz": "tikz",
    ".01": "01",
    ".b8": "b8",
    ".npy": "npy",
}
_DESCRIPTIONS = {
    "qasm": "OpenQASM (.qasm)",
    "stim": "Stim (.stim)",
    "json": "PyZX JSON (.zxg, .json)",
    "svg": "SVG (.svg)",
    "tikz": "TikZ (.tikz)",
    "01": "shots as lines of digits (.01)",
    "b8": "shots as packed bits (.b8)",
    "npy": "a numpy array (.npy)",
}
# Formats that we do not write. An ending that is in neither list, such as .txt or .out, promises nothing.
_OTHER_ENDINGS = """
    .qc .tfc .real .quipper .qpr .qgraph .zxr .zxp .qpy .quil .qsim .qs .ll .graphml .gml .dot .gv
    .png .jpg .jpeg .gif .bmp .tif .tiff .webp .avif .heic .ico .pdf .ps .eps .emf .wmf .svgz .tex .pgf .typ
    .html .htm .md .docx .pptx .xlsx .csv .tsv .yaml .yml .toml .py .ipynb .npz .pkl .pickle .h5
    .r8 .ptb64 .hits .dets .dem .gz .bz2 .xz .zst .zip .tar
"""


def loads(text: str | bytes) -> Any:
    """Read a circuit or a diagram from text, in whichever format it is.

    Parameters
    ----------
    text : str, bytes or stim.Circuit
        Bytes may be UTF-8, UTF-16 or UTF-32. Angles mean what their format says: radians in OpenQASM.

    Returns
    -------
    Circuit or Diagram
        A `Circuit` for OpenQASM 2 or 3, .qc, .tfc, .real, Quipper and Stim, and a `Diagram` for PyZX's JSON and TikZ.
        Only the content can tell which, so type checkers see `Any`; annotate the variable to have them check its use.

    Raises
    ------
    FormatError
        If the text cannot be read, or uses something that is not supported. The message gives the line or the item.
    LimitError
        If it is past a limit on size.
    ZxcutError
        If `text` is neither text nor bytes.

    Examples
    --------
    >>> zxcut.loads("qreg q[2]; h q[0]; cx q[0], q[1];")
    <Circuit of 2 qubits and 2 gates>
    """
    if is_stim_circuit(text):
        text = text_of(text)
    if not isinstance(text, str | bytes):
        raise ZxcutError(f"loads takes text or bytes, not {quoted(text)}; load takes a path")
    check_limit(len(text), MAX_FILE_BYTES, "bytes")
    text = clean(text if isinstance(text, str) else decode(text))
    return _READERS[format_of(text)](text)


def load(path: PathLike) -> Any:
    """Read a circuit or a diagram from a file. Its format is told from its content, not from its name.

    Parameters
    ----------
    path : str or os.PathLike
        The file.

    Returns
    -------
    Circuit or Diagram
        A `Circuit` for OpenQASM 2 or 3, .qc, .tfc, .real, Quipper and Stim, and a `Diagram` for PyZX's JSON and TikZ.
        Only the content can tell which, so type checkers see `Any`; annotate the variable to have them check its use.

    Raises
    ------
    FormatError
        If the file cannot be opened or read, or uses something that is not supported. The message gives the line or the
        item.
    LimitError
        If it is past a limit on size.

    Examples
    --------
    >>> zxcut.save(zxcut.Circuit(2).add("cx", 0, 1), "cnot.qasm")
    >>> circuit: zxcut.Circuit = zxcut.load("cnot.qasm")
    >>> circuit.num_qubits
    2
    """
    text = load_text(path)
    with errors_naming(str(path)):
        return _READERS[format_of(text)](text)


def load_text(path: PathLike) -> str:
    """The clean text of a file."""
    if not isinstance(path, str | os.PathLike) or any(mark in str(path) for mark in "\0\n"):
        raise ZxcutError(f"load takes a path, not {quoted(path)}; loads takes text")
    try:
        with open(path, "rb") as file, errors_naming(str(path)):
            check_limit(os.fstat(file.fileno()).st_size, MAX_FILE_BYTES, "bytes")
            return read_text(file)
    except OSError as error:
        raise FormatError(f"cannot read {path}: {error.strerror or error}") from None


def read_text(file: BinaryIO) -> str:
    """In pieces, since a pipe has no size to check first."""
    data = bytearray()
    while piece := file.read(_BYTES_PER_PIECE):
        data += piece
        check_limit(len(data), MAX_FILE_BYTES, "bytes")
    return clean(decode(data))


def format_of(text: str) -> str:
    """ "json", "tikz", "quipper", "qc", "stim" or else "qasm", by how the text opens."""
    start = _after_comments(text)
    by_default = "stim" if opens_like_stim(text, start) else "qasm"
    return next((name for name, opening in _OPENINGS.items() if opening.match(text, start)), by_default)


def _after_comments(text: str) -> int:
    leading = _LEADING_COMMENTS.match(text)
    return leading.end() if leading else 0


def json_in(text: str) -> Any:
    # Every vertex and edge opens from one to four brackets, so this bounds them before any is built.
    check_limit((text.count("{") + text.count("[")) // 4, MAX_VERTICES, "vertices and edges")
    start = _after_comments(text)
    return parse_json("\n" * text.count("\n", 0, start) + text[start:])


def _read_json(text: str) -> Diagram:
    if holds_claims(document := json_in(text)):
        raise FormatError("this is a rule or a proof, with several diagrams; verify takes it")
    return diagram_of(as_version_2(document))


_READERS: dict[str, Callable[[str], Circuit | Diagram]] = {
    "qasm": read_qasm,
    "qc": read_qc,
    "stim": read_stim,
    "quipper": read_quipper,
    "json": _read_json,
    "tikz": read_tikz,
}


def dumps(item: Circuit | Diagram, format: str | None = None) -> str:
    """Write a circuit or a diagram as text that `loads` reads back, global phase and scalar included.

    Parameters
    ----------
    item : Circuit or Diagram
        What to write.
    format : str, optional
        "qasm" or "stim" for a circuit, and "json" or "tikz" for a diagram.

    Returns
    -------
    str
        By default OpenQASM for a circuit, as `Circuit.to_qasm` gives it; Stim's format, which has no global phase, for
        one with noise or detectors; or version 2 of PyZX's JSON for a diagram. An exact scalar stays exact.

    Raises
    ------
    ZxcutError
        If the item is neither, is a diagram that is not valid, or is a circuit that its format cannot express.

    Examples
    --------
    >>> zxcut.dumps(zxcut.Circuit(1).add("t", 0)).splitlines()
    ['OPENQASM 2.0;', 'include "qelib1.inc";', 'qreg q[1];', 't q[0];']
    """
    if format is not None and format not in _formats_for(item):
        raise ZxcutError(f"the format of {quoted(item)} is {' or '.join(_formats_for(item))}, not {quoted(format)}")
    return text_in(format or own_format(item), item)


def _formats_for(item: Circuit | Diagram) -> tuple[str, str]:
    return ("qasm", "stim") if isinstance(item, Circuit) else ("json", "tikz")


def own_format(item: Circuit | Diagram) -> str:
    if not isinstance(item, Circuit):
        return "json"
    return "stim" if not item.is_unitary and any(map(is_beyond_qasm, instructions_of(item))) else "qasm"


def text_in(format_: str, item: Circuit | Diagram) -> str:
    """The format is "json" or "tikz" for a diagram, and "qasm" or "stim" for a circuit."""
    if isinstance(item, Circuit):
        return write_stim(item) if format_ == "stim" else item.to_qasm()
    return write_tikz(item) if format_ == "tikz" else json.dumps(document_of(item)) + "\n"


def save(item: Circuit | Diagram, path: PathLike) -> None:
    """Write what `dumps` gives to a file, so that a crash leaves either the old file or the new.

    Parameters
    ----------
    item : Circuit or Diagram
        What to write. It decides the format, unless the name ends in .qasm or .stim for a circuit, or .tikz for
        a diagram.
    path : str or os.PathLike
        The file, which is replaced if it exists.

    Raises
    ------
    ZxcutError
        If the item cannot be written as `dumps` says, the name ends like that of another format, or the file cannot be
        written.

    Examples
    --------
    >>> zxcut.save(zxcut.Circuit(1).add("t", 0).to_diagram(), "t.zxg")
    >>> zxcut.load("t.zxg")
    <Diagram of 1 inputs, 1 outputs, 1 spiders and 2 edges>
    """
    named = format_by_ending(path)
    format_ = named if named is not None and named in _formats_for(item) else own_format(item)
    text = text_in(format_, item)
    check_ending(path, format_)
    write_atomically(path, text)


def format_by_ending(path: PathLike) -> str | None:
    """One of the formats that we write, if the name says so."""
    return _FORMATS_BY_ENDING.get(_ending(path))


def check_ending(path: PathLike, written: str) -> None:
    """Refuse a name that promises another format than the one to be written."""
    if _ending(path) in _OTHER_ENDINGS.split() or format_by_ending(path) not in (None, written):
        raise ZxcutError(
            f"{path} was not written: its name ends in {_ending(path)}, but it would hold {_DESCRIPTIONS[written]}"
        )


def _ending(path: PathLike) -> str:
    return os.path.splitext(path)[1].lower()
