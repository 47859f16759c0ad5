"""Translation of a Program into LLVM assembly, the text from which LLVM makes machine code.

Each instruction works on a vector of several points at once. The places in such a vector are called *lanes*.

NaN is how a formula reports failure, so LLVM may not assume that numbers are finite, nor reorder arithmetic. Its only
liberty is `contract`, which lets it fuse a multiplication with an addition.
"""

import math
import struct
import sys
from collections.abc import Iterable

from regress.engine.graph import MARKERS, Node
from regress.engine.program import Program

# The layout of an IEEE 754 double.
FRACTION_BITS = 52
EXPONENT_BIAS = 1023

LN2_HIGH = 355 / 512  # the first bits of ln 2, so few that their multiples are exact
LN2_LOW = -2.121944400546905827679e-4  # ln 2 - LN2_HIGH
ROUNDER = 1.5 * 2**FRACTION_BITS  # adding it to a number leaves the nearest integer in the low bits

# Between these whole numbers, e^x is a double of full precision.
LOWEST_EXPONENT = -708
HIGHEST_EXPONENT = 709

# Taylor series of e^r, and of 2 atanh(s)/s in powers of s². The first term left out is below the rounding error.
EXP_SERIES = [1 / math.factorial(n) for n in range(14)]
LOG_SERIES = [2 / n for n in range(1, 22, 2)]


def assembly(program: Program, lanes: int) -> str:
    """Write a program as one LLVM function.

    Parameters
    ----------
    program : Program
        What to calculate.
    lanes : int
        The number of points in a vector.

    Returns
    -------
    str
        The function `run(table, columns, uniforms, passes)`. It takes the columns of the table in blocks of `lanes`,
        so `columns` must be a positive multiple of that. A block repeats the loop while any of its points asks for it,
        but at most `passes` times.
    """
    out = Writer(lanes)
    out.line("define void @run(ptr noalias %table, i64 %columns, ptr noalias %uniforms, i64 %passes) {")
    out.begin_block()
    for position, node in enumerate(program.uniforms):
        out.names[node.index] = out.uniform(position)
    for row, node in program.loads.items():
        out.names[node.index] = out.load_vector(out.address(row))
    out.nodes(program.before)
    out.line("br label %loop")

    # A phi instruction picks a value by where control came from. Those of the loop's variables must open the loop,
    # but can only be written once the values for the next pass have names.
    out.line("loop: %pass = phi i64 [1, %block], [%next_pass, %loop]")
    phi_position = len(out.lines)
    for number, variable in enumerate(program.carried):
        out.names[variable.symbol.index] = f"%carried{number}"
    out.nodes(program.loop)
    phis = []
    for number, variable in enumerate(program.carried):
        first = out.names[variable.first.index]
        following = out.names[variable.following.index]
        phis.append(f"%carried{number} = phi {out.real} [{first}, %block], [{following}, %loop]")
    out.lines[phi_position:phi_position] = phis
    out.end_pass(out.names[program.again.index], repeat_at="loop")

    out.line("finish:")
    out.nodes(program.after)
    for row, node in program.stores.items():
        out.store_vector(out.names[node.index], out.address(row))
    out.end_block()
    return "\n".join(out.lines)


def literal(number: float) -> str:
    """Return the LLVM constant that holds exactly this number in every lane."""
    return f"splat (double 0x{struct.pack('>d', number).hex()})"


class Writer:
    """Collects lines of LLVM assembly.

    Values are passed as strings: the name of an earlier result, or a `literal`. Each arithmetic method appends its
    instructions and returns the name of the result. There is one such method for each of `graph.OPERATIONS`.

    Parameters
    ----------
    lanes : int
        The number of points in a vector.

    Attributes
    ----------
    real, integer : str
        LLVM's types for a vector of doubles, and for one of 64-bit integers.
    lines : list of str
        The assembly so far.
    names : dict of int to str
        The name of each node that has been written, by its index.
    """

    def __init__(self, lanes: int) -> None:
        self.lanes = lanes
        self.real = f"<{lanes} x double>"
        self.integer = f"<{lanes} x i64>"
        self.lines: list[str] = []
        self.names: dict[int, str] = {}

    def line(self, text: str) -> None:
        """Append a line as it is."""
        self.lines.append(text)

    def value(self, instruction: str) -> str:
        """Append an instruction, and return the new name of its result."""
        name = f"%v{len(self.lines)}"
        self.line(f"{name} = {instruction}")
        return name

    def nodes(self, nodes: Iterable[Node]) -> None:
        """Write the operations of these nodes, whose operands must already be in `names`."""
        for node in nodes:
            if node.value is not None:
                self.names[node.index] = literal(node.value)
            elif node.op in MARKERS:
                self.names[node.index] = self.names[node.args[0].index]
            else:
                write_operation = getattr(self, node.op)
                self.names[node.index] = write_operation(*[self.names[argument.index] for argument in node.args])

    # The loops of `run`: the outer one over blocks of columns, and the inner one over passes.

    def begin_block(self) -> None:
        """Open the loop over blocks of columns. `%top` points to the block's place in the first row."""
        self.line("entry: br label %block")
        self.line("block: %column = phi i64 [0, %entry], [%next_column, %finish]")
        self.line("%top = getelementptr double, ptr %table, i64 %column")

    def end_pass(self, again: str, repeat_at: str) -> None:
        """Jump to the label `repeat_at` if `again` is positive in any lane and passes remain, else to `finish`."""
        self.line(f"%open = fcmp ogt {self.real} {again}, zeroinitializer")
        self.line(f"%any_open = call i1 @llvm.vector.reduce.or.v{self.lanes}i1(<{self.lanes} x i1> %open)")
        self.line("%allowed = icmp slt i64 %pass, %passes")
        self.line("%again = and i1 %any_open, %allowed")
        self.line("%next_pass = add i64 %pass, 1")
        self.line(f"br i1 %again, label %{repeat_at}, label %finish")

    def end_block(self) -> None:
        """Close the loop over blocks of columns, and the function."""
        self.line(f"%next_column = add i64 %column, {self.lanes}")
        self.line("%more = icmp slt i64 %next_column, %columns")
        self.line("br i1 %more, label %block, label %done")
        self.line("done: ret void }")

    # Memory.

    def address(self, row: int | str) -> str:
        """Write the address of the current block of columns in a row of the table."""
        offset = self.value(f"mul i64 %columns, {row}")
        return self.value(f"getelementptr double, ptr %top, i64 {offset}")

    def load_vector(self, address: str) -> str:
        """Read a vector from memory."""
        return self.value(f"load {self.real}, ptr {address}, align 8")

    def store_vector(self, vector: str, address: str) -> None:
        """Write a vector to memory."""
        self.line(f"store {self.real} {vector}, ptr {address}, align 8")

    def uniform(self, position: int) -> str:
        """Read one of the values that all points share, and copy it to every lane."""
        address = self.value(f"getelementptr double, ptr %uniforms, i64 {position}")
        scalar = self.value(f"load double, ptr {address}")
        first = self.value(f"insertelement {self.real} poison, double {scalar}, i32 0")
        return self.value(
            f"shufflevector {self.real} {first}, {self.real} poison, <{self.lanes} x i32> zeroinitializer"
        )

    # Arithmetic.

    def add(self, a: str, b: str) -> str:
        """Write a + b."""
        return self.value(f"fadd contract {self.real} {a}, {b}")

    def sub(self, a: str, b: str) -> str:
        """Write a - b."""
        return self.value(f"fsub contract {self.real} {a}, {b}")

    def mul(self, a: str, b: str) -> str:
        """Write a b."""
        return self.value(f"fmul contract {self.real} {a}, {b}")

    def neg(self, a: str) -> str:
        """Write -a."""
        return self.value(f"fneg contract {self.real} {a}")

    def inv(self, a: str) -> str:
        """Write 1/a."""
        return self.value(f"fdiv {self.real} {literal(1)}, {a}")

    def abs(self, a: str) -> str:
        """Write |a|."""
        return self.value(f"call {self.real} @llvm.fabs.v{self.lanes}f64({self.real} {a})")

    def sqrt(self, a: str) -> str:
        """Write the square root of a."""
        return self.value(f"call {self.real} @llvm.sqrt.v{self.lanes}f64({self.real} {a})")

    def if_less(self, a: str, b: str, then: str, otherwise: str) -> str:
        """Write the choice of `then` in the lanes where a < b, and of `otherwise` in the rest, as where one is NaN."""
        less = self.value(f"fcmp olt {self.real} {a}, {b}")
        return self.value(f"select <{self.lanes} x i1> {less}, {self.real} {then}, {self.real} {otherwise}")

    # LLVM's own exp and log call the C library once for each lane, which would dominate a cubic equation of state.

    def exp(self, x: str) -> str:
        """Write e^x. It is 0 below LOWEST_EXPONENT, and NaN above HIGHEST_EXPONENT.

        With k the integer nearest to x/ln 2, and r = x - k ln 2, e^x = 2^k e^r. Since |r| <= ln(2)/2, a short series
        gives e^r. Taking ln 2 in two parts keeps r accurate (W. J. Cody and W. Waite, Software Manual for the
        Elementary Functions, Prentice-Hall, 1980).
        """
        k_in_low_bits = self.add(self.mul(x, literal(1 / math.log(2))), literal(ROUNDER))
        k = self.sub(k_in_low_bits, literal(ROUNDER))
        r = self.sub(x, self.mul(k, literal(LN2_HIGH)))
        r = self.sub(r, self.mul(k, literal(LN2_LOW)))
        biased_k = self._integer_operation("add", self._to_bits(k_in_low_bits), EXPONENT_BIAS)
        two_to_the_k = self._from_bits(self._integer_operation("shl", biased_k, FRACTION_BITS))
        result = self.mul(two_to_the_k, self._polynomial(r, EXP_SERIES))
        result = self.if_less(literal(HIGHEST_EXPONENT), x, literal(math.nan), result)
        return self.if_less(x, literal(LOWEST_EXPONENT), literal(0), result)

    def log(self, x: str) -> str:
        """Write ln x. It is NaN unless x is finite and at least 2.2e-308, the least double of full precision.

        The bits of x give x = 2^k m, with m between √½ and √2. Then ln x = k ln 2 + 2 atanh(s), where
        s = (m - 1)/(m + 1) is small enough for a short series.
        """
        bits = self._to_bits(x)
        bits_of_lowest_m = int.from_bytes(struct.pack(">d", math.sqrt(0.5)))
        k = self._integer_operation("ashr", self._integer_operation("sub", bits, bits_of_lowest_m), FRACTION_BITS)
        k_as_exponent = self._integer_operation("shl", k, FRACTION_BITS)
        m = self._from_bits(self.value(f"sub {self.integer} {bits}, {k_as_exponent}"))
        s = self.value(f"fdiv {self.real} {self.sub(m, literal(1))}, {self.add(m, literal(1))}")
        ln_m = self.mul(s, self._polynomial(self.mul(s, s), LOG_SERIES))
        k_ln_2 = self.mul(self.value(f"sitofp {self.integer} {k} to {self.real}"), literal(math.log(2)))
        result = self.if_less(x, literal(math.inf), self.add(k_ln_2, ln_m), literal(math.nan))
        return self.if_less(x, literal(sys.float_info.min), literal(math.nan), result)

    def _polynomial(self, x: str, coefficients: list[float]) -> str:
        """Write Σ coefficients[n] x^n.

        Even and odd powers are summed apart, so that the processor can work on both sums at the same time.
        """
        square = self.mul(x, x)
        even = self._horner(square, coefficients[2::2])
        odd = self._horner(square, coefficients[1::2])
        return self.add(literal(coefficients[0]), self.mul(x, self.add(odd, self.mul(x, even))))

    def _horner(self, x: str, coefficients: list[float]) -> str:
        """Write Σ coefficients[n] x^n by Horner's rule."""
        total = literal(coefficients[-1])
        for coefficient in reversed(coefficients[:-1]):
            total = self.add(self.mul(total, x), literal(coefficient))
        return total

    def _integer_operation(self, op: str, a: str, number: int) -> str:
        """Write LLVM's operation `op` between a vector of integers and a constant."""
        return self.value(f"{op} {self.integer} {a}, splat (i64 {number})")

    def _to_bits(self, x: str) -> str:
        """Read the bits of doubles as integers."""
        return self.value(f"bitcast {self.real} {x} to {self.integer}")

    def _from_bits(self, bits: str) -> str:
        """Read the bits of integers as doubles."""
        return self.value(f"bitcast {self.integer} {bits} to {self.real}")
