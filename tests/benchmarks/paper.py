"""Reproduce and extend the results of Sutcliffe and Kissinger. Rewrites the plot and the tables of tiered.md.

Name some of the parts on the command line to run only those.
"""

import math
import random
import statistics
import sys
import time
from functools import partial
from itertools import count, islice

import networkx as nx

import zxcut
from tests.benchmarks.report import DOCS, markdown_table, publish
from zxcut import Strategy, generators, tiered
from zxcut.drawing.plots import save_figure, terms_figure
from zxcut.execution.processes import call_within
from zxcut.tiered.procedure import best_by_tier
from zxcut.tiered.simplification import partial_editor
from zxcut.tiered.term_counts import z_spiders

SMALL_CIRCUITS, HELD_OUT_CIRCUITS = 300, 24
PRINTED = Strategy(tiered.as_printed)
# Each strategy is measured up to the T-count at which it still takes a minute or so.
MEASURED_UP_TO = {"bss": 34, "cats": 45, PRINTED: 58, "tiered": 125, "parametric": 150, "cuts": 150}
TIME_LIMIT, PEER_TIME_LIMIT = 120, 30


def closed(qubits, size, seed, toffolis=True):
    return generators.structured(qubits, size, seed, toffolis=toffolis).to_diagram().plug("0" * qubits, "0" * qubits)


def growth():
    """Terms against T-count."""
    measured, estimated = {}, {"bss": [], "as_printed": []}
    for seed, size in enumerate([*range(10, 34), *range(10, 34), *range(34, 90, 3)]):
        diagram = closed(6 + size // 6, size, seed)
        if (t_count := zxcut.plan(diagram).t_count) < 8:
            continue
        estimate = tiered.estimate(diagram)
        estimated["bss"].append((t_count, estimate.log2_bss_terms))
        estimated["as_printed"].append((t_count, estimate.log2_terms))
        strategies = [strategy for strategy, most in MEASURED_UP_TO.items() if t_count <= most]
        for trial in zxcut.compare([diagram], strategies, time_limit=TIME_LIMIT) if strategies else ():
            if trial.status == "ok":
                measured.setdefault(trial.strategy, []).append((t_count, math.log2(trial.terms)))
            else:
                print(trial)
                assert trial.status == "timeout"
    figure = terms_figure(measured, estimated)
    figure.axes[0].set_ylim(1, 1e12)
    save_figure(figure, DOCS / "images" / "paper.png")

    def median(pairs):
        large = [(t, log) for t, log in pairs if t >= 20]
        return f"{statistics.median(log / t for t, log in large):.3f} ({len(large)} circuits, T to {max(large)[0]})"

    published = {"bss": "below 0.468", "as_printed": "0.1 to 0.2"}
    rows = [
        (f"`{name}`", median(pairs), median(estimated[name]) if name in estimated else "", published.get(name, ""))
        for name, pairs in measured.items()
    ]
    publish(
        "tutorials/tiered.md",
        "alpha",
        markdown_table(["strategy", "median alpha, measured", "estimated", "the paper"], rows),
    )


def t_spiders(diagram):
    return {spider for spider in diagram.spiders() if diagram.phase(spider).denominator > 2}


def with_bonus(bonus, weights):
    """Step 5 as printed, with more weight in the first tier."""
    first, *others = weights.tiers or [{}]
    for spider, weight in bonus(weights.diagram, t_spiders(weights.diagram)):
        first[spider] = first.get(spider, 0) + weight
    groups = best_by_tier([first, *others], t_spiders(weights.diagram)) if first else []
    return groups[0][0] if groups else None


def sent_to_the_scalar(diagram, t_like):
    """A cut leaves a T leaf with no legs, and fixes a T spider that lies beyond a Pauli spider with two."""
    for spider, row in diagram.graph.adjacency():
        if len(row) == 1 and spider in t_like:
            yield next(iter(row)), 1
        elif len(row) == 2 and diagram.phase(spider).denominator == 1:
            yield from ((cut, 1) for cut, fixed in (list(row), list(row)[::-1]) if fixed in t_like)


def split_off(diagram, t_like):
    """A cut that splits the graph gains the T spiders of all parts but the largest."""
    graph = nx.Graph(diagram.graph)
    for spider in nx.articulation_points(graph):
        rest = graph.subgraph(nx.node_connected_component(graph, spider) - {spider})
        yield spider, sum(sorted(len(part & t_like) for part in nx.connected_components(rest))[:-1])


def across_tiers(weights):
    t_like, totals = t_spiders(weights.diagram), {}
    for tier in weights.tiers:
        for spider, weight in tier.items():
            totals[spider] = totals.get(spider, spider in t_like) + weight
    return max((spider for spider in sorted(totals) if totals[spider] >= 2), key=totals.get, default=None)


def held_out(least, most):
    """Circuits with these T-counts, from seeds that no heuristic was tuned on."""
    shapes = [(6, 24), (8, 30), (10, 34), (12, 36)] if least > 30 else [(5, 12), (6, 14), (7, 18), (8, 20)]
    diagrams = (closed(*shapes[seed % 4], seed) for seed in count(50_000))
    fitting = (own for own in diagrams if least <= zxcut.plan(own).t_count <= most and zxcut.evaluate(own).value)
    return list(islice(fitting, HELD_OUT_CIRCUITS))


def heuristics():
    """Each through the public hook."""
    strategies = {
        "`cats`": "cats",
        "`as_printed`": PRINTED,
        "with weight for T gates sent to the scalar": Strategy(partial(with_bonus, sent_to_the_scalar)),
        "with weight for splitting the graph": Strategy(partial(with_bonus, split_off)),
        "the weights of all tiers added up": Strategy(across_tiers),
        "`tiered`": "tiered",
        "`parametric`": "parametric",
        "`cuts`": "cuts",
    }
    rows = {name: [name] for name in strategies}
    for diagrams in (held_out(10, 25), held_out(36, 58)):
        for name, strategy in strategies.items():
            results = [zxcut.evaluate(diagram, strategy=strategy) for diagram in diagrams]
            terms = statistics.geometric_mean(result.terms for result in results)
            rows[name] += [
                f"{terms:,.0f}" if terms > 20 else f"{terms:.1f}",
                f"{statistics.median(result.alpha for result in results):.3f}",
            ]
    header = ["strategy", "terms, T 10 to 25", "alpha", "terms, T 36 to 58", "alpha"]
    publish("tutorials/tiered.md", "heuristics", markdown_table(header, rows.values()))


def by_quizx(circuit):
    import quizx

    start, graph = time.perf_counter(), quizx.qasm(circuit.to_qasm())
    graph.apply_state("0" * circuit.num_qubits)
    graph.apply_effect("0" * circuit.num_qubits)
    quizx.full_simp(graph)
    decomposer = quizx.Decomposer(graph, simp=quizx.SimpFunc.FullSimp)
    decomposer.decompose("DynamicT")
    return decomposer.get_nterms(), time.perf_counter() - start


def speed():
    """Terms and seconds, planning included."""

    def cell(terms, seconds):
        return f"{terms:,} in {seconds:.2g} s"

    rows = []
    for family, *shape in (
        ("structured", 12, 40, 1),
        ("toffoli_chains", 16, 36, 1),
        ("structured", 24, 80, 2),
        ("structured", 30, 100, 1),
        ("pauli", 30, 50, 1),
    ):
        circuit = getattr(generators, family)(*shape)
        trials = zxcut.compare([circuit], ["parametric", "tiered", "cuts"], time_limit=PEER_TIME_LIMIT)
        row = [f"{family} {shape[0]}, {shape[1]}", trials[0].t_count]
        row += [cell(own.terms, own.seconds) if own.status == "ok" else f"over {PEER_TIME_LIMIT} s" for own in trials]
        try:
            terms, seconds = call_within(PEER_TIME_LIMIT, partial(by_quizx, circuit))
            peer = cell(terms, seconds), f"{terms / seconds:.1e}"
        except TimeoutError:
            peer = f"over {PEER_TIME_LIMIT} s", ""
        rows.append([*row, peer[0], f"{trials[0].terms / trials[0].seconds:.1e}", peer[1]])
    header = ["family, qubits, size", "T", "`parametric`", "`tiered`", "`cuts`", "QuiZX", "terms a second", "QuiZX's"]
    publish("tutorials/tiered.md", "speed", markdown_table(header, rows))


def score(tree):
    return sum(map(score, tree.children)) if tree.children else 7 ** (tree.t_count / 6)


def small_circuits():
    for seed in count(10_000):
        rng = random.Random(seed)
        diagram = closed(rng.randint(4, 8), rng.randint(6, 14), seed, toffolis=False)
        if len(z_spiders(diagram, partial_editor(diagram))) <= 16 and zxcut.plan(diagram).t_count > 2:
            yield diagram


def optimum():
    """How often each strategy is as good as the best set of cuts."""
    scores = {
        "`bss`": lambda diagram: zxcut.evaluate(diagram, strategy="bss").terms,
        "`as_printed`": lambda diagram: score(tiered.cut_tree(diagram, choose=tiered.as_printed)),
        "`tiered`": lambda diagram: score(tiered.cut_tree(diagram)),
        "`cuts`": lambda diagram: zxcut.evaluate(diagram, strategy="cuts").terms,
    }
    wins = dict.fromkeys(scores, 0)
    for diagram in islice(small_circuits(), SMALL_CIRCUITS):
        best = tiered.optimum(diagram).terms
        for name, own in scores.items():
            wins[name] += own(diagram) <= best + 1e-9
    rows = [(name, f"{won / SMALL_CIRCUITS:.0%}", "71%" if "printed" in name else "") for name, won in wins.items()]
    header = ["strategy", f"matches or beats the optimum, of {SMALL_CIRCUITS}", "the paper"]
    publish("tutorials/tiered.md", "optimum", markdown_table(header, rows))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (optimum, heuristics, speed, growth)}
    for name in sys.argv[1:] or parts:
        parts[name]()
