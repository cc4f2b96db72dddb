"""Clifford reduction of a path sum: summing out every variable that no phase term needs.

A variable in no phase term has only Clifford factors, so its sum has a closed form. In the ZX calculus that is a local
complementation or a pivot. A change of basis then gives each other variable a phase term of its own, and phase terms
that become equal fuse, which may free more variables. The value stays the same, scalar included, at every setting of
the parameters.

This is the full reduction of Kissinger and van de Wetering (arXiv:1903.10477), on bit sets.
"""

from collections.abc import Sequence

from zxcut.algebra.gf2 import CONSTANT, highest, ones
from zxcut.algebra.scalar import is_surely_zero
from zxcut.engine.pathsum.path_sum import PathSum
from zxcut.engine.pathsum.weights import Damped, Weight


def reduce_path_sum(path_sum: PathSum, wires: Sequence[int] = ()) -> list[int]:
    """Sum out variables until each that is left is a phase term or a wire by itself.

    `wires` are parities that the caller still needs. They are returned in the new variables. The one exception is a
    variable that only constrains the parameters, which stays.
    """
    return _Reduction(path_sum, wires).run()


class _Reduction:
    """Holds the phase terms and wires as the rows of a matrix, with its columns, so that a substitution scans nothing.

    The phase terms come first, each with its entry in `phases`. A phase term that has fused or cancelled leaves a row
    of 0.
    """

    def __init__(self, path_sum: PathSum, wires: Sequence[int]) -> None:
        self.path_sum = path_sum
        self.rows = [*path_sum.phase_terms, *wires]
        self.phases: list[Weight] = list(path_sum.phase_terms.values())
        self.row_of = {phase_term: row for row, phase_term in enumerate(path_sum.phase_terms)}
        self.columns = columns = dict.fromkeys(path_sum.neighbours, 0)
        self.settled = path_sum.parameters  # variables that are a row by themselves, or that must stay
        for row, parity in enumerate(self.rows):
            parity &= ~CONSTANT
            if parity.bit_count() > 1:
                for variable in ones(parity):
                    columns[variable] |= 1 << row
            elif parity:
                columns[parity.bit_length() - 1] |= 1 << row
                self.settled |= parity

    def run(self) -> list[int]:
        path_sum, phase_term_count = self.path_sum, len(self.phases)
        is_closed = len(self.rows) == phase_term_count and not path_sum.parameters
        self.settle_all()
        while is_closed and self.cancel_supplementary_pair():
            self.settle_all()
        wires = self.rows[phase_term_count:]
        if is_surely_zero(path_sum.factor):
            path_sum.set_to_zero()
            return [0] * len(wires)
        path_sum.phase_terms = {
            phase_term: eighths for phase_term, eighths in zip(self.rows, self.phases, strict=False) if phase_term
        }
        path_sum.clear_stale_bits()
        return wires

    def settle_all(self) -> None:
        path_sum, columns = self.path_sum, self.columns
        while unsettled := path_sum.live & ~self.settled:
            # Summing out first keeps the phase terms short: a change of basis lengthens them.
            candidates = ones(unsettled)[::-1]
            in_no_row = [variable for variable in candidates if not columns[variable]]
            for variable in in_no_row or candidates:
                if not path_sum.live & ~self.settled & (1 << variable):
                    continue  # an earlier step of this round dealt with it
                if columns[variable]:
                    self.give_own_row(variable)
                else:
                    self.sum_out(variable)

    def sum_out(self, variable: int) -> None:
        """Remove a variable that is in no row."""
        path_sum, bit = self.path_sum, 1 << variable
        others = path_sum.neighbours[variable] & path_sum.live & ~bit
        only_meets_parameters = others and not others & ~path_sum.parameters
        if only_meets_parameters and not path_sum.odd & bit:
            self.settled |= bit  # its sum is a constraint on the parameters, which no substitution can solve
            return
        _, quarter_turns = path_sum.detach(variable)
        if quarter_turns & 1:
            # Local complementation: 1 + i^t (-1)^p = sqrt(2) w^(2 - t) i^(-t p).
            path_sum.sqrt2_power += 1
            path_sum.eighths += 2 - quarter_turns
            path_sum.add_quarter_turns(others, -quarter_turns)
            return
        # Pivoting: the sum is 2 where others.x has the value below, and otherwise 0.
        value = quarter_turns // 2
        path_sum.sqrt2_power += 2
        if others:
            solvable = (others & ~self.settled) or (others & ~path_sum.parameters)
            chosen = self.in_fewest_rows(solvable)
            self.substitute(chosen, others ^ (1 << chosen) ^ value)
        elif value:
            path_sum.set_to_zero()

    def in_fewest_rows(self, variables: int) -> int:
        best, fewest = 0, len(self.rows) + 1
        for variable in ones(variables):
            count = self.columns[variable].bit_count()
            if count < fewest:
                if not count:
                    return variable
                best, fewest = variable, count
        return best

    def give_own_row(self, variable: int) -> None:
        """Change basis so that the variable's shortest row becomes the variable itself."""
        its_rows = map(self.rows.__getitem__, ones(self.columns[variable]))
        shortest = min(its_rows, key=int.bit_count) & ~CONSTANT
        self.settled |= 1 << variable
        if shortest != 1 << variable:
            self.substitute(variable, shortest)

    def substitute(self, variable: int, parity: int) -> None:
        """x_variable := parity.x. The variable lives on if the parity holds it."""
        path_sum, bit = self.path_sum, 1 << variable
        others, quarter_turns = path_sum.detach(variable)
        if parity & bit:
            path_sum.live |= bit
            path_sum.neighbours[variable] = others
        path_sum.add_quarter_turns(parity, quarter_turns)
        path_sum.add_product(parity & ~bit, others)
        if column := self.columns[variable]:
            self.add_to_rows(column, parity ^ bit)

    def add_to_rows(self, selection: int, change: int) -> None:
        rows, columns = self.rows, self.columns
        for variable in ones(change & ~CONSTANT):
            columns[variable] ^= selection
        changed = ones(selection)
        phase_terms = [row for row in changed if row < len(self.phases)]
        for row in phase_terms:
            del self.row_of[rows[row]]
        for row in changed:
            rows[row] ^= change
        for row in phase_terms:
            self.refile(row)

    def refile(self, row: int) -> None:
        """Enter a changed phase term in `row_of`, fusing it with an equal one."""
        rows, phases = self.rows, self.phases
        if rows[row] & CONSTANT:
            self.path_sum.rotate(phases[row])
            rows[row] ^= CONSTANT
            phases[row] = -phases[row]
        phase_term = rows[row]
        if not phase_term:
            return
        equal = self.row_of.setdefault(phase_term, row)
        if equal == row:
            return
        kept, dropped = min(row, equal), max(row, equal)
        remainder = self.path_sum.absorb_if_clifford(phase_term, self.path_sum.sum_of(phases[row], phases[equal]))
        rows[dropped] = 0
        emptied = 1 << dropped
        if remainder is None:
            rows[kept] = 0
            emptied |= 1 << kept
            del self.row_of[phase_term]
            if phase_term.bit_count() == 1:
                self.settled &= ~phase_term | self.path_sum.parameters
        else:
            self.row_of[phase_term], phases[kept] = kept, remainder
        for variable in ones(phase_term):
            self.columns[variable] ^= emptied

    def cancel_supplementary_pair(self) -> bool:
        """Apply supplementarity once.

        Where flipping just two phase terms negates the summand for one value of their sum, that value cancels, and the
        other can be fixed.

        The flip is of two variables that lie in the same gadgets, or of one that lies in a single gadget. Returns
        whether a pair was found.
        """
        path_sum = self.path_sum
        seen: dict[tuple[int, int], int] = {}
        for variable, row in path_sum.neighbours.items():
            bit = 1 << variable
            gadgets = self.columns[variable] ^ (1 << self.row_of[bit])
            if gadgets.bit_count() == 1 and self.cancel_if_supplementary(bit, bit, self.rows[highest(gadgets)]):
                return True
            # Supplementary pairs have the same neighbours, or the same but for an edge between the two.
            neighbours = row & path_sum.live & ~bit
            for key in ((gadgets, neighbours), (gadgets, neighbours | bit)):
                duplicate = seen.setdefault(key, bit)
                if duplicate != bit and self.cancel_if_supplementary(bit | duplicate, bit, duplicate):
                    return True
                seen[key] = bit
        return False

    def cancel_if_supplementary(self, flip: int, a: int, b: int) -> bool:
        """Flipping the variables in `flip` changes the phase terms a and b, and no others.

        Returns whether they cancel.
        """
        path_sum = self.path_sum
        # The flip multiplies the Clifford part by i^quarter_turns (-1)^(coupling.x).
        coupling, quarter_turns = flip & path_sum.odd, 0
        for variable in ones(flip):
            neighbours = path_sum.neighbours[variable] & path_sum.live & ~(1 << variable)
            coupling ^= neighbours
            quarter_turns += path_sum.quarter_turns_of(variable) + bool(neighbours & flip)
        first, second = self.phases[self.row_of[a]], self.phases[self.row_of[b]]
        if isinstance(first, Damped) or isinstance(second, Damped):  # only summands of one size can cancel
            return False
        if coupling not in (0, a, b, a ^ b) or isinstance(first + second, float):
            return False
        # The ratio of the summands, in eighths, on flipping from a.x = 0 and b.x = 0 or 1.
        common = 2 * quarter_turns + first
        sign_from_b = 4 if coupling in (b, a ^ b) else 0
        for cancelling, ratio in enumerate((common + second, common - second + sign_from_b)):
            if ratio % 8 == 4:
                path_sum.clear_stale_bits()  # the constraint's variable may take the bit of one that is gone
                self.settled &= path_sum.live
                self.columns[path_sum.live.bit_length()] = 0
                path_sum.constrain(a ^ b ^ (1 - cancelling))
                return True
        return False
