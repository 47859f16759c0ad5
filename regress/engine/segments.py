"""LLVM assembly for programs that would need too much of the stack as one function.

A function keeps on the stack whatever does not fit in the processor's registers. For 50 components that comes to
megabytes, whereas a thread may have only 512 kB, and an overflow ends the process without a message. Such a program is
cut into short functions, called *segments*, which run one after another. A value that passes from one segment to
another goes through a *slot* in a scratch array on the heap. The stack that is needed then does not grow with the
program.
"""

import itertools
from collections.abc import Iterable

from regress.engine.codegen import Writer, literal
from regress.engine.graph import MARKERS, Node
from regress.engine.program import Program, operands

# The most vectors that one function should keep on the stack. The widest vectors have 64 bytes, so this is 128 kB.
STACK_VECTORS = 2048

SEGMENT_ARGUMENTS = "ptr noalias %top, i64 %columns, ptr noalias %uniforms, ptr noalias %scratch"


def most_live_values(program: Program) -> int:
    """Count the most values that are live at one time, which means calculated and still needed.

    This estimates the stack, in vectors, that the program needs as one optimised function.
    """
    order = [*program.uniforms, *program.loads.values(), *program.before]
    loop_start = len(order)
    order += [variable.symbol for variable in program.carried]
    order += program.loop
    loop_end = len(order)
    order += program.after
    end = len(order)

    first_needed = {node.index: position for position, node in enumerate(order)}
    last_needed = dict(first_needed)
    # LLVM calculates what is the same for all points only once, and holds it from start to end.
    shared = {node.index for node in program.uniforms}
    for position, node in enumerate(order):
        varying = [operand for operand in operands(node) if operand.value is None]
        if varying and all(operand.index in shared for operand in varying):
            shared.add(node.index)
            continue
        for operand in varying:
            if operand.index in shared:
                first_needed[operand.index] = 0
                last_needed[operand.index] = end
            elif first_needed[operand.index] < loop_start <= position < loop_end:
                last_needed[operand.index] = loop_end  # the next pass needs it again
            else:
                last_needed[operand.index] = max(last_needed[operand.index], position)
    for variable in program.carried:
        last_needed[variable.first.index] = max(last_needed[variable.first.index], loop_start)
        last_needed[variable.following.index] = max(last_needed[variable.following.index], loop_end)
    for node in program.stores.values():
        last_needed[node.index] = end

    changes = [0] * (end + 1)
    for index, first in first_needed.items():
        changes[first] += 1
        changes[last_needed[index]] -= 1
    return max(itertools.accumulate(changes))


def segmented_assembly(program: Program, lanes: int) -> tuple[str, int]:
    """Write a program as many short LLVM functions, and one that calls them.

    Parameters
    ----------
    program : Program
        What to calculate.
    lanes : int
        The number of points in a vector.

    Returns
    -------
    text : str
        The function `run(table, columns, uniforms, passes, scratch)`, which does what that of `codegen.assembly` does.
    scratch_size : int
        The number of doubles that `scratch` must hold.
    """
    segments = _Segments(program, lanes)
    main = Writer(lanes)
    main.line("define void @run(ptr %table, i64 %columns, ptr %uniforms, i64 %passes, ptr %scratch) {")
    main.begin_block()

    for row, node in program.loads.items():
        segments.load_row(row, node)
    segments.calculate(program.before)
    for variable in program.carried:
        segments.save(variable.first, segments.slot_of(variable.symbol))
    segments.call_from(main)
    main.line("br label %loop")

    main.line("loop: %pass = phi i64 [1, %block], [%next_pass, %advance]")
    again_slot = segments.new_slot()
    segments.calculate(program.loop)
    segments.save(program.again, again_slot)
    segments.call_from(main)
    again = main.load_vector(main.value(_slot_address(main, again_slot)))
    main.end_pass(again, repeat_at="advance")

    # One variable's next value may be the present value of another, so all are set aside before any is replaced.
    main.line("advance:")
    spare_slots = [segments.new_slot() for _ in program.carried]
    for variable, spare in zip(program.carried, spare_slots, strict=True):
        segments.save(variable.following, spare)
    for variable, spare in zip(program.carried, spare_slots, strict=True):
        segments.copy(spare, segments.slot_of(variable.symbol))
    segments.call_from(main)
    main.line("br label %loop")

    main.line("finish:")
    segments.calculate(program.after)
    for row, node in program.stores.items():
        segments.store_row(row, node)
    segments.call_from(main)
    main.end_block()

    return "\n".join([*main.lines, *segments.definitions()]), segments.slot_count * lanes


class _Segments:
    """Writes operations into a series of segments, and passes values between these through slots.

    A segment has at most about STACK_VECTORS instructions, so it cannot have more values than that to keep.
    """

    def __init__(self, program: Program, lanes: int) -> None:
        self.slot_count = 0
        self._lanes = lanes
        self._writers = [Writer(lanes)]  # one for each segment; the last is being written
        self._called = 0  # how many of the segments have their call
        self._uniform_positions = {node.index: position for position, node in enumerate(program.uniforms)}
        self._slots = {variable.symbol.index: self.new_slot() for variable in program.carried}
        self._origins: dict[int, tuple[Writer, int]] = {}  # the segment and line where each node is calculated

    def new_slot(self) -> int:
        """Reserve a place for one vector in the scratch array."""
        self.slot_count += 1
        return self.slot_count - 1

    def slot_of(self, node: Node) -> int:
        """Return the slot that holds a node. If it has none yet, make the segment that calculates it store it."""
        if node.index not in self._slots:
            slot = self.new_slot()
            self._slots[node.index] = slot
            origin, line = self._origins[node.index]
            origin.lines[line] += f"\n%slot{slot} = {_slot_address(origin, slot)}"
            origin.lines[line] += f"\nstore {origin.real} {origin.names[node.index]}, ptr %slot{slot}, align 8"
        return self._slots[node.index]

    def load_row(self, row: int, symbol: Node) -> None:
        """Read the value of a symbol from a row of the table."""
        out = self._writer_with_room()
        out.names[symbol.index] = out.load_vector(out.address(row))
        self._origins[symbol.index] = (out, len(out.lines) - 1)

    def store_row(self, row: int, node: Node) -> None:
        """Write the value of a node to a row of the table."""
        out = self._writer_with_room()
        out.store_vector(self._fetch(out, node), out.address(row))

    def calculate(self, nodes: Iterable[Node]) -> None:
        """Write the operations of these nodes. Constants and markers need none."""
        for node in nodes:
            if node.value is None and node.op not in MARKERS:
                out = self._writer_with_room()
                for operand in node.args:
                    out.names[operand.index] = self._fetch(out, operand)
                out.nodes([node])
                self._origins[node.index] = (out, len(out.lines) - 1)

    def save(self, node: Node, slot: int) -> None:
        """Write the value of a node to a slot."""
        out = self._writer_with_room()
        out.store_vector(self._fetch(out, node), out.value(_slot_address(out, slot)))

    def copy(self, source: int, target: int) -> None:
        """Copy one slot to another."""
        out = self._writer_with_room()
        vector = out.load_vector(out.value(_slot_address(out, source)))
        out.store_vector(vector, out.value(_slot_address(out, target)))

    def call_from(self, main: Writer) -> None:
        """End the current segment, and make `main` call all those that were written since the last such call."""
        for number in range(self._called, len(self._writers)):
            main.line(f"call void @segment{number}({SEGMENT_ARGUMENTS})")
        self._called = len(self._writers)
        self._writers.append(Writer(self._lanes))

    def definitions(self) -> list[str]:
        """Return the lines of assembly of all the segments that are called."""
        lines = []
        for number, writer in enumerate(self._writers[: self._called]):
            lines.append(f"define internal void @segment{number}({SEGMENT_ARGUMENTS}) noinline {{")
            lines.extend(writer.lines)
            lines.append("ret void }")
        return lines

    def _writer_with_room(self) -> Writer:
        """Return the writer of the current segment, or of a new one if that is full."""
        if len(self._writers[-1].lines) >= STACK_VECTORS:
            self._writers.append(Writer(self._lanes))
        return self._writers[-1]

    def _fetch(self, out: Writer, node: Node) -> str:
        """Return the name of a node's value in the segment `out`, and load the value first if it is not there."""
        while node.op in MARKERS:
            node = node.args[0]
        if node.value is not None:
            return literal(node.value)
        if node.index not in out.names:
            if node.index in self._uniform_positions:
                out.names[node.index] = out.uniform(self._uniform_positions[node.index])
            else:
                out.names[node.index] = out.load_vector(out.value(_slot_address(out, self.slot_of(node))))
        return out.names[node.index]


def _slot_address(out: Writer, slot: int) -> str:
    """Return the instruction that gives the address of a slot."""
    return f"getelementptr {out.real}, ptr %scratch, i64 {slot}"
