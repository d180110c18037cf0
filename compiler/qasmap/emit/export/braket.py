"""A program for a chip on Amazon Braket: its gates on physical qubits, and then the measurements.

The chips take no definitions, includes or control flow, and only one register of bits.
"""

from collections.abc import Iterator
from itertools import accumulate

from qasmap.base.options import Language
from qasmap.circuit.vendors import BRAKET
from qasmap.emit.export import ir
from qasmap.emit.export.expressions import COMMON, calls
from qasmap.emit.export.ir import CREDIT, Exporter, indented, words
from qasmap.semantics.library import CONSTANTS, FUNCTIONS
from qasmap.syntax.dialect import KEYWORDS, Dialect


def _write(program: ir.Program) -> Iterator[str]:
    gates, measured = _gates_and_measurements(program)
    sizes = [each.size for each in program.bits]
    starts = dict(zip(program.bits, accumulate([0, *sizes]), strict=False))
    # Of two measurements into one bit, nothing can have read the first.
    qubits = {starts[each.bit.register] + each.bit.place: each.qubit for each in measured}
    yield from ("OPENQASM 3.0;", f"// {CREDIT}")
    yield from (f"input float {name};" for name in program.inputs)
    if qubits:
        yield f"bit[{sum(sizes)}] b;"
    if program.chip.is_native and gates:
        yield from ("#pragma braket verbatim", "box {", *indented(gates), "}")
    else:
        yield from gates
    yield from (f"b[{bit}] = measure {qubit};" for bit, qubit in sorted(qubits.items()))


def _gates_and_measurements(program: ir.Program) -> tuple[list[str], list[ir.Measure]]:
    gates, measured = [], dict[str, ir.Measure]()
    for node in program.body:
        if isinstance(node, ir.If | ir.While):
            raise EXPORTER.refusal(node.span, "a test of measured bits")
        assert isinstance(node, ir.Call | ir.Measure)
        qubits = node.qubits if isinstance(node, ir.Call) else [node.qubit]
        for earlier in filter(None, map(measured.get, qubits)):
            raise EXPORTER.refusal(earlier.span, "a measurement of a qubit that is used again")
        if isinstance(node, ir.Measure):
            measured[node.qubit] = node
        else:
            gates.append(f"{node.name} {', '.join(qubits)};")
    return gates, list(measured.values())


EXPORTER = Exporter(
    Language.BRAKET,
    "Amazon Braket",
    ".qasm",
    _write,
    KEYWORDS[Dialect.QASM3].union(
        CONSTANTS[Dialect.QASM3], FUNCTIONS[Dialect.QASM3], BRAKET, words("b")
    ),
    {"pow": "{} ** {}"} | calls(**COMMON, log="log"),
    keeps_loop=lambda _body: False,
    qubit="${number}",
    has_definitions=False,
    has_resets=False,
)
