"""Turning plain Python arithmetic on one step into a compiled loop over all steps.

The Python runs once, on `Value`s that write down in LLVM's language what is done to them. Which
entries of a matrix are zero is thereby settled beforehand, and the loop has no branches or indices.
"""

import ctypes
import struct
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from ted_dsl.study.parameter import Floats

LANES = 4  # numbers that one instruction works on
_FLOAT, _VECTOR = "double", f"<{LANES} x double>"
_CACHE_LINE = 8  # numbers
_MOST_LINES_OPTIMISED = 25_000  # beyond this, optimising takes far longer and gains little

Number: TypeAlias = "Value | float"


class Table(NamedTuple):
    """The shape of an array that the loops work on."""

    columns: int
    of_vectors: bool = False
    by_step: bool = True  # or else it has one row, which all steps share


class Step:
    """The body of a loop. `step[table][column]` reads or writes the row that it has reached."""

    def __init__(self, tables: Mapping[str, Table]) -> None:
        self._tables = tables
        self.lines: list[str] = []

    def __getitem__(self, table: str) -> "Cells":
        return Cells(self, table, self._tables[table])

    def write(self, instruction: str, kind: str) -> "Value":
        self.lines.append(f"%v{len(self.lines)} = {instruction}")
        return Value(self, f"%v{len(self.lines) - 1}", kind)

    def value(self, number: Number) -> "Value":
        if isinstance(number, Value):
            return number
        return Value(self, "0x" + struct.pack(">d", number).hex(), _FLOAT)

    def vector(self, numbers: Sequence[Number]) -> "Value":
        vector = Value(self, "poison", _VECTOR)
        for lane, number in enumerate(numbers):
            vector = self.write(
                f"insertelement {vector}, {self.value(number)}, i32 {lane}", _VECTOR
            )
        return vector

    def paragraph(self) -> None:
        """The compiler's time grows faster than the length of a paragraph."""
        self.lines.append(f"br label %p{len(self.lines)}\np{len(self.lines)}:")


class Value:
    """A number, or a vector of `LANES` numbers, that is known only when the loop runs."""

    def __init__(self, step: Step, name: str, kind: str) -> None:
        self._step, self._name, self._kind = step, name, kind

    def __str__(self) -> str:
        return f"{self._kind} {self._name}"

    def __add__(self, other: Number) -> "Value":
        return self if other == 0 else self._with("fadd contract", other)

    def __sub__(self, other: Number) -> "Value":
        return self if other == 0 else self._with("fsub contract", other)

    def __rsub__(self, other: float) -> "Value":
        return -self + other

    def __mul__(self, other: Number) -> "Value":
        return self if other == 1 else -self if other == -1 else self._with("fmul contract", other)

    def __neg__(self) -> "Value":
        return self._step.write(f"fneg {self}", self._kind)

    __radd__, __rmul__ = __add__, __mul__

    def __getitem__(self, lane: int) -> "Value":
        return self._step.write(f"extractelement {self}, i32 {lane}", _FLOAT)

    def inverse(self) -> "Value":
        return self._step.value(1.0)._with("fdiv", self)

    def at_least(self, other: Number) -> "Value":
        one, two = self._alike(other)
        is_more = self._step.write(f"fcmp ogt {one}, {two._name}", one._kind.replace(_FLOAT, "i1"))
        return self._step.write(f"select {is_more}, {one}, {two}", one._kind)

    def _with(self, operation: str, other: Number) -> "Value":
        one, two = self._alike(other)
        return self._step.write(f"{operation} {one}, {two._name}", one._kind)

    def _alike(self, other: Number) -> Sequence["Value"]:
        """Beside a vector, a number stands for all its lanes."""
        pair = self, self._step.value(other)
        if pair[0]._kind == pair[1]._kind:
            return pair
        return [v if v._kind == _VECTOR else self._step.vector([v] * LANES) for v in pair]


class Cells:
    """One step's row of a table. Columns beyond its end are those of the next step."""

    def __init__(self, step: Step, name: str, table: Table) -> None:
        self._step, self._name, self._kind = step, name, _VECTOR if table.of_vectors else _FLOAT

    def __getitem__(self, column: int) -> Value:
        return self._step.write(f"load {self._kind}, {self._place(column)}", self._kind)

    def __setitem__(self, column: int, number: Number) -> None:
        self._step.lines.append(f"store {self._step.value(number)}, {self._place(column)}")

    def _place(self, column: int) -> Value:
        instruction = f"getelementptr {self._kind}, ptr %{self._name}.row, i64 {column}"
        return self._step.write(instruction, "ptr")


class Loop(NamedTuple):
    body: Callable[[Step], None]
    backward: bool = False


class Compiled:
    """Loops as machine code for this processor. They run beside other threads."""

    def __init__(self, tables: Mapping[str, Table], loops: Mapping[str, Loop]) -> None:
        from llvmlite import binding  # here, so that a failure to load is one to compile

        # Where the system forbids such code, running it would end the process.
        binding.check_jit_execution()
        self._tables = tables
        text = "\n".join(_function(name, loop, tables) for name, loop in loops.items())
        binding.initialize_native_target()
        binding.initialize_native_asmprinter()
        machine = binding.Target.from_triple(binding.get_process_triple()).create_target_machine(
            binding.get_host_cpu_name(),
            binding.get_host_cpu_features().flatten(),
            opt=int(text.count("\n") <= _MOST_LINES_OPTIMISED),
            jit=True,
        )
        self._engine = binding.create_mcjit_compiler(binding.parse_assembly(text), machine)
        self._engine.finalize_object()
        signature = ctypes.CFUNCTYPE(None, ctypes.c_int64, *[ctypes.c_void_p] * len(tables))
        self._loops = {name: signature(self._engine.get_function_address(name)) for name in loops}

    def for_steps(self, steps: int) -> tuple[dict[str, Floats], Callable[[str], None]]:
        """Tables of zeros, with a spare row after the last step; and what runs a loop on them."""
        shapes = {name: (1 + steps * t.by_step, _width(t)) for name, t in self._tables.items()}
        arrays, rest = {}, np.zeros(sum(rows * n + _CACHE_LINE for rows, n in shapes.values()))
        for name, (rows, width) in shapes.items():
            rest = rest[-(rest.ctypes.data // rest.itemsize) % _CACHE_LINE :]
            arrays[name], rest = rest[: rows * width].reshape(rows, width), rest[rows * width :]
        pointers = [array.ctypes.data_as(ctypes.c_void_p) for array in arrays.values()]
        return arrays, lambda loop: self._loops[loop](steps, *pointers)


def _width(table: Table) -> int:
    return table.columns * (LANES if table.of_vectors else 1)


def _function(name: str, loop: Loop, tables: Mapping[str, Table]) -> str:
    step = Step(tables)
    for table, shape in tables.items():
        first = step.write(f"mul i64 %step, {_width(shape) * shape.by_step}", "i64")
        step.lines.append(f"%{table}.row = getelementptr double, ptr %{table}, {first}")
    loop.body(step)
    body = "\n".join(step.lines)
    return f"""define void @{name}(i64 %steps, {", ".join(f"ptr noalias %{t}" for t in tables)}) {{
    entry:
      br label %body
    body:
      %done = phi i64 [0, %entry], [%following, %again]
      %following = add i64 %done, 1
      %step = {"sub i64 %steps, %following" if loop.backward else "add i64 %done, 0"}
      {body}
      br label %again
    again:
      %more = icmp slt i64 %following, %steps
      br i1 %more, label %body, label %end
    end:
      ret void
    }}"""
