"""Adds integers, loops and branches to the engine's writer of LLVM assembly, for `recursion_code`.

Every method appends instructions, and returns the names of their results. A *real* is a vector of floating-point
numbers, with one *lane* for each of several neighbouring nodes. An *integer* is one 64-bit number.
"""

from collections.abc import Callable, Sequence

from regress.engine.codegen import Writer

Reals = Sequence[str]
Integer = str | int


class ControlFlowWriter(Writer):
    """A writer of LLVM assembly whose loops and branches carry reals."""

    _current_block: str

    def label(self, name: str) -> None:
        """Start a basic block."""
        self.line(f"{name}:")
        self._current_block = name

    def integer_op(self, operation: str, a: Integer, b: Integer) -> str:
        """Apply an LLVM instruction, such as ``add`` or ``shl``, to two integers."""
        return self.value(f"{operation} i64 {a}, {b}")

    def integer_min(self, a: Integer, b: Integer) -> str:
        """Take the smaller of two integers."""
        return self.value(f"call i64 @llvm.smin.i64(i64 {a}, i64 {b})")

    def integer_if(self, condition: str, then: Integer, otherwise: Integer) -> str:
        """Choose between two integers."""
        return self.value(f"select i1 {condition}, i64 {then}, i64 {otherwise}")

    def broadcast(self, integer: str) -> str:
        """Make a real that has an integer in every lane."""
        number = self.value(f"sitofp i64 {integer} to double")
        first_lane = self.value(f"insertelement {self.real} poison, double {number}, i32 0")
        mask = f"<{self.lanes} x i32> zeroinitializer"
        return self.value(f"shufflevector {self.real} {first_lane}, {self.real} poison, {mask}")

    def largest_lane(self, real: str) -> str:
        """Take the largest lane of a real, as an integer."""
        largest = self.value(f"call nnan double @llvm.vector.reduce.fmax.v{self.lanes}f64({self.real} {real})")
        return self.value(f"fptosi double {largest} to i64")

    def smaller(self, a: str, b: str) -> str:
        """Take the smaller of two reals in each lane."""
        return self.if_less(a, b, a, b)

    def offset_pointer(self, pointer: str, offset: str) -> str:
        """Move a pointer by a number of floating-point numbers."""
        return self.value(f"getelementptr double, ptr {pointer}, i64 {offset}")

    def load_real(self, pointer: str) -> str:
        """Read a real from an address that need not be aligned to a whole vector."""
        return self.value(f"load {self.real}, ptr {pointer}, align 8")

    def store_real(self, real: str, pointer: str) -> None:
        """Write a real to an address that need not be aligned to a whole vector."""
        self.line(f"store {self.real} {real}, ptr {pointer}, align 8")

    def repeat(self, stop: Integer, body: Callable[[str], None], stride: int = 1) -> None:
        """Write a loop from zero to below `stop`. `body` writes its instructions, given the counter."""

        def carrying_nothing(counter: str, nothing: Reals) -> Reals:
            """Write the body, and pass on the empty list of carried values."""
            body(counter)
            return nothing

        self.accumulate(stop, [], carrying_nothing, stride)

    def accumulate(self, stop: Integer, initial: Reals, body: Callable[[str, Reals], Reals], stride: int = 1) -> Reals:
        """Write a loop from zero to below `stop` that carries reals from pass to pass, and return their last values.

        `body` writes its instructions, given the counter and the carried values, and returns their successors.
        """
        name = f"loop{len(self.lines)}"
        block_before = self._current_block
        counter = f"%{name}.n"
        carried = [f"%{name}.{i}" for i in range(len(initial))]
        self.line(f"br label %{name}")
        self.label(name)
        # The phi instructions name results of the body, so their place is kept until that is written.
        place_of_phis = len(self.lines)
        self.line("")
        goes_on = self.value(f"icmp slt i64 {counter}, {stop}")
        self.line(f"br i1 {goes_on}, label %{name}.body, label %{name}.end")
        self.label(f"{name}.body")
        successors = body(counter, carried)
        next_counter = self.integer_op("add", counter, stride)
        self.line(f"br label %{name}")

        phis = [
            f"{value} = phi {self.real} [{first}, %{block_before}], [{successor}, %{self._current_block}]"
            for value, first, successor in zip(carried, initial, successors, strict=True)
        ]
        phis.append(f"{counter} = phi i64 [0, %{block_before}], [{next_counter}, %{self._current_block}]")
        self.lines[place_of_phis] = "\n".join(phis)
        self.label(f"{name}.end")
        return carried

    def if_any_less(self, a: str, b: str, then: Callable[[], Reals], otherwise: Reals) -> Reals:
        """Write a branch. If a < b in any lane, the results are those that `then` writes; if not, `otherwise`."""
        name = f"if{len(self.lines)}"
        block_before = self._current_block
        less = self.value(f"fcmp olt {self.real} {a}, {b}")
        any_less = self.value(f"call i1 @llvm.vector.reduce.or.v{self.lanes}i1(<{self.lanes} x i1> {less})")
        self.line(f"br i1 {any_less}, label %{name}, label %{name}.end")
        self.label(name)
        results = then()
        block_inside = self._current_block
        self.line(f"br label %{name}.end")
        self.label(f"{name}.end")
        return [
            self.value(f"phi {self.real} [{new}, %{block_inside}], [{old}, %{block_before}]")
            for new, old in zip(results, otherwise, strict=True)
        ]
