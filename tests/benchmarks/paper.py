"""Reproduce the results of Sutcliffe and Kissinger. Rewrites the plot and the tables of docs/tiered.md."""

import math
import random
import statistics
from itertools import count

import zxcut
from tests.benchmarks.report import DOCS, markdown_table, publish, pyplot
from zxcut import generators, tiered
from zxcut.tiered import procedure
from zxcut.tiered.term_counts import z_spiders

SMALL_CIRCUITS = 300
# Each strategy is measured up to the T-count at which it still takes seconds, and estimated beyond.
MEASURED_UP_TO = {"bss": 34, "tiered": 58, "cuts": 150}
COLOURS = {"bss": "tab:red", "tiered": "tab:blue", "cuts": "tab:green"}


def closed(qubits, size, seed, toffolis=True):
    return generators.structured(qubits, size, seed, toffolis=toffolis).to_diagram().plug("0" * qubits, "0" * qubits)


def growth():
    """For each (strategy, "measured" or "estimated"), pairs of T-count and log2 of the terms."""
    points = {(strategy, kind): [] for strategy in MEASURED_UP_TO for kind in ("measured", "estimated")}
    for seed, size in enumerate([*range(10, 34), *range(10, 34), *range(34, 90, 4)]):
        diagram = closed(6 + size // 6, size, seed)
        estimate, plan = tiered.estimate(diagram), zxcut.plan(diagram, strategy="cuts")
        if (t_count := plan.t_count) < 8:
            continue
        logs = {"bss": estimate.log2_bss_terms, "tiered": estimate.log2_terms, "cuts": math.log2(plan.terms)}
        for strategy, most in MEASURED_UP_TO.items():
            points[strategy, "estimated"].append((t_count, logs[strategy]))
            if t_count <= most:
                points[strategy, "measured"].append(
                    (t_count, math.log2(zxcut.evaluate(diagram, strategy=strategy).terms))
                )
    return points


def plot(points):
    figure, (terms, alphas) = pyplot().subplots(1, 2, figsize=(12, 4.4), layout="constrained")
    for (strategy, kind), pairs in points.items():
        style = {"color": COLOURS[strategy], "marker": "o" if kind == "measured" else "x", "s": 14}
        terms.scatter([t for t, _ in pairs], [2**log for _, log in pairs], label=f"{strategy}, {kind}", **style)
        alphas.scatter([t for t, _ in pairs], [log / t for t, log in pairs], **style)
    alphas.axhspan(0.1, 0.2, color="0.9", zorder=0, label="the paper's range")
    terms.set(xlabel="T-count after reduction", ylabel="stabiliser terms", yscale="log", ylim=(1, 1e15))
    alphas.set(xlabel="T-count after reduction", ylabel="alpha", ylim=(0, 0.55))
    terms.legend(), alphas.legend()
    figure.savefig(DOCS / "images" / "paper.png", dpi=85)


def score(tree):
    return sum(map(score, tree.children)) if tree.children else 7 ** (tree.t_count / 6)


def score_as_printed(node):
    """The procedure without our two additions to step 5."""
    t_count = node.reduced.t_count()
    groups = procedure.weigh(node.partial)[1] if t_count > procedure.FEW_T_GATES else []
    return (
        sum(map(score_as_printed, procedure.cut_branches(node.partial, groups[0][0]))) if groups else 7 ** (t_count / 6)
    )


def small_circuits():
    for seed in count(10_000):
        rng = random.Random(seed)
        diagram = closed(rng.randint(4, 8), rng.randint(6, 14), seed, toffolis=False)
        if len(z_spiders(diagram, tiered.ParametricDiagram(diagram))) <= 16 and zxcut.plan(diagram).t_count > 2:
            yield diagram


def optimum_rates():
    scores = {
        "`bss`": lambda diagram: zxcut.evaluate(diagram, strategy="bss").terms,
        "`tiered`, step 5 as printed": lambda diagram: score_as_printed(
            procedure.Simplified.of(tiered.weights(diagram).diagram)
        ),
        "`tiered`": lambda diagram: score(tiered.cut_tree(diagram)),
        "`cuts`": lambda diagram: zxcut.evaluate(diagram, strategy="cuts").terms,
    }
    wins = dict.fromkeys(scores, 0)
    for _, diagram in zip(range(SMALL_CIRCUITS), small_circuits(), strict=False):
        best = tiered.optimum(diagram).terms
        for name, own in scores.items():
            wins[name] += own(diagram) <= best + 1e-9
    return [(name, f"{won / SMALL_CIRCUITS:.0%}", "71%" if "printed" in name else "") for name, won in wins.items()]


def main():
    header = ["strategy", f"matches or beats the optimum, of {SMALL_CIRCUITS}", "the paper"]
    publish("tiered.md", "optimum", markdown_table(header, optimum_rates()))
    plot(points := growth())
    rows = []
    for strategy, published in (("bss", "below 0.468"), ("tiered", "0.1 to 0.2"), ("cuts", "")):
        row = [f"`{strategy}`"]
        for kind in ("measured", "estimated"):
            pairs = [(t, log) for t, log in points[strategy, kind] if t >= 20]
            row.append(
                f"{statistics.median(log / t for t, log in pairs):.3f} ({len(pairs)} circuits, T to {max(pairs)[0]})"
            )
        rows.append([*row, published])
    publish(
        "tiered.md", "alpha", markdown_table(["strategy", "median alpha, measured", "estimated", "the paper"], rows)
    )


if __name__ == "__main__":
    main()
