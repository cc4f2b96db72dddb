"""The subcommands that ask about detectors and observables, and their plot of error rates."""

import os
import sys
from argparse import Namespace
from collections.abc import Sequence
from typing import Any

import numpy as np

from zxcut.algebra.scalar import log2_error_of
from zxcut.algebra.scalar_text import bound_text
from zxcut.cli.inputs import ask, check_output, name_of
from zxcut.cli.reports import Report, columns, digits_that_hold, result_report, scalar_data, table
from zxcut.drawing.plots import check_plot, new_figure, printable, save_figure
from zxcut.errors import ZxcutError
from zxcut.files import write_atomically
from zxcut.formats.documents import check_ending, format_by_ending
from zxcut.formats.stim.writer import SHOT_FORMATS, shots_in
from zxcut.queries import detectors as detector_queries
from zxcut.queries.error_rates import ErrorRate, logical_error_rates


def error_rate(arguments: Namespace) -> Report:
    if arguments.plot is not None:  # before the run, which may be long
        check_output(arguments.plot, arguments.file)
        check_plot(arguments.plot)
    found = ask(logical_error_rates, arguments, scales=arguments.scale or [1])
    if arguments.scale is None:
        (only,) = found
        report = Report(table(_texts(only) | {"time": f"{only.seconds:.3f} s"}), _data(only))
    else:
        rows = [{"scale": f"{rate.scale:g}"} | _texts(rate) for rate in found]
        report = Report(columns(rows), {"rates": [_data(rate) for rate in found]})
    if arguments.plot is not None:
        try:
            save_plot(found, os.path.basename(name_of(arguments.file)), arguments.plot)
        except ZxcutError:
            print(report.text)  # so that the run is not lost
            raise
    return report


def syndrome(arguments: Namespace) -> Report:
    result = ask(
        detector_queries.syndrome_probability,
        arguments,
        detectors=arguments.detectors,
        observables=arguments.observables,
    )
    return result_report("probability", result)


def detect(arguments: Namespace) -> Report:
    paths = [arguments.output or "-", *filter(None, [arguments.observables])]
    if len({os.path.realpath(path) for path in paths}) < len(paths):
        raise ZxcutError("the detectors and the observables need a file each; or use --append-observables")
    formats = [_shot_format(path, arguments) for path in paths]
    detectors, observables = ask(
        detector_queries.sample_detectors, arguments, shots=arguments.shots, seed=arguments.seed
    )
    if arguments.append_observables:
        detectors = np.hstack([detectors, observables])
    for path, format_, bits in zip(paths, formats, (detectors, observables), strict=False):
        if path == "-":
            sys.stdout.buffer.write(shots_in(format_, bits))
            sys.stdout.buffer.flush()
        else:
            write_atomically(path, shots_in(format_, bits))
    return Report("")


def _shot_format(path: str, arguments: Namespace) -> str:
    named = format_by_ending(path)
    format_: str = arguments.format or (named if named in SHOT_FORMATS else "01")
    if path != "-":
        check_output(path, arguments.file)
        check_ending(path, format_)
    elif format_ == "b8" and sys.stdout.isatty():
        raise ZxcutError("b8 is binary, and would garble the terminal; give a file with -o")
    return format_


def _texts(found: ErrorRate) -> dict[str, object]:
    error = "0" if found.rate.is_exact else bound_text(log2_error_of(found.rate))
    return {"accepted": digits_that_hold(found.accepted), "rate": digits_that_hold(found.rate), "error": error}


def _data(found: ErrorRate) -> dict[str, Any]:
    numbers = {"accepted": found.accepted, "rate": found.rate, "error": found.error}
    return {
        "scale": found.scale,
        **{key: scalar_data(value) for key, value in numbers.items()},
        "seconds": found.seconds,
    }


def save_plot(rates: Sequence[ErrorRate], title: str, path: str) -> None:
    """The rate above, and the share of the runs that is discarded below."""
    ordered = sorted(rates, key=lambda found: found.scale)
    scales = [found.scale for found in ordered]
    figure = new_figure(6, 5.5)
    above, below = figure.subplots(2, sharex=True, height_ratios=[2, 1])
    values, errors = [float(found.rate) for found in ordered], [float(found.error) for found in ordered]
    above.errorbar(scales, values, errors, marker="o")
    above.set(ylabel="logical error rate", yscale="log" if all(map(float.__gt__, values, errors)) else "linear")
    above.set_title(printable(title), parse_math=False)  # a file's name is no formula
    below.plot(scales, [1 - float(found.accepted) for found in ordered], marker="o")
    below.set(xlabel="scale of the noise", ylabel="share discarded", xscale="log" if scales[0] > 0 else "linear")
    below.set_xticks(scales, [f"{scale:g}" for scale in scales])
    below.set_xticks([], minor=True)
    for axes in (above, below):
        axes.grid(alpha=0.3)
    save_figure(figure, path)
