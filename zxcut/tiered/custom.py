"""`Strategy`: a user's heuristic or decomposition, run by the same splitter as the tiered procedure."""

import hashlib
import inspect
import pickle
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from zxcut.algebra.symbols import need_values
from zxcut.calculus.decomposition import reduced_editor
from zxcut.calculus.diagram import Diagram, checked_copy, diagram_of
from zxcut.errors import ZxcutError, errors_naming, one_line, quoted
from zxcut.execution.job import Branch, Job
from zxcut.execution.processes import import_whole_package
from zxcut.execution.stabiliser_sums import stabiliser_sum_job
from zxcut.execution.strategies import CUSTOM, CustomStrategy
from zxcut.tiered.procedure import Choose, as_printed, checked_function, root_of
from zxcut.tiered.simplification import partly_simplified
from zxcut.tiered.strategy import Tiered, TieredComponent, branch_of, for_decomposition

# A decomposition that needs more splits to remove one T gate would take billions of terms, if it ever ended.
_MAX_SPLITS_WITHOUT_GAIN = 32
_IMPORTABLE = "define it at the top level of a module that can be imported"


@dataclass(frozen=True)
class Strategy(CustomStrategy):
    """A heuristic or a decomposition of your own, to give to any query as `strategy`.

    It runs in the very loop that "tiered" and "bss" run in, so that their counts of terms compare fairly. Each function
    should depend on its argument alone: planning calls it too, and a diagram that recurs may be split only once. For
    workers or a checkpoint, it must be defined at the top level of a module.

    Parameters
    ----------
    choose : callable, optional
        Chooses the cuts of the tiered procedure. It is given the `tiered.Weights` of each diagram that has over two T
        gates left, and returns one of its spiders, or None to make no more cuts there. Any choice gives the right
        value. With no `choose`, no cut is made.
    split : callable, optional
        Takes the place of BSS. It is given a closed, fully reduced `Diagram` with T spiders and the scalar 1. It
        returns or yields diagrams that sum to that, which need not be reduced; or None for one step of BSS. Nothing
        checks their sum, until you give the function to `testing.assert_sound`.
    name : str, optional
        For `Result.strategy` and `compare`. By default it is that of the function.

    Raises
    ------
    ZxcutError
        If there is neither function, or one cannot be called. A query raises it if `choose` returns what is no spider,
        if `split` returns what are no closed diagrams, or if 32 splits in a row do not lower the T-count.

    Examples
    --------
    >>> def heaviest(weights):
    ...     return max(weights.tiers[0], key=weights.tiers[0].__getitem__) if weights.tiers else None
    >>> circuit = zxcut.generators.structured(6, 14, seed=1)
    >>> result = zxcut.amplitude(circuit, strategy=zxcut.Strategy(choose=heaviest))
    >>> result.strategy, result.value == zxcut.amplitude(circuit).value
    ('heaviest', True)
    """

    choose: Choose | None = None
    split: Callable[[Diagram], Iterable[Diagram] | None] | None = None
    name: str = ""

    def __post_init__(self) -> None:
        if not (functions := self._functions):
            raise ZxcutError("a Strategy needs a function to choose cuts, or one to split a diagram, or both")
        for role, function in functions.items():
            checked_function(function, role)
        if not isinstance(self.name, str):
            raise ZxcutError(f"the name of a Strategy is a string, not {quoted(self.name)}")
        if not self.name:
            names = (getattr(own, "__name__", type(own).__name__) for own in functions.values())
            object.__setattr__(self, "name", "+".join(names))

    @property
    def _functions(self) -> dict[str, object]:
        return {role: own for role, own in (("choose", self.choose), ("split", self.split)) if own is not None}

    def _pickled(self, role: str, where: str) -> bytes:
        try:
            return pickle.dumps(self._functions[role], protocol=4)
        except Exception as error:  # pickling runs the user's code
            raise ZxcutError(
                f"the {role} of strategy {quoted(self.name)} cannot go {where} ({one_line(error)}); {_IMPORTABLE}"
            ) from None

    def _check_can_travel(self, to_a_new_process: bool) -> None:
        for role in self._functions:
            if b"__main__" in self._pickled(role, "to a worker") and to_a_new_process:
                raise ZxcutError(
                    f"the {role} of strategy {quoted(self.name)} cannot go to a worker, which does not run the main "
                    f"script; {_IMPORTABLE}"
                )

    def _fingerprint(self) -> str:
        """A function pickles as its name. Its source counts too, so that the terms of a faulty one are not resumed."""
        digest = hashlib.sha256()
        for role, function in self._functions.items():
            if function is as_printed:  # its module and its source may change, and the checkpoint must still open
                digest.update(f"{role} as_printed".encode())
                continue
            digest.update(role.encode() + self._pickled(role, "into a checkpoint"))
            if inspect.isfunction(function):
                with suppress(OSError):
                    digest.update(inspect.getsource(function).encode())
        return f"{CUSTOM} {digest.hexdigest()}"


class Custom(Tiered):
    """In a worker, the strategy stays pickled until a task needs it, so that a failure to import it can be reported."""

    method = CUSTOM

    def __init__(self, strategy: CustomStrategy | bytes) -> None:
        self._given = strategy

    def __reduce__(self) -> tuple[object, ...]:
        return Custom, (self._given if isinstance(self._given, bytes) else pickle.dumps(self._given),)

    @cached_property
    def _strategy(self) -> Strategy:
        strategy: object = self._given
        if isinstance(strategy, bytes):
            try:
                import_whole_package()
                strategy = pickle.loads(strategy)
            except Exception as error:  # importing runs the user's code
                raise ZxcutError(
                    f"a worker cannot load the function of the strategy ({one_line(error)}); {_IMPORTABLE}"
                ) from None
        assert isinstance(strategy, Strategy)
        return strategy

    @property
    def _choose(self) -> Choose | None:
        return self._strategy.choose

    def _decomposed(self, component: TieredComponent) -> list[Branch[TieredComponent]]:
        split = self._strategy.split
        has_gained = component.t_count < component.lowest_so_far
        splits_since = 0 if has_gained else component.splits_since + 1
        if split is not None and splits_since >= _MAX_SPLITS_WITHOUT_GAIN:
            raise ZxcutError(
                f"the terms of split never get smaller: after {splits_since} splits in a row, one still has "
                f"{component.t_count} T gates"
            )
        if split is None or (terms := split(diagram_of(component.diagram))) is None:
            branches = super()._decomposed(component)
        else:
            branches = [for_decomposition(reduced_editor(term)) for term in _checked_terms(terms)]
        lowest = min(component.t_count, component.lowest_so_far)
        return [
            (scalar, [replace(part, lowest_so_far=lowest, splits_since=splits_since) for part in parts])
            for scalar, parts in branches
        ]

    def job(self, diagram: Diagram) -> Job:
        """For a valid closed diagram, which it takes over."""
        if self._choose is None:
            return stabiliser_sum_job(self, for_decomposition(reduced_editor(diagram)))
        return stabiliser_sum_job(self, branch_of(root_of(partly_simplified(diagram))))


def _checked_terms(returned: Iterable[Diagram]) -> list[Diagram]:
    if not isinstance(returned, Iterable) or not (terms := list(returned)):
        raise ZxcutError(
            f"split must give one or more diagrams, in a list or one by one, or None; not {quoted(returned)}"
        )
    with errors_naming("a term that split gave"):
        copies = list(map(checked_copy, terms))
        for term in copies:
            need_values(term.symbols, "it")
            if term.inputs or term.outputs:
                raise ZxcutError("it has open wires, but the diagram that was split has none")
    return copies
