"""Checking a gate call against the gate's signature."""

from functools import partial

from qasmap.circuit import Instruction
from qasmap.problems import Code, ProblemError
from qasmap.semantics.context import Context, unsupported
from qasmap.semantics.expressions import parameter
from qasmap.semantics.symbols import SymbolKind
from qasmap.syntax.nodes import GateCall


def called_instruction(context: Context, call: GateCall) -> Instruction:
    if call.modifiers:
        raise unsupported(call.modifiers[0], "gate modifiers are")
    if call.duration:
        raise unsupported(call.duration, "a gate's duration is")
    if call.name.text == "gphase" and "gphase" not in context.scope.symbols:
        raise unsupported(call.name, "gphase is")
    gate = context.resolve(call.name, SymbolKind.GATE).gate
    assert gate is not None
    for noun, wanted, given in (
        ("parameter", gate.parameters, call.arguments),
        ("qubit", gate.qubits, call.operands),
    ):
        if len(wanted) != len(given):
            count = f"{len(wanted)} {noun}{'' if len(wanted) == 1 else 's'}"
            raise ProblemError(
                call.span, Code.TYPE, f"'{gate.name}' takes {count}, not {len(given)}"
            )
    return gate(*context.each(partial(parameter, context), call.arguments))
