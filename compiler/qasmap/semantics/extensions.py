"""staq's additions to OpenQASM 2: `ancilla` and `dirty ancilla` in a gate's body, and `oracle`."""

from qasmap.base.limits import MAX_QUBITS
from qasmap.base.problems import Code, ProblemError
from qasmap.base.source import Source
from qasmap.base.words import counted
from qasmap.circuit.operation import Ancilla
from qasmap.semantics.budget import TOO_MANY_QUBITS
from qasmap.semantics.context import Context
from qasmap.semantics.expressions import whole_number
from qasmap.semantics.symbols import Qubits, SymbolKind
from qasmap.syntax import nodes
from qasmap.synthesis.oracles import OracleError, synthesize_oracle

_SUFFIXES = (".v", ".sv")


def ancilla(context: Context, statement: nodes.Ancilla) -> None:
    pool, name = context.pool, statement.name
    assert pool is not None
    count = whole_number(context, statement.size)
    if pool.members.stop + count > MAX_QUBITS:
        raise ProblemError(statement.span, Code.TOO_WIDE, TOO_MANY_QUBITS)
    context.writer.budget.spend(members=count)
    kind = Ancilla.DIRTY if statement.is_dirty else Ancilla.CLEAN
    members = [pool.add(f"{name.text}_{number}", kind) for number in range(count)]
    context.declare(name, SymbolKind.GATE_QUBIT, statement, qubits=Qubits(members, is_array=True))


def logic(context: Context, statement: nodes.Logic, verilog: Source) -> None:
    """Write an oracle's body, synthesized from its Verilog."""
    pool, path, span = context.pool, statement.path.text[1:-1], statement.span
    assert pool is not None
    # By its real name, so that no error can quote another kind of file through a link.
    if not verilog.name.lower().endswith(_SUFFIXES):
        raise ProblemError(span, Code.TYPE, "an oracle's file must be Verilog, named .v or .sv")
    oracle = synthesize_oracle(verilog.text, verilog.name.lower().endswith(".sv"))
    if isinstance(oracle, OracleError):
        location = f"{path}:{oracle.line}" if oracle.line else path
        raise ProblemError(span, Code.TYPE, f"{location}: {oracle}")
    if (given := pool.members.start) != (needed := oracle.inputs + oracle.outputs):
        roles = f"{oracle.inputs} for its inputs, then {oracle.outputs} for its outputs"
        message = f"{path} needs {counted(needed, 'qubit')} ({roles}), not {given}"
        raise ProblemError(span, Code.TYPE, message)
    for number in range(oracle.ancillas):
        pool.add(f"ancilla_{number}", Ancilla.CLEAN)
    for instruction, qubits, _ in oracle.body:
        context.writer.add(instruction, [qubits])
