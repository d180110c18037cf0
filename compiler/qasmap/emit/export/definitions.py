"""Gate calls in the target language, and the definitions that they need."""

import re
from collections.abc import Callable, Iterator, Sequence

from qasmap.circuit import Gate, Kind, Parameter
from qasmap.circuit.gates import BUILTIN_U, RY, RZ
from qasmap.circuit.parameter import Term, Variable, substitute
from qasmap.circuit.unitary import is_same_gate
from qasmap.emit.export.expressions import MissingFunctionError, Names, formula
from qasmap.emit.export.ir import Call, Definition, Exporter, Statement
from qasmap.emit.export.table import gate_templates, namesakes

_THETA, _PHI, _LAM = map(Parameter.named, BUILTIN_U.parameters)
_U_FROM_ROTATIONS = Gate(
    "u3", BUILTIN_U.parameters, ("a",), (RZ(_LAM).on(0), RY(_THETA).on(0), RZ(_PHI).on(0))
)


class UnsupportedError(Exception):
    """The target language cannot express what the message names."""


class Definitions:
    def __init__(self, exporter: Exporter) -> None:
        self._exporter = exporter
        self._built_in = gate_templates(exporter.language)
        forms = " ".join([*self._built_in.values(), *exporter.functions.values()])
        needed = re.findall(r"(?<![\w.{])[A-Za-z]\w*", forms)
        self.names = Names([*exporter.reserved, *needed], exporter.starts_in_lower_case)
        self.made: dict[Gate, Definition] = {}
        self._name_of: dict[Gate, str] = {}
        self._namesakes = namesakes(exporter.language)

    def is_needed(self, gate: Gate) -> bool:
        """Whether a file's own gate gets a definition. One on no qubits is a global phase."""
        return self._exporter.has_definitions and bool(gate.qubits) and not self._template(gate)

    def name(self, gate: Gate) -> str:
        if gate not in self._name_of:
            self._name_of[gate] = self.names.new(gate.name)
        return self._name_of[gate]

    def calls(
        self,
        gate: Gate,
        values: Sequence[Term],
        qubits: Sequence[str],
        name_of: Callable[[Variable], str],
    ) -> Iterator[Call]:
        """One call, or those of the gate's body in a language without definitions."""
        if self._exporter.has_definitions or self._template(gate):
            yield self.call(gate, values, qubits, name_of)
            return
        gate = _U_FROM_ROTATIONS if gate is BUILTIN_U else gate
        if gate.body is None:
            raise UnsupportedError(f"the opaque gate '{gate.name}'")
        known = dict(zip(gate.parameters, values, strict=True))
        for inner, operands, _ in gate.body:
            if inner.gate.kind is Kind.UNITARY:
                angles = [substitute(each.value, known) for each in inner.parameters]
                yield from self.calls(inner.gate, angles, [qubits[i] for i in operands], name_of)

    def _template(self, gate: Gate) -> str | None:
        """How the language writes a gate that it has, which a file may have defined for itself."""
        if gate not in self._built_in and (known := self._namesakes.get(gate.name)):
            self._built_in[gate] = self._built_in[known] if is_same_gate(gate, known) else ""
        return self._built_in.get(gate)

    def call(
        self,
        gate: Gate,
        values: Sequence[Term],
        qubits: Sequence[str],
        name_of: Callable[[Variable], str],
    ) -> Call:
        while not self._template(gate) and _is_alias(gate):
            known = dict(zip(gate.parameters, values, strict=True))
            ((inner, operands, _),) = gate.body or ()
            values = [substitute(each.value, known) for each in inner.parameters]
            gate, qubits = inner.gate, [qubits[each] for each in operands]
        try:
            angles = [formula(each, self._exporter.functions, name_of) for each in values]
        except MissingFunctionError as error:
            raise UnsupportedError(f"'{error}' of an angle that is not yet known") from None
        if form := self._template(gate):
            text = form.format(*angles, **dict(zip("abcde", qubits, strict=False)))
            return Call(text, (), qubits, is_built_in=True)
        return Call(self.define(_U_FROM_ROTATIONS if gate is BUILTIN_U else gate), angles, qubits)

    def define(self, gate: Gate) -> str:
        if gate in self.made:
            return self.name(gate)
        if gate.body is None and (gate.modifier or not self._exporter.has_opaque_gates):
            raise UnsupportedError(f"the opaque gate '{gate.name}'")
        self.name(gate)
        # What it calls is named first, so that no local name can hide it.
        for call, operands, _ in gate.body or ():
            if call.gate.kind is Kind.UNITARY and not self._template(call.gate):
                unknown = [Variable("")] * len(call.parameters)
                self.call(call.gate, unknown, [""] * len(operands), str)
        names = self.names.local((*gate.parameters, *gate.qubits))
        count = len(gate.parameters)
        if self._exporter.sorts_parameters and names[:count] != sorted(names[:count]):
            numbered = (f"p{k:0{len(str(count))}}_{name}" for k, name in enumerate(names[:count]))
            names = self.names.local((*numbered, *gate.qubits))
        parameters = [self._exporter.parameter.format(name) for name in names[:count]]
        formals = dict(zip(gate.parameters, parameters, strict=True))
        body: list[Statement] = [
            self.call(
                call.gate,
                [each.value for each in call.parameters],
                [names[count + each] for each in operands],
                lambda variable: _formal(variable, formals),
            )
            for call, operands, _ in gate.body or ()
            if call.gate.kind is Kind.UNITARY
        ]
        nodes = None if gate.body is None else body
        self.made[gate] = Definition(self.name(gate), parameters, names[count:], nodes)
        return self.name(gate)


def _formal(variable: Variable, formals: dict[str, str]) -> str:
    if variable.expression or variable.name not in formals:
        raise UnsupportedError("a gate whose body reads a value of the run")
    return formals[variable.name]


def _is_alias(gate: Gate) -> bool:
    """Whether it is a standard or modified gate whose body is one call of another gate."""
    is_ours = gate.matrix is not None or gate.modifier is not None
    kinds = [each.gate.kind for each in gate.body or ()]
    return is_ours and kinds == [Kind.UNITARY]
