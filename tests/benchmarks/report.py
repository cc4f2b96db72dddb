"""Benchmarks write their figures into the docs, between markers, so that no figure is copied by hand."""

import re
import statistics
import time
from pathlib import Path

SHORT_SECONDS, REPEATS = 1, 5
DOCS = Path(__file__).parents[2] / "docs"


def markdown_table(header, rows):
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in [header, ["---"] * len(header), *rows])


def publish(page, name, text):
    print(text, end="\n\n", flush=True)
    path = DOCS / page
    pattern = rf"(<!-- {name} -->\n).*?(<!-- end -->)"
    content, count = re.subn(
        pattern, lambda match: f"{match[1]}{text}\n{match[2]}", path.read_text("utf-8"), count=1, flags=re.DOTALL
    )
    if not count:
        raise SystemExit(f"{page} has no marker for {name}")
    path.write_text(content, "utf-8")


def pyplot():
    import matplotlib

    matplotlib.use("Agg")
    import matplotlib.pyplot

    return matplotlib.pyplot


def timed(function, build):
    """The seconds of processor time on a fresh input, and the result, or else that input. A short run is repeated."""
    times = []
    while not times or (times[0] < SHORT_SECONDS and len(times) < REPEATS):
        given, start = build(), time.process_time()
        result = function(given)
        times.append(time.process_time() - start)
    return statistics.median(times), given if result is None or isinstance(result, int) else result
