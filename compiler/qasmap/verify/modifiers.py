"""The proof step "this gate became this body", for gates with modifiers.

The rest of the verifier reads such a gate by the body that synthesis gave it. Here each body is
compared with what its modifier means, taking those of the gates below it as proved in their turn.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache

from qasmap.base.cancellation import Cancellation
from qasmap.circuit import Circuit, Gate
from qasmap.circuit.parameter import Term, UndefinedValueError, substitute
from qasmap.verify.decision_diagrams import TooComplexError
from qasmap.verify.factors import (
    WIDEST_MATRIX,
    Factor,
    decompose,
    generic_value,
    modified_factor,
    unknown_values,
)
from qasmap.verify.products import relative_phase
from qasmap.verify.symbolic_bits import NotClassicalError, SymbolicRun

_NOISE = 1e-10
_NOISE_PER_RADIAN = 1e-13

_Call = tuple[Gate, tuple[Term, ...]]


def unproved_body(circuit: Circuit, cancellation: Cancellation) -> int | None:
    """The row of an operation that rests on a body which is not proved. None if all are."""
    has_modifiers: dict[Gate, bool] = {}
    roots = {call.gate for call in circuit.instructions}
    if not any(_find_modifiers(gate, has_modifiers) for gate in roots):
        return None
    proved: set[_Call] = set()

    def is_proved(gate: Gate, values: tuple[Term, ...]) -> bool:
        # Only a power's body is tied to the values. Any other is proved for all values at once.
        call = gate, values if gate.open_powers else unknown_values(gate)
        if call in proved or not _find_modifiers(gate, has_modifiers):
            return True
        cancellation.check()
        # A parameter with no value is reported where the gate is decomposed.
        with suppress(UndefinedValueError):
            if gate.modifier and gate.body is not None:
                own = values if gate.modifier.word == "pow" else unknown_values(gate)
                if not _has_right_body(gate, own):
                    return False
            for inner in _calls_below(*call):
                if not is_proved(*inner):
                    return False
        proved.add(call)
        return True

    is_wrong = circuit.where(
        lambda call: not is_proved(call.gate, tuple(each.value for each in call.parameters))
    )
    return int(is_wrong.argmax()) if is_wrong.any() else None


def _find_modifiers(gate: Gate, found: dict[Gate, bool]) -> bool:
    """Whether there is a modifier on the gate, or anywhere in its definition."""
    if gate not in found:
        inner = (each.gate for each in gate.body or () if each.gate.matrix is None)
        found[gate] = bool(gate.modifier) or any(_find_modifiers(each, found) for each in inner)
    return found[gate]


def _calls_below(gate: Gate, values: tuple[Term, ...]) -> Iterator[_Call]:
    if gate.modifier:
        yield gate.modifier.base, values[gate.modifier.word == "pow" :]
    scope = dict(zip(gate.parameters, values, strict=True))
    for (inner, parameters, *_), _, _ in gate.body or ():
        if inner.matrix is None:
            yield inner, tuple(substitute(each.value, scope) for each in parameters)


@lru_cache(maxsize=4096)
def _has_right_body(gate: Gate, values: tuple[Term, ...]) -> bool:
    """Whether the gate's body and phase are what its first modifier makes of the rest."""
    assert gate.modifier is not None
    qubits, all_powers = tuple(range(len(gate.qubits))), gate.modifier.word == "pow"
    meaning = modified_factor(gate, values, qubits, all_powers)
    body = decompose(Factor(gate, values, qubits), all_powers) or []
    if body == [meaning]:
        return True
    angles = [*values, *(value for factor in body for value in factor.values)]
    angles.append(substitute(gate.phase.value, dict(zip(gate.parameters, values, strict=True))))
    noise = _NOISE + _NOISE_PER_RADIAN * sum(abs(generic_value(each)) for each in set(angles))

    def agree(phase: complex, factors: list[Factor], expected: list[Factor]) -> bool:
        rest = relative_phase(factors, expected, noise, all_powers)
        return rest is not None and abs(phase * rest - 1) < noise

    run = SymbolicRun(set(qubits).difference(meaning.qubits))
    try:
        is_active, target = run.flag_for(meaning.controls), meaning._replace(controls=frozenset())
        run.run(body, all_powers)
        cases = run.cases()[1].items()
    except (NotClassicalError, TooComplexError):
        # A narrow body may mix its controls with its targets, as one that comes from a matrix does.
        return len(qubits) <= WIDEST_MATRIX and agree(1, body, [meaning])
    return all(agree(*each, [target] if case & is_active else []) for case, each in cases)
