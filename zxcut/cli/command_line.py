"""The command line: its subcommands and flags, and `main`, which runs one and turns any failure into a message."""

import argparse
import io
import math
import os
import re
import sys
import warnings
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

from zxcut.algebra.symbols import Symbol
from zxcut.cli import detector_commands, diagram_commands, query_commands, synthesis_commands
from zxcut.cli.reports import BAD_INPUT, BROKEN_PIPE, Report, print_report
from zxcut.equivalence.query import DEFAULT_TOLERANCE
from zxcut.errors import ZxcutError, one_line, quoted
from zxcut.execution.strategies import STRATEGIES
from zxcut.formats.qasm.grammar import Grammar, Tokens
from zxcut.formats.stim.writer import SHOT_FORMATS
from zxcut.generators import FAMILIES
from zxcut.queries.trials import DEFAULT_STRATEGIES, DEFAULT_TIME_LIMIT
from zxcut.startup import INTERRUPTED, restore_keyboard_interrupt
from zxcut.synthesis.optimization import GOALS
from zxcut.version import __version__

_FILE_HELP = "OpenQASM, .qc, .tfc, .real, Quipper, Stim, PyZX JSON or TikZ; - reads standard input"
_STRATEGIES_WITH_NOISE = tuple(name for name, strategy in STRATEGIES.items() if strategy.takes_noise)
# A state such as -+0 looks like a flag to argparse, so it travels behind this mark.
_MARK = " "
_STATES_WITH_MINUS = re.compile(r"-[-+01.]+")

_PI = re.compile("pi|π|tau|τ", re.IGNORECASE)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command in `argv`, by default that of the process, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A pipe gets UTF-8 whatever the locale, since it may be on its way to a file.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    arguments = parse(sys.argv[1:] if argv is None else argv)
    try:
        restore_keyboard_interrupt()
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            report: Report = arguments.command(arguments)
        print_report(report, getattr(arguments, "json", False))
        return report.status
    except ZxcutError as error:
        return _fail(f"error: {error}", BAD_INPUT)
    except MemoryError:
        return _fail("error: out of memory; if the input is not too large itself, give a lower --memory", BAD_INPUT)
    except KeyboardInterrupt:
        saved = getattr(arguments, "checkpoint", None)
        hint = f"; run the same command again to resume from {saved}" if saved else ""
        return _fail(f"interrupted{hint}", INTERRUPTED)
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python would try to flush it again at exit
        return BROKEN_PIPE if isinstance(error, BrokenPipeError) else _fail(f"error: {error}", BAD_INPUT)
    except Exception as error:  # Python's own status would be 1, which a script would take for a verdict
        return _fail(f"error: the run failed, with no answer ({one_line(error)})", BAD_INPUT)


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    print(f"zxcut: warning: {message}", file=sys.stderr)


def _fail(message: str, status: int) -> int:
    print(f"zxcut: {message}", file=sys.stderr)
    return status


def parse(argv: Sequence[str]) -> argparse.Namespace:
    words, parser = _with_states_marked(argv), build_parser()
    if not words:
        parser.exit(2, parser.format_help())
    arguments, unknown = parser.parse_known_args(words)
    if "outcomes" in arguments:  # argparse takes only those that come before any flag
        arguments.outcomes += [word.strip() for word in unknown if set(word.strip()) <= set("01+-")]
        unknown = [word for word in unknown if not set(word.strip()) <= set("01+-")]
    if unknown:
        hint = "; an outcome goes after --outcome" if "outcome" in arguments and set(unknown[0]) <= set("01+-") else ""
        parser.error(f"unrecognized arguments: {' '.join(unknown)}{hint}")
    return arguments


def _with_states_marked(argv: Sequence[str]) -> list[str]:
    words: list[str] = []
    for word in argv:
        words += word.split("=", 1) if word.startswith(("--outcome=", "--initial=")) else [word]
    for place, word in enumerate(words):
        follows_flag = place > 0 and words[place - 1] in ("--outcome", "--initial")
        # "--" is the state of two qubits, unless an operand follows it: then it only ends the flags.
        ends_flags = word == "--" and place + 1 < len(words) and not re.match("--[a-z]", words[place + 1])
        if words[0] == "amplitudes" and ends_flags:  # among its outcomes, that operand is only another outcome
            ends_flags = not set(words[place + 1]) <= set("01+-")
        is_pattern = words[0] in ("probability", "amplitudes") and not ends_flags
        if _STATES_WITH_MINUS.fullmatch(word) and (follows_flag or is_pattern):
            words[place] = _MARK + word
    return words


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="zxcut",
        description="The ZX calculus: rewrite, optimise, compare and exactly simulate circuits and diagrams.",
        epilog="Character i of a string is qubit i. "
        "Exit status: 0 done, 1 a negative verdict, 2 bad input, 3 not proved.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"zxcut {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def add(
        command: Callable[[argparse.Namespace], Report],
        summary: str,
        *files: str,
        strategies: Sequence[str] = tuple(STRATEGIES),
        resumes: bool = True,
    ) -> argparse.ArgumentParser:
        sub = commands.add_parser(
            command.__name__.replace("_", "-"), help=summary, description=summary, allow_abbrev=False
        )
        sub.set_defaults(command=command)
        for name in files:
            sub.add_argument(name, help=_FILE_HELP)
        if command.__module__ not in (diagram_commands.__name__, synthesis_commands.__name__):
            if command is not detector_commands.detect:
                sub.add_argument("--json", action="store_true", help="print JSON")
            if files == ("file",) and command is not query_commands.crosscheck:
                sub.add_argument(
                    "--bind",
                    type=named_number,
                    action="append",
                    default=[],
                    metavar="NAME=VALUE",
                    help="as in theta=pi/3",
                )
            if strategies:
                _add_run_options(sub, strategies, resumes)
        return sub

    _add_states(add(query_commands.amplitude, "the amplitude of one outcome", "file"), "outcome", "initial")
    add(query_commands.evaluate, "the value of a diagram with no open wires", "file")
    sub = add(query_commands.amplitudes, "the amplitudes of many outcomes, from one plan", "file")
    sub.add_argument("outcomes", nargs="*", type=str.strip, help="each has 0, 1, + or - for each qubit")
    sub.add_argument("--outcomes-from", metavar="FILE", help="also take those of this file, one on each line")
    _add_states(sub, "initial")

    sub = add(query_commands.statevector, "every amplitude that is not zero", "file")
    _add_states(sub, "initial")
    sub.add_argument("-o", "--output", metavar="FILE", help="save them all as a numpy array (.npy)")

    sub = add(query_commands.probability, "the probability of an outcome, or of a part of one", "file")
    sub.add_argument("pattern", type=str.strip, help="for each qubit 0, 1, + or -, or . to sum over it")
    sub.add_argument("--measured", action="store_true", help="the pattern is of the file's classical bits")
    _add_states(sub, "initial")
    sub = add(query_commands.expectation, "the expectation of a Pauli string, or of a sum of them", "file")
    sub.add_argument("pauli", type=paulis, help="for each qubit I, X, Y or Z; or with weights, as in ZZ=0.5,XY=-2")
    _add_states(sub, "initial")
    sub = add(query_commands.sample, "counts of sampled outcomes", "file")
    _add_shots(sub)
    sub.add_argument("--measured", action="store_true", help="report the file's classical bits, not every qubit")
    _add_states(sub, "initial")
    sub = add(query_commands.equivalent, "whether two circuits or diagrams are equal up to a global phase", "a", "b")
    sub.add_argument("--tolerance", type=float, default=DEFAULT_TOLERANCE, help="for inexact numbers; default: 1e-10")
    for flag, verb in (("inputs", "starts"), ("outputs", "ends")):
        sub.add_argument(
            f"--{flag}",
            type=wires,
            metavar="WIRES",
            help=f"the wire of B on which each qubit of A {verb}, as in 2,0,1",
        )
    sub.add_argument(
        "--initial",
        type=str.strip,
        metavar="STATES",
        help="compare on these inputs only: 0 1 + - or . for any; default: all",
    )
    sub.add_argument("--no-witness", action="store_true", help="do not look for an amplitude that shows a difference")
    sub = add(query_commands.verify, "check a rule or a proof from ZXLive", resumes=False)
    sub.add_argument("file", help=".zxr or .zxp; - reads standard input")
    sub.add_argument("--tolerance", type=float, default=DEFAULT_TOLERANCE, help="for inexact numbers; default: 1e-10")
    sub = add(query_commands.plan, "the cost of an amplitude or an error rate, before paying it", "file")
    _add_states(sub, "outcome", "initial")
    sub.add_argument("--effort", type=float, metavar="SECONDS", help="of search; default: as the run, but at most 20")
    _add_reference(sub)
    sub = add(query_commands.crosscheck, "run PyZX on the input, and check each of its steps", "file")
    sub.add_argument("--time-limit", type=float, default=30, metavar="SECONDS", help="for each step; default: 30")
    sub.add_argument(
        "--step", action="append", default=[], metavar="MODULE:FUNCTION", help="also check this rewrite of a PyZX graph"
    )

    sub = add(query_commands.compare, "the terms and the time of several strategies on several circuits", strategies=())
    sub.add_argument("files", nargs="+", help=_FILE_HELP)
    sub.add_argument(
        "--strategies",
        default=",".join(DEFAULT_STRATEGIES),
        metavar="NAMES",
        help="with commas between them; MODULE:NAME is a zxcut.Strategy of your own; default: %(default)s",
    )
    sub.add_argument(
        "--time-limit", type=float, default=DEFAULT_TIME_LIMIT, metavar="SECONDS", help="for each run; default: 60"
    )
    sub.add_argument("--plot", metavar="FILE", help="draw terms and alpha as .svg, .png or .pdf (needs the extra plot)")

    sub = add(
        detector_commands.error_rate,
        "the logical error rate of the runs in which no detector fires",
        "file",
        strategies=_STRATEGIES_WITH_NOISE,
    )
    sub.add_argument("--scale", type=scales, metavar="FACTORS", help="multiply the noise by each, as in 0.5,1,2")
    sub.add_argument("--series", action="store_true", help="also the fault distance, the first terms and a failing set")
    sub.add_argument("--budget", action="store_true", help="also each source of noise's share of the rate")
    sub.add_argument("--plot", metavar="FILE", help="draw the rates as .svg, .png or .pdf (needs the extra plot)")
    _add_reference(sub)
    sub = add(detector_commands.syndrome, "the probability of a pattern of detectors and observables", "file")
    sub.add_argument("detectors", help="for each detector 0, 1, or . to sum over it")
    sub.add_argument("observables", nargs="?", help="the same for each observable; default: sum over all")
    _add_reference(sub)
    sub = add(detector_commands.detect, "sample the detectors, as stim detect does", "file")
    _add_shots(sub)
    sub.add_argument("--format", choices=SHOT_FORMATS, help="default: by the output's name, or 01")
    sub.add_argument("--append-observables", action="store_true", help="put them after the detectors of each shot")
    sub.add_argument("--observables", metavar="FILE", help="write them to this file")
    _add_reference(sub)
    _add_output(sub)

    sub = add(diagram_commands.explain, "the weights and the cuts of the tiered procedure", "file")
    _add_states(sub, "outcome", "initial", default="leave the wires open, or all 0 if the other side is given")
    sub.add_argument("--depth", type=int, default=3, help="levels of the tree of cuts to show; default: 3")
    sub.add_argument("--draw", metavar="SVG", help="also draw the diagram with its weights")
    sub.add_argument("--json", action="store_true", help="print JSON")
    sub = add(diagram_commands.draw, "draw a circuit or a diagram as SVG, or as TikZ if -o ends in .tikz", "file")
    _add_states(sub, "outcome", "initial", default="leave the wires open")
    sub.add_argument("--reduce", action="store_true", help="reduce the diagram fully first")
    _add_output(sub)
    sub = add(synthesis_commands.extract, "reduce a diagram or a circuit fully, and extract a circuit from it", "file")
    sub.add_argument("--no-reduce", action="store_true", help="extract from the diagram as it is")
    _add_output(sub)
    sub = add(synthesis_commands.optimize, "find a smaller circuit, and prove that it is equal", "file")
    sub.add_argument("--goal", choices=GOALS, default="gates", help="t saves more T gates, with more CNOTs")
    sub.add_argument(
        "--ancillas", type=int, nargs="?", const=True, default=False, metavar="N", help="let --goal t add wires, or N"
    )
    sub.add_argument("--seed", type=int, default=0, help="default: 0")
    sub.add_argument("--effort", type=int, metavar="STEPS", help="of search, each about 0.1 ms; default: by the goal")
    sub.add_argument("--json", action="store_true", help="print JSON")
    _add_output(sub)
    sub = add(diagram_commands.convert, "write a circuit as OpenQASM or Stim, or anything as PyZX JSON or TikZ", "file")
    sub.add_argument(
        "--to",
        choices=("qasm", "qasm2", "qasm3", "stim", "json", "tikz"),
        help="default: by the output's name, or the input",
    )
    _add_output(sub)
    sub = add(diagram_commands.generate, "write a seeded benchmark circuit as OpenQASM")
    sub.add_argument("family", choices=FAMILIES)
    sub.add_argument("--qubits", type=int, required=True)
    sub.add_argument(
        "--size",
        type=int,
        required=True,
        help="T gates (clifford_t, pauli), CCZs in an oracle (hidden_shift), per cent of pairs (iqp), "
        "layers (lattice) or components (structured, toffoli_chains)",
    )
    sub.add_argument("--seed", type=int, default=0, help="default: 0")
    _add_output(sub)
    return parser


def _add_states(parser: argparse.ArgumentParser, *names: str, default: str = "all 0") -> None:
    for name in names:
        parser.add_argument(
            f"--{name}", type=str.strip, metavar="STATES", help=f"for each qubit 0, 1, + or -; default: {default}"
        )


def _add_reference(sub: argparse.ArgumentParser) -> None:
    sub.add_argument("--reference", metavar="FILE", help="the circuit as it was meant, if coherent errors are large")


def _add_shots(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--shots", type=int, default=1000, help="default: 1000")
    parser.add_argument("--seed", type=int, help="the same seed gives the same samples")


def _add_output(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", metavar="FILE", help="default: standard output")


def _add_run_options(parser: argparse.ArgumentParser, strategies: Sequence[str], resumes: bool) -> None:
    group = parser.add_argument_group("run options")
    group.add_argument("--strategy", choices=strategies, default="auto", help="default: auto")
    group.add_argument("--float", action="store_true", help="compute in floats, which is faster")
    group.add_argument("--workers", type=int, default=1, metavar="N", help="local processes; default: 1")
    group.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster (needs the extra dask)")
    group.add_argument("--memory", metavar="SIZE", help="a budget such as 4GiB; default: 2GiB")
    if resumes:
        group.add_argument("--checkpoint", metavar="FILE", help="keep finished tasks here, and resume from them")
    else:
        parser.set_defaults(checkpoint=None)
    group.add_argument("--force", action="store_true", help="run even if it is predicted to take over a day")


def wires(text: str) -> list[int]:
    """Brackets are allowed, so that a list can be pasted from Python."""
    numbers = text.strip().strip("[]()").replace(",", " ").split()
    if not all(re.fullmatch("[0-9]{1,9}", number) for number in numbers):
        raise argparse.ArgumentTypeError(f"give wire numbers with commas between them, not {quoted(text)}")
    return list(map(int, numbers))


def scales(text: str) -> list[float]:
    try:
        return [float(number) for number in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"give numbers with commas between them, not {quoted(text)}") from None


class NamedNumber(NamedTuple):
    """`over_pi` is the number in multiples of pi, if it was written with pi, and so is plainly an angle."""

    name: str
    number: Fraction | float
    over_pi: Fraction | float | None

    def value_for(self, symbol: Symbol) -> Fraction | float:
        """In the symbol's own unit."""
        return self.number if symbol.radians or self.over_pi is None else self.over_pi


def named_number(text: str) -> NamedNumber:
    """NAME=VALUE, where the value may be arithmetic such as pi/3."""
    name, _, value = text.rpartition("=")
    try:
        grammar = Grammar(Tokens(value))
        number = grammar.constant("it").real()
        if not name or grammar.tokens.kind != "end":
            raise ZxcutError("it needs one name and one number")
        over_pi = number.coefficient if number.power == 1 else float(number) / math.pi
        plain = float(number) if number.power else number.coefficient
        return NamedNumber(name.strip(), plain, over_pi if _PI.search(value) else None)
    except (ZxcutError, OverflowError) as error:
        raise argparse.ArgumentTypeError(f"give NAME=VALUE, not {quoted(text)}: {error}") from None


def paulis(text: str) -> str | dict[str, Fraction | float]:
    """One string, or strings with their weights."""
    if "=" not in text:
        return text
    weights: dict[str, Fraction | float] = {}
    for pauli, weight, _ in map(named_number, text.split(",")):
        weights[pauli] = weights.get(pauli, 0) + weight
    return weights
