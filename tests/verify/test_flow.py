"""Programs with control flow, mapped by hand and then spoiled."""

import random

import pytest

from qasmap.circuit import Condition, Gate, Instruction, Kind, Parameter, Statement, flow
from qasmap.circuit.classical import BIT, BOOL, Compute, Load
from qasmap.circuit.gates import CX, MEASURE, RZ, SWAP, H, S, T, X
from qasmap.circuit.parameter import Variable
from qasmap.verify import Outcome
from tests.verify.circuits import measure, random_circuit, rewritten, under, verdict

DELAY = Gate("delay", (), (), kind=Kind.DIRECTIVE)


def marker(gate, text="", *qubits, **flags):
    return Instruction(gate, statement=Statement(text or gate.name, **flags)).on(*qubits)


IF, ELSE, CLOSE, WHILE, BREAK, END, BOX, STORE, SWITCH, CASE = (
    marker(getattr(flow, name))
    for name in ["IF", "ELSE", "CLOSE", "WHILE", "BREAK", "END", "BOX", "STORE", "SWITCH", "CASE"]
)
VERBATIM = marker(flow.BOX, is_pinned=True)
SW = SWAP.on(0, 1)
FLAG = Load("c", BIT, range(1))
BY_FLAG = RZ(Parameter("c", Variable("c", FLAG)))


def delay(text, *qubits):
    return marker(DELAY, text, *qubits, is_boundary=False)


def into_variable(qubit):
    return marker(MEASURE, "m = measure \0;", qubit)


def unless_flag(operation):
    return under(Condition("!c", (0,), Compute("!", (FLAG,), BOOL)), operation)


@pytest.mark.parametrize(
    ("original", "mapped", "end"),
    [
        ([IF, T.on(0), CLOSE], [IF, SW, T.on(1), SW, CLOSE], [0, 1]),
        ([STORE, T.on(0)], [SW, STORE, T.on(1)], [1, 0]),
        ([CX.on(0, 1), CX.on(1, 0), CX.on(0, 1), STORE, T.on(0)], [STORE, T.on(1)], [1, 0]),
        ([T.on(0), T.on(0), STORE, H.on(0)], [S.on(0), SW, STORE, H.on(1)], [1, 0]),
        ([BOX, CLOSE], [BOX, SW, CLOSE], [1, 0]),
        ([into_variable(0)], [SW, into_variable(1)], [1, 0]),
        ([marker(flow.STORE, "int n=1;")], [marker(flow.STORE, "int n = 1;")], [0, 1]),
        ([IF, END, CLOSE, T.on(0)], [IF, SW, END, CLOSE, T.on(0), SW], [1, 0]),
        (
            [WHILE, IF, BREAK, CLOSE, T.on(0), CLOSE],
            [WHILE, SW, IF, SW, BREAK, CLOSE, T.on(1), SW, CLOSE],
            [0, 1],
        ),
        ([VERBATIM, T.on(0), CLOSE], [SW, SW, VERBATIM, T.on(0), CLOSE], [0, 1]),
        ([delay("1ns", 0, 1), T.on(0)], [SW, delay("1ns", 1, 0), T.on(1)], [1, 0]),
        ([unless_flag(X.on(0)), T.on(1)], [T.on(1), SW, unless_flag(X.on(1))], [1, 0]),
    ],
)
def test_same(original, mapped, end):
    assert verdict(original, mapped, [0, 1], end).outcome is Outcome.SAME


@pytest.mark.parametrize(
    ("original", "mapped"),
    [
        ([IF, CLOSE], [IF, SW, CLOSE, SW]),
        ([IF, ELSE, CLOSE], [IF, SW, ELSE, SW, CLOSE]),
        ([IF, SW, CLOSE], [IF, CLOSE, SW]),
        ([SWITCH, CASE, CLOSE, CLOSE], [SWITCH, SW, CASE, CLOSE, SW, CLOSE]),
        ([WHILE, IF, BREAK, CLOSE, CLOSE], [WHILE, SW, IF, BREAK, CLOSE, SW, CLOSE]),
        ([IF, T.on(0), CLOSE], [IF, CLOSE, T.on(0)]),
        ([IF, X.on(0), CLOSE], [IF, CLOSE, X.on(0)]),
        ([IF, END, CLOSE, T.on(0)], [IF, END, CLOSE, T.on(1)]),
        ([IF, END, CLOSE, T.on(0)], [IF, SW, END, CLOSE, T.on(0)]),
        ([STORE], [STORE, SW]),
        ([STORE], []),
        ([], [STORE]),
        ([marker(flow.STORE, "n = 1;")], [marker(flow.STORE, "n = 2;")]),
        ([into_variable(0)], [into_variable(1)]),
        ([VERBATIM, T.on(0), CLOSE], [SW, VERBATIM, T.on(1), CLOSE, SW]),
        ([VERBATIM, T.on(0), CLOSE], [VERBATIM, SW, SW, T.on(0), CLOSE]),
        ([delay("1ns", 0)], [delay("2ns", 0)]),
        ([delay("1ns", 0), T.on(0)], [T.on(0), delay("1ns", 0)]),
        ([marker(X, "x[1ns] \0;", 0, is_boundary=False)], [X.on(0)]),
    ],
)
def test_not_proved(original, mapped):
    assert verdict(original, mapped, [0, 1]).outcome is not Outcome.SAME


@pytest.mark.parametrize("reader", [unless_flag(X.on(1)), BY_FLAG.on(1)])
def test_what_reads_a_bit_stays_behind_its_measurement(reader):
    original = [measure(0, 0), reader]
    assert verdict(original, original, [0, 1]).outcome is Outcome.SAME
    assert verdict(original, original[::-1], [0, 1]).outcome is not Outcome.SAME


def test_many_stretches_with_inferred_layouts():
    dice, width, size = random.Random(1), 4, 6
    original, mapped, places = [], [], list(range(size))
    for _ in range(100):
        stretch = random_circuit(dice, width, dice.randrange(6), dynamic=True, unknowns=True)
        moved, start, end = rewritten(dice, stretch, size)
        rename = dict(zip(start, places, strict=True))
        original += [*stretch, STORE]
        mapped += [each._replace(qubits=tuple(map(rename.get, each.qubits))) for each in moved]
        mapped.append(STORE)
        places = [rename[place] for place in end]
    layouts = range(width), places[:width]
    assert verdict(original, mapped, *layouts).outcome is Outcome.SAME
    for row in dice.sample(range(len(mapped)), 10):
        spoiled = [*mapped[:row], T.on(0), *mapped[row:]]
        assert verdict(original, spoiled, *layouts).outcome is not Outcome.SAME
