"""All that an analysis says, in a form that two analyses of one text must agree on."""

from dataclasses import fields, is_dataclass

from qasmap.base.problems import Span
from qasmap.circuit import Gate
from qasmap.circuit.classical import Load
from qasmap.circuit.operation import Origin
from qasmap.semantics import Symbol


def summary(analysis, with_values=True):
    identities = {}

    def plain(value):
        """Gates and variables get numbers, so that telling them apart is compared too."""
        match value:
            case Gate() if value in identities:
                return identities[value]
            case Gate():
                identities[value] = len(identities)
                return value.name, plain((value.body, value.phase, value.ancillas, value.qubits))
            case Load(name=""):
                return "a stand-in after an error"
            case Load():
                return repr(value), identities.setdefault(value.key, len(identities))
            case Origin(span, home, is_first):
                return span.shifted(analysis.start_of(home) if home else 0), not home, is_first
            case Symbol():
                offset = analysis.offset_of(value)
                spans = offset is not None and value.name_span.shifted(offset)
                return value.name, value.kind, spans, with_values and plain(value.value)
            case tuple() | list():
                return [*map(plain, value)]
            case _ if is_dataclass(value):
                return [plain(getattr(value, each.name)) for each in fields(value)]
        return value

    circuit, symbols = analysis.circuit, analysis.symbols.values()
    routines = [each.routine for each in symbols if each.routine]
    return {
        "problems": analysis.problems,
        "operations": plain(list(circuit)),
        "registers": (circuit.qubit_registers, circuit.bit_registers),
        "remnants": analysis.remnants,
        "notices": sorted((each.span, each.message) for each in analysis.notices),
        "references": plain(list(analysis.references_in(Span(0, len(analysis.text))))),
        "gates": plain(analysis.defined_gates),
        "routines": plain([(each.is_inlined, each.has_effects, each.body) for each in routines]),
    }
