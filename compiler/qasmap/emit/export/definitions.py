"""Gate calls in the target's words, and the definitions that they need."""

import re
from collections.abc import Callable, Sequence

from qasmap.circuit import Gate, Kind, Parameter
from qasmap.circuit.gates import BUILTIN_U, RY, RZ
from qasmap.circuit.parameter import Term, Variable, substitute
from qasmap.emit.export.program import Call, Definition, Step, Target
from qasmap.emit.export.spelling import MissingFunctionError, Names, formula
from qasmap.emit.export.table import spellings

_THETA, _PHI, _LAM = map(Parameter.named, BUILTIN_U.parameters)
_U_FROM_TURNS = Gate(
    "u3", BUILTIN_U.parameters, ("a",), (RZ(_LAM).on(0), RY(_THETA).on(0), RZ(_PHI).on(0))
)


class UnsayableError(Exception):
    """The message names what the target has no words for."""


class Definitions:
    def __init__(self, target: Target) -> None:
        self._target = target
        self._built_in = spellings(target.language)
        forms = " ".join([*self._built_in.values(), *target.functions.values()])
        needed = re.findall(r"(?<![\w.{])[A-Za-z]\w*", forms)
        self.names = Names([*target.reserved, *needed], target.starts_in_lower_case)
        self.made: dict[Gate, Definition] = {}
        self._name_of: dict[Gate, str] = {}

    def name(self, gate: Gate) -> str:
        if gate not in self._name_of:
            self._name_of[gate] = self.names.new(gate.name)
        return self._name_of[gate]

    def call(
        self,
        gate: Gate,
        values: Sequence[Term],
        qubits: Sequence[str],
        name_of: Callable[[Variable], str],
    ) -> Call:
        while gate not in self._built_in and _is_another_name(gate):
            known = dict(zip(gate.parameters, values, strict=True))
            ((inner, operands, _),) = gate.body or ()
            values = [substitute(each.value, known) for each in inner.parameters]
            gate, qubits = inner.gate, [qubits[each] for each in operands]
        try:
            angles = [formula(each, self._target.functions, name_of) for each in values]
        except MissingFunctionError as error:
            raise UnsayableError(f"'{error}' of an angle that is not yet known") from None
        if form := self._built_in.get(gate):
            text = form.format(*angles, **dict(zip("abcde", qubits, strict=False)))
            return Call(text, (), qubits, is_built_in=True)
        return Call(self.define(_U_FROM_TURNS if gate is BUILTIN_U else gate), angles, qubits)

    def define(self, gate: Gate) -> str:
        if gate in self.made:
            return self.name(gate)
        if gate.body is None and (gate.modifier or not self._target.has_opaque_gates):
            raise UnsayableError(f"the opaque gate '{gate.name}'")
        self.name(gate)
        # What it calls is named first, so that no local name can hide it.
        for call, operands, _ in gate.body or ():
            if call.gate.kind is Kind.UNITARY and call.gate not in self._built_in:
                unknown = [Variable("")] * len(call.parameters)
                self.call(call.gate, unknown, [""] * len(operands), str)
        names = self.names.local((*gate.parameters, *gate.qubits))
        count = len(gate.parameters)
        if self._target.sorts_parameters and names[:count] != sorted(names[:count]):
            numbered = (f"p{k:0{len(str(count))}}_{name}" for k, name in enumerate(names[:count]))
            names = self.names.local((*numbered, *gate.qubits))
        parameters = [self._target.parameter.format(name) for name in names[:count]]
        formals = dict(zip(gate.parameters, parameters, strict=True))
        body: list[Step] = [
            self.call(
                call.gate,
                [each.value for each in call.parameters],
                [names[count + each] for each in operands],
                lambda variable: _formal(variable, formals),
            )
            for call, operands, _ in gate.body or ()
            if call.gate.kind is Kind.UNITARY
        ]
        steps = None if gate.body is None else body
        self.made[gate] = Definition(self.name(gate), parameters, names[count:], steps)
        return self.name(gate)


def _formal(variable: Variable, formals: dict[str, str]) -> str:
    if variable.expression or variable.name not in formals:
        raise UnsayableError("a gate whose body reads a value of the run")
    return formals[variable.name]


def _is_another_name(gate: Gate) -> bool:
    """It is not the author's, and is just one call of another gate."""
    is_ours = gate.matrix is not None or gate.modifier is not None
    kinds = [each.gate.kind for each in gate.body or ()]
    return is_ours and kinds == [Kind.UNITARY]
