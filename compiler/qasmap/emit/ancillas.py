"""The edits that leave a file without ancillas and oracles, once their calls are written out."""

from collections.abc import Iterator

from qasmap.base.problems import Code, ProblemError, Span
from qasmap.emit.edits import Edit, after_line, removal
from qasmap.emit.statements import Style
from qasmap.semantics import Analysis


def ancilla_removal_edits(source: Analysis, first_call: Span) -> Iterator[Edit]:
    """Remove the definitions of such gates, and declare the register that they share."""
    text, registers = source.text, source.circuit.qubit_registers
    symbols = (source.symbols[gate.name] for gate in source.defined_gates if gate.is_inlined)
    remnants = source.remnants
    for span in {source.declared_by(symbol) for symbol in symbols}:
        if span.start in source.circuit.spans[:, 0] or any(each.span == span for each in registers):
            message = "this file has qubits or operations too, so its gates cannot be inlined"
            raise ProblemError(span, Code.UNSUPPORTED, message)
        yield Edit(span, remnants[span]) if remnants[span] else removal(text, span)
    if (shared := registers[-1]).name not in source.symbols:
        if first_call.start < shared.span.end:
            message = "to inline this, declare every register before it: its ancillas come last"
            raise ProblemError(first_call, Code.UNSUPPORTED, message)
        line_break = Style.of(text, source.dialect).line_break
        yield after_line(text, shared.span.end, [f"qreg {shared.name}[{shared.size}];"], line_break)
