"""Q#. A definition is an operation, and a register of bits is an array of results."""

from collections.abc import Iterator, Sequence

from qasmap.base.options import Language
from qasmap.emit.export import ir
from qasmap.emit.export.expressions import calls
from qasmap.emit.export.ir import CREDIT, Exporter, braced, bracketed, words

_RESERVED = words(
    """Adj adjoint and apply as auto body borrow break continue controlled Ctl distribute elif else
    export fail false fixup for function if import in internal intrinsic invert is let mutable
    namespace new newtype not One open operation or PauliI PauliX PauliY PauliZ repeat return self
    set struct true until use while within Zero w Std Circuit Main M Reset ResetAll bits"""
)


def _write(program: ir.Program) -> Iterator[str]:
    yield from (f"// {CREDIT}", "import Std.Convert.IntAsDouble;", "import Std.Math.*;", "")
    for gate in program.definitions:
        formals = [*_typed(gate.parameters, "Double"), *_typed(gate.qubits, "Qubit")]
        yield from _operation(gate.name, formals, "Unit is Adj", list(_lines(gate.body or ())))
        yield ""
    qubits, bits = ([each.name for each in side] for side in (program.qubits, program.bits))
    inputs = _typed(program.inputs, "Double")
    result = _together(["Result[]"] * len(bits)) or "Unit"
    body = [f"mutable {each.name} = [Zero, size = {each.size}];" for each in program.bits]
    body += [*_lines(program.body), f"return {_together(bits) or '()'};"]
    yield from _operation("Circuit", [*inputs, *_typed(qubits, "Qubit[]")], result, body)
    yield ""
    body = [f"use {each.name} = Qubit[{each.size}];" for each in program.qubits]
    body += [f"let bits = Circuit({', '.join([*program.inputs, *qubits])});"]
    body += [*(f"ResetAll({name});" for name in qubits), "return bits;"]
    yield from _operation("Main", inputs, result, body)


def _operation(name: str, formals: list[str], result: str, body: list[str]) -> list[str]:
    return braced(f"operation {name}({', '.join(formals)}) : {result}", body)


def _typed(names: Sequence[str], of: str) -> list[str]:
    return [f"{name} : {of}" for name in names]


def _together(items: Sequence[str]) -> str:
    return items[0] if len(items) == 1 else bracketed(items)


def _lines(nodes: Sequence[ir.Statement]) -> Iterator[str]:
    for node in nodes:
        match node:
            case ir.Call(name, _, _, True):
                yield f"{name};"
            case ir.Call(name, arguments, qubits):
                yield f"{name}({', '.join([*arguments, *qubits])});"
            case ir.Measure(qubit, bit):
                yield f"set {bit.register.name} w/= {bit.place} <- M({qubit});"
            case ir.Reset(qubit):
                yield f"Reset({qubit});"
            case ir.If(test, then, otherwise):
                yield from braced(f"if {_test(test)}", _lines(then), [*_lines(otherwise)])
            case ir.While(test, body):
                yield from braced(f"while {_test(test)}", _lines(body))
            case ir.Repeat(trips, body):
                yield from braced(f"for _ in 1..{trips}", _lines(body))


def _test(test: ir.Test) -> str:
    return test.formula(
        lambda bit, one: f"{bit} == {('Zero', 'One')[one]}", " and ", " or ", "not "
    )


EXPORTER = Exporter(
    Language.QSHARP,
    "Q#",
    ".qs",
    _write,
    _RESERVED,
    {
        "pi": "PI()",
        "integer": "{}.0",
        "pow": "{} ^ {}",
        "exp": "(E() ^ ({}))",
        "floor": "IntAsDouble(Floor({}))",
        "ceiling": "IntAsDouble(Ceiling({}))",
    }
    | calls(sin="Sin", cos="Cos", tan="Tan", sqrt="Sqrt", log="Log")
    | calls(arcsin="ArcSin", arccos="ArcCos", arctan="ArcTan"),
)
