"""Benchmarks write their figures into the docs, between markers, so that no figure is copied by hand."""

import re
from pathlib import Path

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
