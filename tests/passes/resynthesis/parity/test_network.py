import random
import re
from itertools import combinations

import pytest

import qasmap
from tests.passes.resynthesis.parity.programs import COUPLINGS, HADAMARDS, check, map_by
from tests.passes.resynthesis.programs import HEAD

ZZ = "gate zz(b) r, u { cx r, u; rz(b) u; cx r, u; }\n"


def qft(width, band=None, coupling=COUPLINGS[0], hadamard=HADAMARDS[0]):
    lines = []
    for a in range(width):
        lines.append(hadamard.format(f"q[{a}]"))
        for b in range(a + 1, min(width, a + 1 + (band or width))):
            lines.append(coupling.format(f"q[{a}]", f"q[{b}]", f"pi/{2 ** (b - a + 1)}"))
    return lines


def program(width, lines):
    return f"{HEAD}{ZZ}input float a;\nqubit[{width}] q;\n" + "\n".join(lines) + "\n"


def cz_count(text, device):
    mapped = map_by("parity networks", text, device, basis="cz,rz,sx,x", threads=1)
    return mapped and len(re.findall("^cz ", mapped, re.MULTILINE))


def test_an_interpreter_finds_the_same_program():
    assert sum(map(check, range(16))) >= 8


@pytest.mark.parametrize("spelling", range(len(COUPLINGS)))
def test_a_qft_on_a_line_takes_two_cz_a_pair_however_it_is_spelled(spelling):
    lines = qft(8, coupling=COUPLINGS[spelling], hadamard=HADAMARDS[spelling % len(HADAMARDS)])
    assert cz_count(program(8, lines), "line:8") <= 8**2 - 1


def test_layers_of_qaoa_follow_each_other_with_no_swaps():
    pairs = list(combinations(range(10), 2))
    random.Random(0).shuffle(pairs)
    layer = [*(f"zz(a) q[{a}], q[{b}];" for a, b in pairs), "rx(a) q;"]
    once = cz_count(program(10, layer), "ibm_fez")
    assert once < 10**2 - 10
    assert cz_count(program(10, 3 * layer), "ibm_fez") <= 3 * once


def test_an_approximate_qft_costs_less():
    whole, banded = (cz_count(program(30, qft(30, band)), "grid:8x8") for band in (None, 8))
    assert banded < 0.9 * whole


def test_it_steps_aside_for_a_lattice():
    pairs = [(a, a + step) for a in range(30) for step in (1, 6)]
    assert cz_count(program(36, [f"zz(a) q[{a}], q[{b}];" for a, b in pairs]), "grid:6x6") is None


def test_no_gate_crosses_a_barrier():
    text = program(6, [*qft(6), "barrier q;", *qft(6)])
    before, after = map_by("parity networks", text, "line:6").split("barrier")
    assert all(6 * 5 < side.count("\ncx ") < 6**2 for side in (before, after))


@pytest.mark.parametrize("mutation", [("rx(pi/2)", "rx(-pi/2)"), ("\ncx", "\ncz"), ("/16", "/8")])
def test_a_mutated_network_is_refused(mutation):
    text = program(6, qft(6))
    mapped = qasmap.map_circuit(text, "line:6", optimize=3).qasm
    assert qasmap.verify_circuit(text, mapped).outcome == "same"
    assert qasmap.verify_circuit(text, mapped.replace(*mutation, 1)).outcome == "different"
