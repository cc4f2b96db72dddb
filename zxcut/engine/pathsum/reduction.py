"""Full Clifford reduction of a parity form.

A variable in no mask is summed out, by local complementation or a pivot. A change of basis gives each other variable a
mask of its own, and masks that become equal fuse. Invariant: the value stays the same, scalar included, at every
setting of the parameters. Source: the simplification of Kissinger and van de Wetering (arXiv:1903.10477), on bit sets.
"""

from collections.abc import Sequence

from zxcut.algebra.gf2 import CONSTANT, highest, ones
from zxcut.algebra.scalar import is_surely_zero
from zxcut.engine.pathsum.path_sum import Damped, ParityForm, Weight


def reduce_form(form: ParityForm, wires: Sequence[int] = ()) -> list[int]:
    """Sum out variables until each that is left is a mask or a wire by itself.

    `wires` are parities that the caller still needs. They are returned in the new variables. The one exception is a
    variable that only constrains the parameters, which stays.
    """
    return _Reduction(form, wires).run()


class _Reduction:
    """Holds the masks and wires as the rows of a matrix, with its columns, so that a substitution scans nothing.

    The masks come first, each with its entry in `phases`. A mask that has fused or cancelled leaves a row of 0.
    """

    def __init__(self, form: ParityForm, wires: Sequence[int]) -> None:
        self.form = form
        self.rows = [*form.masks, *wires]
        self.phases: list[Weight] = list(form.masks.values())
        self.row_of = {mask: row for row, mask in enumerate(form.masks)}
        self.columns = columns = dict.fromkeys(form.neighbours, 0)
        self.settled = form.parameters  # variables that are a row by themselves, or that must stay
        for row, parity in enumerate(self.rows):
            parity &= ~CONSTANT
            if parity.bit_count() > 1:
                for variable in ones(parity):
                    columns[variable] |= 1 << row
            elif parity:
                columns[parity.bit_length() - 1] |= 1 << row
                self.settled |= parity

    def run(self) -> list[int]:
        form, mask_count = self.form, len(self.phases)
        is_closed = len(self.rows) == mask_count and not form.parameters
        self.settle_all()
        while is_closed and self.cancel_twins():
            self.settle_all()
        wires = self.rows[mask_count:]
        if is_surely_zero(form.factor):
            form.set_to_zero()
            return [0] * len(wires)
        form.masks = {mask: eighths for mask, eighths in zip(self.rows, self.phases, strict=False) if mask}
        form.clear_stale_bits()
        return wires

    def settle_all(self) -> None:
        form, columns = self.form, self.columns
        while unsettled := form.live & ~self.settled:
            # Summing out first keeps the masks short: a change of basis lengthens them.
            candidates = ones(unsettled)[::-1]
            in_no_row = [variable for variable in candidates if not columns[variable]]
            for variable in in_no_row or candidates:
                if not form.live & ~self.settled & (1 << variable):
                    continue  # an earlier step of this round dealt with it
                if columns[variable]:
                    self.give_own_row(variable)
                else:
                    self.sum_out(variable)

    def sum_out(self, variable: int) -> None:
        """Remove a variable that is in no row."""
        form, bit = self.form, 1 << variable
        others = form.neighbours[variable] & form.live & ~bit
        only_meets_parameters = others and not others & ~form.parameters
        if only_meets_parameters and not form.odd & bit:
            self.settled |= bit  # its sum is a constraint on the parameters, which no substitution can solve
            return
        _, quarter_turns = form.detach(variable)
        if quarter_turns & 1:
            # Local complementation: 1 + i^t (-1)^p = sqrt(2) w^(2 - t) i^(-t p).
            form.sqrt2_power += 1
            form.eighths += 2 - quarter_turns
            form.add_quarter_turns(others, -quarter_turns)
            return
        # Pivoting: the sum is 2 where others.x has the value below, and otherwise 0.
        value = quarter_turns // 2
        form.sqrt2_power += 2
        if others:
            solvable = (others & ~self.settled) or (others & ~form.parameters)
            chosen = self.in_fewest_rows(solvable)
            self.substitute(chosen, others ^ (1 << chosen) ^ value)
        elif value:
            form.set_to_zero()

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
        form, bit = self.form, 1 << variable
        others, quarter_turns = form.detach(variable)
        if parity & bit:
            form.live |= bit
            form.neighbours[variable] = others
        form.add_quarter_turns(parity, quarter_turns)
        form.add_product(parity & ~bit, others)
        if column := self.columns[variable]:
            self.add_to_rows(column, parity ^ bit)

    def add_to_rows(self, selection: int, change: int) -> None:
        rows, columns = self.rows, self.columns
        for variable in ones(change & ~CONSTANT):
            columns[variable] ^= selection
        changed = ones(selection)
        masks = [row for row in changed if row < len(self.phases)]
        for row in masks:
            del self.row_of[rows[row]]
        for row in changed:
            rows[row] ^= change
        for row in masks:
            self.refile(row)

    def refile(self, row: int) -> None:
        """Enter a changed mask in `row_of`, fusing it with an equal one."""
        rows, phases = self.rows, self.phases
        if rows[row] & CONSTANT:
            self.form.rotate(phases[row])
            rows[row] ^= CONSTANT
            phases[row] = -phases[row]
        mask = rows[row]
        if not mask:
            return
        equal = self.row_of.setdefault(mask, row)
        if equal == row:
            return
        kept, dropped = min(row, equal), max(row, equal)
        remainder = self.form.absorb_if_clifford(mask, self.form.sum_of(phases[row], phases[equal]))
        rows[dropped] = 0
        emptied = 1 << dropped
        if remainder is None:
            rows[kept] = 0
            emptied |= 1 << kept
            del self.row_of[mask]
            if mask.bit_count() == 1:
                self.settled &= ~mask | self.form.parameters
        else:
            self.row_of[mask], phases[kept] = kept, remainder
        for variable in ones(mask):
            self.columns[variable] ^= emptied

    def cancel_twins(self) -> bool:
        """Supplementarity: where flipping just two masks negates the summand for one parity of theirs, fix the other.

        The flip is of two variables that lie in the same gadgets, or of one that lies in a single gadget. Returns
        whether a pair was found.
        """
        form = self.form
        seen: dict[tuple[int, int], int] = {}
        for variable, row in form.neighbours.items():
            bit = 1 << variable
            gadgets = self.columns[variable] ^ (1 << self.row_of[bit])
            if gadgets.bit_count() == 1 and self.fix_twins(bit, bit, self.rows[highest(gadgets)]):
                return True
            # Twins have the same neighbours, or the same but for an edge between the two.
            neighbours = row & form.live & ~bit
            for key in ((gadgets, neighbours), (gadgets, neighbours | bit)):
                twin = seen.setdefault(key, bit)
                if twin != bit and self.fix_twins(bit | twin, bit, twin):
                    return True
                seen[key] = bit
        return False

    def fix_twins(self, flip: int, a: int, b: int) -> bool:
        """Flipping the variables in `flip` changes the masks a and b, and no others. Returns whether they cancel."""
        form = self.form
        # The flip multiplies the Clifford part by i^quarter_turns (-1)^(coupling.x).
        coupling, quarter_turns = flip & form.odd, 0
        for variable in ones(flip):
            neighbours = form.neighbours[variable] & form.live & ~(1 << variable)
            coupling ^= neighbours
            quarter_turns += form.quarter_turns_of(variable) + bool(neighbours & flip)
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
                form.clear_stale_bits()  # the constraint's variable may take the bit of one that is gone
                self.settled &= form.live
                self.columns[form.live.bit_length()] = 0
                form.constrain(a ^ b ^ (1 - cancelling))
                return True
        return False
