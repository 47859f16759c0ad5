"""Writes White's recursion and its derivatives as LLVM assembly, for several neighbouring nodes in each instruction.

It calculates the same as the NumPy form in `recursion`, which is the one to read first. With the energy
E(t) = [f(ρ + t) + f(ρ − t)]/2 + c t² of a fluctuation, and its lowest value E_0, each integral is needed as

    F = −K ln I = E_0 − K ln Σ w_t exp(−(E(t) − E_0) / K)

and its derivative in any direction is a mean ⟨…⟩ with the weights of that sum:

    dF = ⟨dE⟩ − dK [ ln Σ + ⟨(E − E_0) / K⟩ ]

A first sweep over the amplitudes t finds E_0, and the last amplitude that matters. Only terms that matter then get an
exponential, and that one weight serves the derivatives in all directions. This arrangement is our own.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from regress.engine.codegen import literal
from regress.subjects.renormalisation.control_flow import ControlFlowWriter, Integer, Reals
from regress.subjects.renormalisation.dual_numbers import DERIVATIVES, VALUE
from regress.subjects.renormalisation.layout import (
    ASPECT,
    ATTRACTION,
    CELL,
    CLASSICAL,
    EVEN_STEP,
    GRADIENT,
    NEGLIGIBLE,
    ODD_STEP,
    Layout,
)

ZERO = literal(0.0)
HALF = literal(0.5)
ONE = literal(1.0)
TWO = literal(2.0)
HUGE = literal(1e300)


def assembly(layout: Layout, lanes: int) -> str:
    """Write the function ``run(table, columns, unused, steps)``, which takes steps of the recursion in place.

    `columns` is the number of entries in one row of the table, over all its grids. `lanes` is the number of nodes that
    one instruction works on.
    """
    out = ControlFlowWriter(lanes)

    def write_grid(grid: str) -> None:
        """Write all steps of the grid that starts at this column."""
        out.repeat("%steps", lambda step: write_step(grid, step))

    def write_step(grid: str, step: str) -> None:
        """Write one step. It counts from zero, so step 0 writes the block `ODD_STEP`."""
        is_odd = out.value(f"trunc i64 {step} to i1")
        is_first = out.value(f"icmp eq i64 {step}, 0")
        source = out.integer_if(is_first, CLASSICAL, out.integer_if(is_odd, ODD_STEP, EVEN_STEP))
        target = out.integer_if(is_odd, EVEN_STEP, ODD_STEP)

        def write_line(line: str) -> None:
            """Write the step for the nodes of one line."""
            out.repeat(
                layout.width, lambda node: _Step(out, layout, grid, line, node, step, source).write(target), lanes
            )

        out.repeat(layout.lines, write_line)

    out.line("define void @run(ptr noalias %table, i64 %columns, ptr %unused, i64 %steps) {")
    out.label("entry")
    out.repeat("%columns", write_grid, stride=layout.lines * layout.width)
    out.line("ret void }")
    return "\n".join(out.lines)


@dataclass
class _Term:
    """One term of an integral.

    Attributes
    ----------
    along, across
        The amplitude in intervals along the line, and in lines across the plane.
    t, t_squared
        The whole amplitude, and its square.
    mean
        The mean of f at ρ + t and ρ − t. It is `HUGE` in lanes where either is off the grid.
    offsets
        The distances of those two nodes in the table.
    write_weight
        Writes the trapezoid weight, which only terms that matter need.
    """

    along: str
    across: str
    t: str
    t_squared: str
    mean: str
    offsets: tuple[str, str]
    write_weight: Callable[[], str]


class _Survey(NamedTuple):
    """What the first sweep finds for one integral: its lowest energy, and the largest amplitudes that matter."""

    lowest: str
    along: str
    across: str


class _Energy(NamedTuple):
    """The energy of a term. Under the constraint, it is the larger of `unconstrained` and f at the node, `uniform`."""

    value: str
    unconstrained: str
    uniform: str | None


class _Step:
    """Writes one step of the recursion for the nodes from `node` on, one in each lane.

    `K`, `a`, `b` and `aspect` each hold a value and then its derivatives. `f` holds the addresses of those of f.
    """

    def __init__(
        self, out: ControlFlowWriter, layout: Layout, grid: str, line: str, node: str, step: str, source: str
    ) -> None:
        self.out = out
        self.layout = layout
        self.line = line
        self.node = node
        column = out.integer_op("add", out.integer_op("add", grid, node), out.integer_op("mul", line, layout.width))
        self.first_row = out.offset_pointer("%table", column)
        self.f = self._addresses(source)
        self.K = self._read(CELL, factor=self._halved(step, times=3))
        self.b = self._read(GRADIENT, factor=self._halved(step, times=2))
        self.a = self._read(ATTRACTION)
        self.aspect = self._read(ASPECT) if layout.planar else []
        lane_numbers = ", ".join(f"double {lane}.0" for lane in range(out.lanes))
        self.node_of_lane = out.add(out.broadcast(node), f"<{lane_numbers}>")
        self.last_node = out.integer_op("sub", layout.intervals, line)
        self.margin = out.mul(self.K[VALUE], literal(NEGLIGIBLE))  # a term this far above the lowest does not matter

    def write(self, target: str) -> None:
        """Write the new f and its derivatives into the block `target`. Columns past the last node become zero."""
        out = self.out
        survey_a, survey_b = self._survey()
        with_a = self._free_energy(self.a, survey_a)
        with_b = self._free_energy(self.b, survey_b)
        end = out.add(out.broadcast(self.last_node), HALF)
        for old, new, F_a, F_b in zip(self.f, self._addresses(target), with_a, with_b, strict=True):
            f = out.add(out.load_real(old), out.sub(F_b, F_a))
            out.store_real(out.if_less(self.node_of_lane, end, f, ZERO), new)

    def _survey(self) -> tuple[_Survey, _Survey]:
        """Sweep all amplitudes once, for both integrals."""
        out = self.out

        def updated(known: _Survey, term: _Term, strength: Reals) -> _Survey:
            """Take one more term into the survey of one integral."""
            energy = self._energy(term, strength).value
            threshold = out.add(known.lowest, self.margin)
            # In a plane, the amplitude along a line starts again from zero on each line.
            along = out.if_less(known.along, term.along, term.along, known.along) if self.layout.planar else term.along
            return _Survey(
                lowest=out.smaller(energy, known.lowest),
                along=out.if_less(energy, threshold, along, known.along),
                across=out.if_less(energy, threshold, term.across, known.across),
            )

        def both(carried: Reals) -> tuple[_Survey, _Survey]:
            """Split the carried values into the two surveys."""
            half = len(carried) // 2
            return _Survey(*carried[:half]), _Survey(*carried[half:])

        def take_in(term: _Term, carried: Reals) -> Reals:
            """Take one more term into both surveys."""
            survey_a, survey_b = both(carried)
            return [*updated(survey_a, term, self.a), *updated(survey_b, term, self.b)]

        nothing_yet = _Survey(HUGE, ZERO, ZERO)
        return both(self._sweep(self.layout.intervals, self.layout.lines, [*nothing_yet, *nothing_yet], take_in))

    def _free_energy(self, strength: Reals, survey: _Survey) -> Reals:
        """Write −K ln I and its derivatives for c = `strength`, but for terms that are the same in both integrals."""
        out = self.out
        total, *sums = self._weighted_sums(strength, survey)
        inverse_total = out.inv(total)
        ln_total = out.log(total)
        exponent, t_squared, t_across, *f_at_ends = (out.mul(weighted, inverse_total) for weighted in sums)
        results = [out.sub(survey.lowest, out.mul(self.K[VALUE], ln_total))]
        for direction, at_both_ends in enumerate(f_at_ends, start=1):
            of_energy = out.add(out.mul(HALF, at_both_ends), out.mul(strength[direction], t_squared))
            if self.aspect:
                of_t_squared = out.mul(self.aspect[direction], out.add(t_across, t_across))
                of_energy = out.add(of_energy, out.mul(of_t_squared, strength[VALUE]))
            results.append(out.sub(of_energy, out.mul(self.K[direction], out.add(ln_total, exponent))))
        return results

    def _weighted_sums(self, strength: Reals, survey: _Survey) -> Reals:
        """Sum over the weighted terms: 1, (E − E_0) / K, t², t × across, and each derivative of f at both ends."""
        out = self.out
        inverse_K = out.inv(self.K[VALUE])

        def take_in(term: _Term, sums: Reals) -> Reals:
            """Add a term to the sums, if it matters in any lane."""
            energy = self._energy(term, strength)
            excess = out.sub(energy.value, survey.lowest)

            def add() -> Reals:
                """Write the exponential and the additions."""
                # The exponent is capped, as far smaller weights would be subnormal numbers, which are slow.
                exponent = out.smaller(out.mul(excess, inverse_K), literal(2 * NEGLIGIBLE))
                weight = out.mul(out.exp(out.neg(exponent)), term.write_weight())
                weight = out.if_less(excess, self.margin, weight, ZERO)
                summands = [ONE, exponent, *self._moments(term, energy)]
                return [out.add(total, out.mul(weight, summand)) for total, summand in zip(sums, summands, strict=True)]

            return out.if_any_less(excess, self.margin, add, sums)

        zeros = [ZERO] * (4 + self.layout.directions)
        return self._sweep(out.largest_lane(survey.along), out.largest_lane(survey.across), zeros, take_in)

    def _energy(self, term: _Term, strength: Reals) -> _Energy:
        """Write the energy of a term."""
        out = self.out
        energy = out.add(term.mean, out.mul(strength[VALUE], term.t_squared))
        if not self.layout.constrained:
            return _Energy(energy, energy, None)
        uniform = out.load_real(self.f[VALUE])
        return _Energy(out.if_less(energy, uniform, uniform, energy), energy, uniform)

    def _moments(self, term: _Term, energy: _Energy) -> Reals:
        """Write what the derivatives of a term's energy need: t², t × across, and each derivative of f at both ends."""
        out = self.out
        f_at_ends = [self._sum_at_ends(row, term.offsets) for row in self.f[DERIVATIVES]]
        moments = [term.t_squared, out.mul(term.t, term.across), *f_at_ends]
        if energy.uniform is None:
            return moments
        # Where the constraint has raised the energy, the term is that of no amplitude.
        at_rest = [ZERO, ZERO, *(out.mul(TWO, out.load_real(row)) for row in self.f[DERIVATIVES])]
        return [
            out.if_less(energy.unconstrained, energy.uniform, resting, moving)
            for resting, moving in zip(at_rest, moments, strict=True)
        ]

    def _sweep(
        self, most_along: Integer, most_across: Integer, initial: Reals, body: Callable[[_Term, Reals], Reals]
    ) -> Reals:
        """Write a loop over the amplitudes up to these that keep both ends on the grid. `body` takes in each term."""
        out = self.out
        if not self.layout.planar:
            return self._sweep_line("0", most_along, initial, body)
        lines = out.integer_op("add", out.integer_min(self.line, most_across), 1)
        return out.accumulate(
            lines, initial, lambda across, carried: self._sweep_line(across, most_along, carried, body)
        )

    def _sweep_line(
        self, lines_across: str, most_along: Integer, initial: Reals, body: Callable[[_Term, Reals], Reals]
    ) -> Reals:
        """Write the part of a sweep that has one amplitude across the lines."""
        out = self.out
        last_node = out.integer_op("sub", self.last_node, lines_across)
        across = out.broadcast(lines_across)
        limit = out.smaller(self.node_of_lane, out.sub(out.broadcast(last_node), self.node_of_lane))
        last_lane = out.integer_op("add", self.node, out.lanes - 1)
        limit_of_any_lane = out.integer_min(last_lane, out.integer_op("sub", last_node, self.node))
        off_grid = out.add(limit, HALF)
        line_offset = out.integer_op("mul", lines_across, self.layout.width)
        line_weight = self._trapezoid_weight(across, out.broadcast(self.line))

        def at_amplitude(counter: str, carried: Reals) -> Reals:
            """Write one term. The first carried value is the counter as a real, and the others are the body's."""
            along, *of_body = carried
            offset = out.integer_op("add", line_offset, counter)
            offsets = (offset, out.integer_op("sub", 0, offset))
            mean = out.mul(HALF, self._sum_at_ends(self.f[VALUE], offsets))
            t = out.add(along, out.mul(across, self.aspect[VALUE])) if self.aspect else along
            term = _Term(
                along=along,
                across=across,
                t=t,
                t_squared=out.mul(t, t),
                mean=out.if_less(along, off_grid, mean, HUGE),
                offsets=offsets,
                write_weight=lambda: out.mul(line_weight, self._trapezoid_weight(along, limit)),
            )
            return [out.add(along, ONE), *body(term, of_body)]

        amplitudes = out.integer_op("add", out.integer_min(limit_of_any_lane, most_along), 1)
        _, *results = out.accumulate(amplitudes, [ZERO, *initial], at_amplitude)
        return results

    def _sum_at_ends(self, row: str, offsets: tuple[str, str]) -> str:
        """Write the sum of a row of the table at ρ + t and at ρ − t."""
        above, below = (self.out.load_real(self.out.offset_pointer(row, offset)) for offset in offsets)
        return self.out.add(above, below)

    def _trapezoid_weight(self, position: str, last: str) -> str:
        """Write a half for the first and the last position, and one between them."""
        return self.out.if_less(ZERO, position, self.out.if_less(position, last, ONE, HALF), HALF)

    def _halved(self, step: str, times: int) -> str:
        """Write the factor of something that is halved this many times in each step."""
        out = self.out
        return out.inv(out.broadcast(out.integer_op("shl", 1, out.integer_op("mul", step, times))))

    def _addresses(self, block: Integer) -> list[str]:
        """Write the addresses of a block's value and derivatives at these nodes."""
        out = self.out
        first = out.integer_op("mul", block, self.layout.depth)
        rows = [out.integer_op("add", first, direction) for direction in range(self.layout.depth)]
        return [out.offset_pointer(self.first_row, out.integer_op("mul", row, "%columns")) for row in rows]

    def _read(self, block: int, factor: str = ONE) -> Reals:
        """Read a block's value and derivatives at these nodes, times a factor."""
        return [self.out.mul(self.out.load_real(address), factor) for address in self._addresses(block)]
