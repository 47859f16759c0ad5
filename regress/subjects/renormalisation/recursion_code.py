"""LLVM assembly for the recursion and its derivatives, working on several neighbouring nodes in each instruction.

A first sweep over the amplitudes finds the largest term of each integral, and the last one that matters. Only terms
that matter get an exponential, and that one weight then serves the derivatives in all directions.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from regress.engine.codegen import Writer, literal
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

Values = Sequence[str]
ZERO, HALF, ONE, FAR = map(literal, (0.0, 0.5, 1.0, 1e300))


def assembly(layout: Layout, lanes: int) -> str:
    """The function `run(table, columns, unused, steps)`."""
    out = _Flow(lanes)
    out.line("define void @run(ptr noalias %table, i64 %columns, ptr %unused, i64 %steps) {")
    out.label("entry")

    def each_step(grid: str, step: str) -> None:
        odd, first = out.value(f"trunc i64 {step} to i1"), out.value(f"icmp eq i64 {step}, 0")
        source = out.choose(first, CLASSICAL, out.choose(odd, ODD_STEP, EVEN_STEP))
        target = out.choose(odd, EVEN_STEP, ODD_STEP)
        out.repeat(
            layout.lines,
            lambda line: out.repeat(
                layout.width, lambda node: _Nodes(out, layout, grid, line, node, step, source).advance(target), lanes
            ),
        )

    out.repeat("%columns", lambda grid: out.repeat("%steps", lambda n: each_step(grid, n)), layout.lines * layout.width)
    out.line("ret void }")
    return "\n".join(out.lines)


class _Flow(Writer):
    """Adds integers, loops and branches. The values that these carry are vectors of reals."""

    def label(self, name: str) -> None:
        self.line(f"{name}:")
        self.block = name

    def whole(self, op: str, a: str | int, b: str | int) -> str:
        if op == "smin":
            return self.value(f"call i64 @llvm.smin.i64(i64 {a}, i64 {b})")
        return self.value(f"{op} i64 {a}, {b}")

    def choose(self, condition: str, then: str | int, otherwise: str | int) -> str:
        return self.value(f"select i1 {condition}, i64 {then}, i64 {otherwise}")

    def spread(self, number: str) -> str:
        first = self.value(
            f"insertelement {self.real} poison, double {self.value(f'sitofp i64 {number} to double')}, i32 0"
        )
        return self.value(
            f"shufflevector {self.real} {first}, {self.real} poison, <{self.lanes} x i32> zeroinitializer"
        )

    def largest(self, vector: str) -> str:
        top = self.value(f"call nnan double @llvm.vector.reduce.fmax.v{self.lanes}f64({self.real} {vector})")
        return self.value(f"fptosi double {top} to i64")

    def least(self, a: str, b: str) -> str:
        return self.if_less(a, b, a, b)

    def shifted(self, pointer: str, offset: str) -> str:
        return self.value(f"getelementptr double, ptr {pointer}, i64 {offset}")

    def load(self, pointer: str) -> str:
        return self.value(f"load {self.real}, ptr {pointer}, align 8")

    def repeat(self, stop: str | int, body: Callable[[str], None], stride: int = 1) -> None:
        def carrying_nothing(count: str, nothing: Values) -> Values:
            body(count)
            return nothing

        self.fold(stop, [], carrying_nothing, stride)

    def fold(self, stop: str | int, first: Values, body: Callable[[str, Values], Values], stride: int = 1) -> Values:
        """A loop from zero to below `stop`, whose body turns the carried values into their successors."""
        name, before = f"loop{len(self.lines)}", self.block
        self.line(f"br label %{name}")
        self.label(name)
        position, carried = len(self.lines), [f"%{name}.{i}" for i in range(len(first))]
        self.line("")
        self.line(f"br i1 {self.value(f'icmp slt i64 %{name}.n, {stop}')}, label %{name}.body, label %{name}.end")
        self.label(f"{name}.body")
        following = [*body(f"%{name}.n", carried), self.whole("add", f"%{name}.n", stride)]
        self.line(f"br label %{name}")
        self.lines[position] = "\n".join(
            f"{value} = phi {self.real if value in carried else 'i64'} [{start}, %{before}], [{new}, %{self.block}]"
            for value, start, new in zip([*carried, f"%{name}.n"], [*first, "0"], following, strict=True)
        )
        self.label(f"{name}.end")
        return carried

    def if_any_less(self, a: str, b: str, then: Callable[[], Values], otherwise: Values) -> Values:
        name, before, less = f"if{len(self.lines)}", self.block, self.value(f"fcmp olt {self.real} {a}, {b}")
        some = self.value(f"call i1 @llvm.vector.reduce.or.v{self.lanes}i1(<{self.lanes} x i1> {less})")
        self.line(f"br i1 {some}, label %{name}, label %{name}.end")
        self.label(name)
        pairs, inside = list(zip(then(), otherwise, strict=True)), self.block
        self.line(f"br label %{name}.end")
        self.label(f"{name}.end")
        return [self.value(f"phi {self.real} [{new}, %{inside}], [{old}, %{before}]") for new, old in pairs]


@dataclass
class _Term:
    """One amplitude: `along` and `across` count intervals, and `mean` is of f at its two ends, FAR off the grid."""

    along: str
    across: str
    amplitude: str
    square: str
    mean: str
    offsets: Values
    weight: Callable[[], str]


class _Nodes:
    """Writes one step of the recursion for the nodes from `node` on."""

    def __init__(self, out: _Flow, layout: Layout, grid: str, line: str, node: str, step: str, source: str) -> None:
        self.out, self.layout, self.line, self.node = out, layout, line, node
        self.here = out.shifted(
            "%table", out.whole("add", out.whole("add", grid, node), out.whole("mul", line, layout.width))
        )
        self.source = self._rows(source)
        self.cell, self.gradient = (
            self._read(block, out.inv(out.spread(out.whole("shl", 1, out.whole("mul", step, power)))))
            for block, power in ((CELL, 3), (GRADIENT, 2))
        )
        self.attraction = self._read(ATTRACTION)
        self.aspect = self._read(ASPECT) if layout.planar else []
        self.index = out.add(out.spread(node), f"<{', '.join(f'double {i}.0' for i in range(out.lanes))}>")
        self.room = out.whole("sub", layout.intervals, line)

    def advance(self, target: str) -> None:
        out, strengths = self.out, (self.attraction, self.gradient)
        margin = out.mul(self.cell[0], literal(NEGLIGIBLE))

        def survey(term: _Term, known: Values) -> Values:
            found = []
            for strength, (lowest, along, across) in zip(strengths, (known[:3], known[3:]), strict=True):
                energy, bar = self._energy(term, strength)[0], out.add(lowest, margin)
                further = out.if_less(along, term.along, term.along, along) if self.layout.planar else term.along
                found += [out.least(energy, lowest), out.if_less(energy, bar, further, along)]
                found.append(out.if_less(energy, bar, term.across, across))
            return found

        found = self._sweep(self.layout.intervals, self.layout.lines, [FAR, ZERO, ZERO] * 2, survey)
        short, long = (
            self._integral(strength, margin, *found[3 * i : 3 * i + 3]) for i, strength in enumerate(strengths)
        )
        last = out.add(out.spread(self.room), HALF)
        for source, row, a, b in zip(self.source, self._rows(target), short, long, strict=True):
            new = out.if_less(self.index, last, out.add(out.load(source), out.sub(b, a)), ZERO)
            out.line(f"store {out.real} {new}, ptr {row}, align 8")

    def _energy(self, term: _Term, strength: Values) -> tuple[str, Callable[[Values], Values]]:
        """And what turns the term's moments into those of no amplitude, where the constraint has raised it to that."""
        out = self.out
        energy = out.add(term.mean, out.mul(strength[0], term.square))
        if not self.layout.constrained:
            return energy, lambda moments: moments
        uniform = out.load(self.source[0])

        def constrain(moments: Values) -> Values:
            at_rest = [ZERO, ZERO, *(out.mul(literal(2.0), out.load(row)) for row in self.source[1:])]
            return [out.if_less(energy, uniform, *pair) for pair in zip(at_rest, moments, strict=True)]

        return out.if_less(energy, uniform, uniform, energy), constrain

    def _integral(self, strength: Values, margin: str, lowest: str, along: str, across: str) -> Values:
        """-K ln I and its derivatives, but for terms that are the same in both integrals."""
        out, inverse = self.out, self.out.inv(self.cell[0])

        def gather(term: _Term, sums: Values) -> Values:
            energy, constrain = self._energy(term, strength)
            excess = out.sub(energy, lowest)

            def add() -> Values:
                # Capped, as far smaller weights would be subnormal numbers, which are slow.
                exponent = out.least(out.mul(excess, inverse), literal(2 * NEGLIGIBLE))
                weight = out.if_less(excess, margin, out.mul(out.exp(out.neg(exponent)), term.weight()), ZERO)
                ends = [out.add(*(out.load(out.shifted(row, k)) for k in term.offsets)) for row in self.source[1:]]
                moments = [ONE, exponent, *constrain([term.square, out.mul(term.amplitude, term.across), *ends])]
                return [out.add(total, out.mul(weight, x)) for total, x in zip(sums, moments, strict=True)]

            return out.if_any_less(excess, margin, add, sums)

        total, *sums = self._sweep(out.largest(along), out.largest(across), [ZERO] * (3 + self.layout.depth), gather)
        share, logarithm = out.inv(total), out.log(total)
        exponent, square, skew, *ends = (out.mul(x, share) for x in sums)
        results = [out.sub(lowest, out.mul(self.cell[0], logarithm))]
        for i, both_ends in enumerate(ends, start=1):
            slope = out.add(out.mul(HALF, both_ends), out.mul(strength[i], square))
            if self.aspect:
                slope = out.add(slope, out.mul(out.mul(self.aspect[i], out.add(skew, skew)), strength[0]))
            results.append(out.sub(slope, out.mul(self.cell[i], out.add(logarithm, exponent))))
        return results

    def _sweep(
        self, along: str | int, across: str | int, first: Values, body: Callable[[_Term, Values], Values]
    ) -> Values:
        """Over the amplitudes up to these that keep both ends on the grid, with the weights of the trapezoid rule."""
        out = self.out

        def on_line(lines: str, carried: Values) -> Values:
            room, distance = out.whole("sub", self.room, lines), out.spread(lines)
            limit = out.least(self.index, out.sub(out.spread(room), self.index))
            longest = out.whole("smin", out.whole("add", self.node, out.lanes - 1), out.whole("sub", room, self.node))
            beyond, jump = out.add(limit, HALF), out.whole("mul", lines, self.layout.width)
            line_weight = self._trapezoid(distance, out.spread(self.line))

            def at_amplitude(count: str, carried: Values) -> Values:
                k, offset = carried[0], out.whole("add", jump, count)
                offsets = offset, out.whole("sub", 0, offset)
                mean = out.mul(HALF, out.add(*(out.load(out.shifted(self.source[0], end)) for end in offsets)))
                t = out.add(k, out.mul(distance, self.aspect[0])) if self.aspect else k
                term = _Term(
                    *(k, distance, t, out.mul(t, t), out.if_less(k, beyond, mean, FAR)),
                    offsets=offsets,
                    weight=lambda: out.mul(line_weight, self._trapezoid(k, limit)),
                )
                return [out.add(k, ONE), *body(term, carried[1:])]

            return out.fold(out.whole("add", out.whole("smin", longest, along), 1), [ZERO, *carried], at_amplitude)[1:]

        if not self.layout.planar:
            return on_line("0", first)
        return out.fold(out.whole("add", out.whole("smin", self.line, across), 1), first, on_line)

    def _trapezoid(self, position: str, last: str) -> str:
        return self.out.if_less(ZERO, position, self.out.if_less(position, last, ONE, HALF), HALF)

    def _rows(self, block: str | int) -> Values:
        out, first = self.out, self.out.whole("mul", block, self.layout.depth)
        rows = [out.whole("add", first, i) for i in range(self.layout.depth)]
        return [out.shifted(self.here, out.whole("mul", row, "%columns")) for row in rows]

    def _read(self, block: int, factor: str = ONE) -> Values:
        return [self.out.mul(self.out.load(row), factor) for row in self._rows(block)]
