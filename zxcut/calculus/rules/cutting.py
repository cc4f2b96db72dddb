"""The cut."""

from collections.abc import Iterable

from zxcut.calculus.diagram import Diagram
from zxcut.calculus.rules.colour import find_spider
from zxcut.calculus.rules.parallel import find_loops, remove_loop
from zxcut.calculus.rules.rule import Match, Rule
from zxcut.calculus.rules.states import fix_spider

_CUT = """
The cut: a spider of phase a with n legs is the sum of two terms, each with a state of the other colour on every leg.

The states have phase 0 in the first term and pi in the second. The match is (spider,). The scalars are sqrt(2)^-n and
e^(ia) sqrt(2)^-n. Any loops are removed first.
"""


class _Cut(Rule):
    def apply(self, diagram: Diagram, match: Match) -> list[Diagram]:
        """Return the two terms as new diagrams, and leave this one as it is."""
        (spider,) = self._checked(diagram, match)
        terms = [diagram.copy(), diagram.copy()]
        for bit, term in enumerate(terms):
            self._rewrite(term, spider, bit)
        return terms


def keep_term(diagram: Diagram, spider: int, bit: int) -> Iterable[int]:
    while loop := next(find_loops(diagram, spider), None):
        remove_loop(diagram, *loop)
    return fix_spider(diagram, spider, bit)


cut = _Cut("cut", find_spider, keep_term, _CUT)
