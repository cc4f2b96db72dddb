"""Plots by matplotlib, which is the extra `plot`: how one is saved, and the paper's plot of terms against T-count."""

import io
import os
from collections.abc import Mapping, Sequence
from typing import Any

from zxcut.errors import ZxcutError, require
from zxcut.files import PathLike, check_name, write_atomically

_FORMATS = ("svg", "png", "pdf")

# For each strategy, pairs of a T-count and log2 of the terms.
Points = Mapping[str, Sequence[tuple[int, float]]]


def check_plot(path: PathLike) -> None:
    """Refuse what `save_figure` would. Call it before a run, which may be long."""
    check_name(path)
    if _format_of(path) not in _FORMATS:
        raise ZxcutError(f"a plot's name must end in .svg, .png or .pdf, and {path} does not")
    if not os.path.isdir(os.path.dirname(path) or "."):
        raise ZxcutError(f"cannot write {path}: its directory does not exist")
    require("matplotlib.figure", "plot")


def new_figure(width: float, height: float) -> Any:
    return require("matplotlib.figure", "plot").Figure(figsize=(width, height), layout="constrained")


def printable(text: str) -> str:
    """A character that cannot be printed would spoil an SVG."""
    return "".join(own if own.isprintable() else "?" for own in text)


def save_figure(figure: Any, path: PathLike) -> None:
    picture = io.BytesIO()
    with require("matplotlib", "plot").rc_context({"svg.fonttype": "none"}):  # so that its words can be searched
        figure.savefig(picture, format=_format_of(path))
    write_atomically(path, picture.getvalue())


def terms_figure(measured: Points, estimated: Points) -> Any:
    """Terms and alpha against T-count, as Sutcliffe and Kissinger plot them. Estimates are crosses."""
    figure = new_figure(11, 4.2)
    terms, alphas = figure.subplots(1, 2)
    colours = {name: f"C{number}" for number, name in enumerate({**measured, **estimated})}
    marks, labels = [], []
    for points, marker, remark in ((measured, "o", ""), (estimated, "x", ", estimated")):
        for name, pairs in points.items():
            t_counts, style = [t_count for t_count, _ in pairs], {"color": colours[name], "marker": marker, "s": 14}
            marks.append(terms.scatter(t_counts, [2**log for _, log in pairs], **style))
            alphas.scatter(t_counts, [log / t_count for t_count, log in pairs], **style)
            labels.append(printable(name) + remark)
    alphas.axhspan(0.1, 0.2, color="0.9", zorder=0)
    terms.set(xlabel="T-count after reduction", ylabel="stabiliser terms", yscale="log")
    alphas.set(xlabel="T-count after reduction", ylabel="alpha, with the paper's range in grey", ylim=(0, None))
    legend = figure.legend(marks, ["?"] * len(marks), loc="outside right upper", frameon=False)
    # A user's name is no formula, and is shown even if it starts with an underscore.
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set(text=label, parse_math=False)
    return figure


def _format_of(path: PathLike) -> str:
    return os.path.splitext(path)[1].lower().removeprefix(".")
