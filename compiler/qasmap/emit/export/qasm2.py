"""OpenQASM 2, with only the gates that the specification's `qelib1.inc` has."""

from collections.abc import Iterator, Sequence

from qasmap.base.options import Language
from qasmap.base.problems import Span
from qasmap.circuit.gates import EXTENSIONS
from qasmap.emit.export.program import (
    CREDIT,
    Barrier,
    Call,
    Definition,
    If,
    Measure,
    Program,
    Reset,
    Step,
    Target,
    Test,
    While,
    bracketed,
    indented,
    measurements,
    words,
)
from qasmap.emit.export.spelling import COMMON, calls
from qasmap.syntax.dialect import KEYWORDS, Dialect

# `if` compares a whole register with one number, so any other test takes one for each that passes.
_WIDEST_LISTED = 6


def _write(program: Program) -> Iterator[str]:
    yield from ("OPENQASM 2.0;", f"// {CREDIT}", 'include "qelib1.inc";', "")
    for each in program.definitions:
        yield from definition(each)
    yield from (f"qreg {each.name}[{each.size}];" for each in program.qubits)
    yield from (f"creg {each.name}[{each.size}];" for each in program.bits)
    yield ""
    yield from _lines(program.body)


def definition(gate: Definition) -> list[str]:
    head = f"{gate.name}{bracketed(gate.parameters)} {', '.join(gate.qubits)}"
    if gate.body is None:
        return [f"opaque {head};", ""]
    return [f"gate {head} {{", *indented(map(statement, gate.body)), "}", ""]


def statement(step: Step) -> str:
    """Both versions write these alike."""
    match step:
        case Measure(qubit, bit):
            return f"measure {qubit} -> {bit};"
        case Reset(qubit):
            return f"reset {qubit};"
        case Barrier(qubits):
            return f"barrier {', '.join(qubits)};"
    assert isinstance(step, Call)
    return f"{step.name}{bracketed(step.arguments)} {', '.join(step.qubits)};"


def _lines(
    steps: Sequence[Step], tests: Sequence[Test] = (), guards: Sequence[str] = ("",)
) -> Iterator[str]:
    for step in steps:
        if isinstance(step, While):
            raise TARGET.refusal(step.span, "a 'while' loop")
        if isinstance(step, If):
            for test, body in ((step.test, step.then), (step.test.opposite, step.otherwise)):
                if body:
                    inner = _guards([*tests, test], step.span)
                    is_last = not tests and not step.otherwise and len(inner) == len(body) == 1
                    _refuse_changes(test, [] if is_last and type(body[0]) is Measure else body)
                    yield from _lines(body, [*tests, test], inner)
        elif isinstance(step, Barrier):
            yield statement(step)
        else:
            yield from (guard + statement(step) for guard in guards)


def _refuse_changes(test: Test, body: Sequence[Step]) -> None:
    """Every line makes the test again."""
    for each in measurements(body):
        if each.bit.register == test.bits[0].register:
            raise TARGET.refusal(each.span, "a measurement into the register that its branch tests")


def _guards(tests: Sequence[Test], span: Span) -> list[str]:
    register = tests[0].bits[0].register
    if any(bit.register != register for test in tests for bit in test.bits):
        raise TARGET.refusal(span, "a test of more than one register")
    exact = next((each for each in tests if each.whole_register and not each.is_negated), None)
    if not exact and register.size > _WIDEST_LISTED:
        what = f"a test other than '==' of a register with more than {_WIDEST_LISTED} bits"
        raise TARGET.refusal(span, what)
    values = exact.values if exact else range(2**register.size)
    passing = (value for value in values if all(_passes(test, value) for test in tests))
    return [f"if({register.name}=={value}) " for value in passing]


def _passes(test: Test, register: int) -> bool:
    value = sum((register >> bit.place & 1) << place for place, bit in enumerate(test.bits))
    return (value in test.values) != test.is_negated


TARGET = Target(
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
