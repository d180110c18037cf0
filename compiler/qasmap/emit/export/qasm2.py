"""OpenQASM 2, with only the gates that the specification's `qelib1.inc` has."""

from collections.abc import Iterator, Sequence

from qasmap.base.options import Language
from qasmap.base.problems import Span
from qasmap.circuit.gates import EXTENSIONS
from qasmap.emit.export import ir
from qasmap.emit.export.expressions import COMMON, calls
from qasmap.emit.export.ir import CREDIT, Exporter, braced, bracketed, measurements, words
from qasmap.syntax.dialect import KEYWORDS, Dialect

# `if` compares a whole register with one number, so any other test takes one for each that passes.
_WIDEST_LISTED = 6


def _write(program: ir.Program) -> Iterator[str]:
    yield from ("OPENQASM 2.0;", f"// {CREDIT}", 'include "qelib1.inc";', "")
    for each in program.definitions:
        yield from definition(each)
    yield from (f"qreg {each.name}[{each.size}];" for each in program.qubits)
    yield from (f"creg {each.name}[{each.size}];" for each in program.bits)
    yield ""
    yield from _lines(program.body)


def definition(gate: ir.Definition) -> list[str]:
    head = f"{gate.name}{bracketed(gate.parameters)} {', '.join(gate.qubits)}"
    if gate.body is None:
        return [f"opaque {head};", ""]
    return [*braced(f"gate {head}", map(statement, gate.body)), ""]


def statement(node: ir.Statement) -> str:
    """A statement that is not a block, which both versions of OpenQASM write alike."""
    match node:
        case ir.Measure(qubit, bit):
            return f"measure {qubit} -> {bit};"
        case ir.Reset(qubit):
            return f"reset {qubit};"
        case ir.Barrier(qubits):
            return f"barrier {', '.join(qubits)};"
    assert isinstance(node, ir.Call)
    return f"{node.name}{bracketed(node.arguments)} {', '.join(node.qubits)};"


def _lines(
    nodes: Sequence[ir.Statement], tests: Sequence[ir.Test] = (), guards: Sequence[str] = ("",)
) -> Iterator[str]:
    for node in nodes:
        if isinstance(node, ir.While):
            raise EXPORTER.refusal(node.span, "a 'while' loop")
        if isinstance(node, ir.If):
            for test, body in ((node.test, node.then), (node.test.opposite, node.otherwise)):
                if body:
                    inner = _guards([*tests, test], node.span)
                    is_last = not tests and not node.otherwise and len(inner) == len(body) == 1
                    _refuse_changes(test, [] if is_last and type(body[0]) is ir.Measure else body)
                    yield from _lines(body, [*tests, test], inner)
        elif isinstance(node, ir.Barrier):
            yield statement(node)
        else:
            yield from (guard + statement(node) for guard in guards)


def _refuse_changes(test: ir.Test, body: Sequence[ir.Statement]) -> None:
    """Refuse a branch that measures into its own test, since every line repeats that test."""
    for each in measurements(body):
        if each.bit.register == test.bits[0].register:
            raise EXPORTER.refusal(
                each.span, "a measurement into the register that its branch tests"
            )


def _guards(tests: Sequence[ir.Test], span: Span) -> list[str]:
    register = tests[0].bits[0].register
    if any(bit.register != register for test in tests for bit in test.bits):
        raise EXPORTER.refusal(span, "a test of more than one register")
    exact = next((each for each in tests if each.whole_register and not each.is_negated), None)
    if not exact and register.size > _WIDEST_LISTED:
        what = f"a test other than '==' of a register with more than {_WIDEST_LISTED} bits"
        raise EXPORTER.refusal(span, what)
    values = exact.values if exact else range(2**register.size)
    passing = (value for value in values if all(_passes(test, value) for test in tests))
    return [f"if({register.name}=={value}) " for value in passing]


def _passes(test: ir.Test, register: int) -> bool:
    value = sum((register >> bit.place & 1) << place for place, bit in enumerate(test.bits))
    return (value in test.values) != test.is_negated


EXPORTER = Exporter(
    Language.QASM2,
    "OpenQASM 2",
    ".qasm",
    _write,
    KEYWORDS[Dialect.QASM2]
    | words("asin acos atan delay")
    | {gate.name for gate in EXTENSIONS["qelib1.inc"]},
    {"pi": "pi", "pow": "{} ^ {}"} | calls(**COMMON, log="ln"),
    keeps_loop=lambda _body: False,
    delay="delay({})",
    declares_delay=True,
    has_inputs=False,
    has_barriers=True,
    has_opaque_gates=True,
    starts_in_lower_case=True,
)
