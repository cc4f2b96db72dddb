"""The plot of `zxcut error-rate`: the rate with its series, the share of runs that is discarded, and the budget."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from zxcut.algebra.scalar import Scalar
from zxcut.circuit.instructions import Measure, Noise
from zxcut.circuit.locations import Location
from zxcut.drawing.plots import new_figure, printable, save_figure
from zxcut.errors import errors_naming
from zxcut.queries.error_rates import ErrorRate
from zxcut.queries.faults import ErrorSeries

Budget = Sequence[tuple[Location[Noise | Measure], float]]

_LINES_SHOWN = 15


def save_rate_plot(
    rates: Sequence[ErrorRate], series: ErrorSeries | None, budget: Budget | None, title: str, path: str
) -> None:
    """Two panels over the scales, one below the other, and for a budget a third over the lines of the file."""
    ordered = sorted(rates, key=lambda found: found.scale)
    scales = [found.scale for found in ordered]
    figure = new_figure(6, 8 if budget else 5.5)
    above, below, *further = figure.subplots(3 if budget else 2, height_ratios=[2, 1, 1.5][: 3 if budget else 2])
    below.sharex(above)
    with errors_naming("the plot"):
        values, errors = [float(found.rate) for found in ordered], [float(found.error) for found in ordered]
        above.errorbar(scales, values, errors, marker="o", label="computed")
        if series is not None and series.distance is not None:
            _draw_series(above, series.distance, series.coefficients, scales)
    above.set(ylabel="logical error rate", yscale="log" if all(map(float.__gt__, values, errors)) else "linear")
    above.set_title(printable(title), parse_math=False)  # a file's name is no formula
    above.tick_params(labelbottom=False)
    below.plot(scales, [1 - float(found.accepted) for found in ordered], marker="o")
    below.set(xlabel="scale of the noise", ylabel="share discarded", xscale="log" if scales[0] > 0 else "linear")
    below.set_xticks(scales, [f"{scale:g}" for scale in scales])
    below.set_xticks([], minor=True)
    for axes in (above, below):
        axes.grid(alpha=0.3)
    if budget:
        _draw_budget(further[0], budget)
    save_figure(figure, path)


def _draw_series(axes: Any, distance: int, coefficients: Sequence[Scalar], scales: list[float]) -> None:
    low, high = (scales[0], scales[-1]) if scales[0] < scales[-1] else (scales[0] / 3, 3 * scales[0])
    points, leading = np.geomspace(low, high) if low else np.linspace(low, high), float(coefficients[distance])
    axes.plot(points, leading * points**distance, "--", label=f"{leading:.3g} × scale^{distance}")  # noqa: RUF001
    axes.legend()


def _draw_budget(axes: Any, budget: Budget) -> None:
    totals: defaultdict[int | None, float] = defaultdict(float)
    for location, share in budget:
        totals[location.line] += share
    largest = sorted(totals, key=lambda line: -abs(totals[line]))[:_LINES_SHOWN]
    axes.bar(list(map(str, largest)), [totals[line] for line in largest])
    shown = f", the largest {len(largest)} of {len(totals)}" if len(totals) > len(largest) else ""
    axes.set(xlabel=f"line of the file{shown}", ylabel="share of the rate at scale 1")
    axes.grid(alpha=0.3, axis="y")
