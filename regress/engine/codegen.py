"""LLVM assembly for a Program, working on several columns in each instruction.

NaN is how a formula reports failure, so the only liberty allowed is `contract` (fused multiply-add).
"""

import math
import struct
from collections.abc import Iterable

from regress.engine.graph import MARKERS, Node
from regress.engine.program import Program

LN2_HIGH = 355 / 512  # short enough that its multiples are exact
LN2_LOW = -2.121944400546905827679e-4  # ln 2 - LN2_HIGH
ROUNDER = 1.5 * 2**52  # adding it leaves the nearest integer in the low bits


def assembly(program: Program, lanes: int) -> str:
    """The function `run(table, columns, uniforms, passes)`; `columns` must be a positive multiple of `lanes`."""
    out = Writer(lanes)
    out.line("define void @run(ptr noalias %table, i64 %columns, ptr noalias %uniforms, i64 %passes) {")
    out.line("entry: br label %block")
    out.line("block: %column = phi i64 [0, %entry], [%next_column, %finish]")
    out.line("%top = getelementptr double, ptr %table, i64 %column")
    for position, node in enumerate(program.uniforms):
        out.names[node.index] = out.uniform(position)
    for row, node in program.loads.items():
        out.names[node.index] = out.value(f"load {out.real}, ptr {out.address(row)}, align 8")
    out.nodes(program.before)
    out.line("br label %loop")

    out.line("loop: %pass = phi i64 [1, %block], [%next_pass, %loop]")
    phi_position = len(out.lines)
    out.names |= {c.symbol.index: f"%carried{i}" for i, c in enumerate(program.carried)}
    out.nodes(program.loop)
    out.lines[phi_position:phi_position] = [
        f"%carried{i} = phi {out.real} [{out.names[c.first.index]}, %block], [{out.names[c.following.index]}, %loop]"
        for i, c in enumerate(program.carried)
    ]
    out.line(f"%open = fcmp ogt {out.real} {out.names[program.again.index]}, zeroinitializer")
    out.line(f"%any_open = call i1 @llvm.vector.reduce.or.v{lanes}i1(<{lanes} x i1> %open)")
    out.line("%allowed = icmp slt i64 %pass, %passes")
    out.line("%again = and i1 %any_open, %allowed")
    out.line("%next_pass = add i64 %pass, 1")
    out.line("br i1 %again, label %loop, label %finish")

    out.line("finish:")
    out.nodes(program.after)
    for row, node in program.stores.items():
        out.line(f"store {out.real} {out.names[node.index]}, ptr {out.address(row)}, align 8")
    out.line(f"%next_column = add i64 %column, {lanes}")
    out.line("%more = icmp slt i64 %next_column, %columns")
    out.line("br i1 %more, label %block, label %done")
    out.line("done: ret void }")
    return "\n".join(out.lines)


def literal(number: float) -> str:
    return f"splat (double 0x{struct.pack('>d', number).hex()})"


class Writer:
    """Each method appends instructions and returns the name of their result."""

    def __init__(self, lanes: int) -> None:
        self.lanes = lanes
        self.real, self.integer = f"<{lanes} x double>", f"<{lanes} x i64>"
        self.lines: list[str] = []
        self.names: dict[int, str] = {}

    def line(self, text: str) -> None:
        self.lines.append(text)

    def value(self, instruction: str) -> str:
        name = f"%v{len(self.lines)}"
        self.line(f"{name} = {instruction}")
        return name

    def address(self, row: int | str) -> str:
        offset = self.value(f"mul i64 %columns, {row}")
        return self.value(f"getelementptr double, ptr %top, i64 {offset}")

    def uniform(self, position: int) -> str:
        address = self.value(f"getelementptr double, ptr %uniforms, i64 {position}")
        scalar = self.value(f"load double, ptr {address}")
        first = self.value(f"insertelement {self.real} poison, double {scalar}, i32 0")
        return self.value(
            f"shufflevector {self.real} {first}, {self.real} poison, <{self.lanes} x i32> zeroinitializer"
        )

    def nodes(self, nodes: Iterable[Node]) -> None:
        for node in nodes:
            if node.value is not None:
                self.names[node.index] = literal(node.value)
            elif node.op in MARKERS:
                self.names[node.index] = self.names[node.args[0].index]
            else:
                self.names[node.index] = getattr(self, node.op)(*[self.names[a.index] for a in node.args])

    def add(self, a: str, b: str) -> str:
        return self.value(f"fadd contract {self.real} {a}, {b}")

    def sub(self, a: str, b: str) -> str:
        return self.value(f"fsub contract {self.real} {a}, {b}")

    def mul(self, a: str, b: str) -> str:
        return self.value(f"fmul contract {self.real} {a}, {b}")

    def neg(self, a: str) -> str:
        return self.value(f"fneg contract {self.real} {a}")

    def inv(self, a: str) -> str:
        return self.value(f"fdiv {self.real} {literal(1)}, {a}")

    def abs(self, a: str) -> str:
        return self.value(f"call {self.real} @llvm.fabs.v{self.lanes}f64({self.real} {a})")

    def sqrt(self, a: str) -> str:
        return self.value(f"call {self.real} @llvm.sqrt.v{self.lanes}f64({self.real} {a})")

    def if_less(self, a: str, b: str, then: str, otherwise: str) -> str:
        less = self.value(f"fcmp olt {self.real} {a}, {b}")
        return self.value(f"select <{self.lanes} x i1> {less}, {self.real} {then}, {self.real} {otherwise}")

    # LLVM's own exp and log call the C library once for each lane, which would dominate a cubic equation of state.

    def exp(self, x: str) -> str:
        """2^k e^r with |r| <= ln(2)/2. Gives 0 below -708 and NaN above 709."""
        rounded = self.add(self.mul(x, literal(1 / math.log(2))), literal(ROUNDER))
        k = self.sub(rounded, literal(ROUNDER))
        r = self.sub(self.sub(x, self.mul(k, literal(LN2_HIGH))), self.mul(k, literal(LN2_LOW)))
        exponent = self._bitwise("add", self._to_bits(rounded), 1023)
        power = self._from_bits(self._bitwise("shl", exponent, 52))
        result = self.mul(power, self._polynomial(r, [1 / math.factorial(n) for n in range(14)]))
        result = self.if_less(literal(709), x, literal(math.nan), result)
        return self.if_less(x, literal(-708), literal(0), result)

    def log(self, x: str) -> str:
        """k ln 2 + 2 atanh((m - 1)/(m + 1)) for x = 2^k m with m near 1. NaN unless x is positive and normal."""
        bits = self._to_bits(x)
        lowest_m = int.from_bytes(struct.pack(">d", math.sqrt(0.5)))
        k = self._bitwise("ashr", self._bitwise("sub", bits, lowest_m), 52)
        m = self._from_bits(self.value(f"sub {self.integer} {bits}, {self._bitwise('shl', k, 52)}"))
        s = self.value(f"fdiv {self.real} {self.sub(m, literal(1))}, {self.add(m, literal(1))}")
        series = self.mul(s, self._polynomial(self.mul(s, s), [2 / n for n in range(1, 22, 2)]))
        whole = self.mul(self.value(f"sitofp {self.integer} {k} to {self.real}"), literal(math.log(2)))
        result = self.if_less(x, literal(math.inf), self.add(whole, series), literal(math.nan))
        return self.if_less(x, literal(2.0**-1022), literal(math.nan), result)

    def _polynomial(self, x: str, coefficients: list[float]) -> str:
        """Even and odd powers are summed apart, which halves the chain of dependent instructions."""
        square = self.mul(x, x)
        halves = []
        for half in (coefficients[2::2], coefficients[1::2]):
            total = literal(half[-1])
            for coefficient in reversed(half[:-1]):
                total = self.add(self.mul(total, square), literal(coefficient))
            halves.append(total)
        return self.add(literal(coefficients[0]), self.mul(x, self.add(halves[1], self.mul(x, halves[0]))))

    def _bitwise(self, op: str, a: str, number: int) -> str:
        return self.value(f"{op} {self.integer} {a}, splat (i64 {number})")

    def _to_bits(self, x: str) -> str:
        return self.value(f"bitcast {self.real} {x} to {self.integer}")

    def _from_bits(self, bits: str) -> str:
        return self.value(f"bitcast {self.integer} {bits} to {self.real}")
