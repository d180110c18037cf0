"""A circuit in another language. Each language is a module that lays out a `Program`."""

from qasmap.base.options import Language
from qasmap.emit.export import braket, cirq, projectq, qasm2, qasm3, qsharp, quil
from qasmap.emit.export.ir import Chip, Exporter
from qasmap.emit.export.translation import translate
from qasmap.emit.fixes import standardize
from qasmap.semantics import Analysis
from qasmap.syntax import Dialect

EXPORTERS: dict[Language, Exporter] = {
    module.EXPORTER.language: module.EXPORTER
    for module in (qasm2, qasm3, quil, projectq, qsharp, cirq, braket)
}


def export(source: Analysis, language: Language, chip: Chip) -> str:
    """Raises `ProblemError` at the first line that cannot be written in `language`."""
    if language is Language.QASM3 and source.dialect is Dialect.QASM3 and not source.tree.is_braket:
        return standardize(source, source.read_again).text
    exporter = EXPORTERS[language]
    return "".join(line + "\n" for line in exporter.write(translate(source, exporter, chip)))
