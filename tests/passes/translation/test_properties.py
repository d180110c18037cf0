import random
from dataclasses import replace

import numpy as np
import pytest
from qiskit.circuit.library import CXGate
from qiskit.quantum_info import random_unitary
from qiskit.synthesis import TwoQubitBasisDecomposer
from scipy.linalg import expm

from qasmap import map_circuit, verify_circuit
from qasmap.circuit.matrices import PAULI_X, PAULI_Y, PAULI_Z
from qasmap.semantics import analyze
from qasmap.synthesis.kak import decompose_to_cx, may_shrink
from qasmap_devices import load_device
from tests.passes.translation.circuits import (
    assert_same_matrix,
    assert_same_operator,
    program,
    random_statements,
    read,
)
from tests.verify.oracle import judge

BASES = [
    "cz,rz,sx,x",
    "ecr,rz,sx,x",
    "cx,rz,sx",
    "cx,u3",
    "cz,rx,ry",
    "cx,rx,ry",
    "cz,rz,rx,x",
    "rxx,rz,ry",
    "rzz,p,h",
    "cy,u1,sx,x",
    "cz,prx",
    "iswap,rx,rz",
    "gpi,gpi2,zz",
    "gpi,gpi2,ms",
    "prx,xx",
    "u1q,rz,rzz,zz",
    "phased_xz,cz",
    "phased_xz,sqrt_iswap",
    "cz,rzz,rx,rz,sx,x",
    "cx,rx,ry,rz,h,y,sxdg",
]


def random_device(dice, width):
    device = load_device(f"{dice.choice(['line', 'ring']) if width > 2 else 'line'}:{width}")
    edges = tuple(edge[:: dice.choice([1, -1])] for edge in device.edges)
    return dice.choice([device, replace(device, name="one-way", edges=edges, directed=True)])


@pytest.mark.parametrize("basis", BASES)
def test_the_operator_stays_the_same(basis):
    for seed in range(8):
        dice = random.Random(f"{basis}{seed}")
        width = dice.randint(2, 5)
        text = program(width, random_statements(dice, width, dice.randint(1, 20)))
        result = map_circuit(text, random_device(dice, width), basis=basis, effort="fast")
        assert set(read(result.qasm).count_ops()) <= set(basis.split(",")), seed
        assert_same_operator(text, result)


def test_measurements_and_conditions_are_respected():
    for seed in range(80):
        dice = random.Random(seed)
        width = dice.randint(2, 3)
        statements = random_statements(dice, width, dice.randint(1, 10))
        for place in range(len(statements)):
            qubit, choice = f"q[{dice.randrange(width)}]", dice.random()
            if choice < 0.25:
                statements[place] = f"if(c=={dice.randrange(2)}) {statements[place]}"
            elif choice < 0.45:
                statements[place] += dice.choice([f"measure {qubit}->c[0];", f"reset {qubit};"])
        text = program(width, ["h q[0];", "measure q[0]->c[0];", *statements])
        result = map_circuit(text, random_device(dice, width), basis=dice.choice(BASES))
        circuits = (list(analyze(each).circuit) for each in (text, result.qasm))
        assert judge(*circuits, result.initial_layout, result.final_layout)[0], seed


def test_unknown_angles_stay_unknown():
    calls = ["rz(a)", "rx(a/2)", "ry(a+b)", "p(-b)", "U(a,0.2,b)", "U(1,a*b,2)", "h", "t"]
    pairs = ["cx", "cx", "cp(a)", "crx(b)", "cry(2*a)", "cu(a,b,0.3,a)", "swap"]
    for seed in range(40):
        dice = random.Random(seed)
        text = 'OPENQASM 3; include "stdgates.inc"; input float a; input float b; qubit[3] q;\n'
        for _ in range(dice.randint(1, 8)):
            a, b = dice.sample(range(3), 2)
            text += f"{dice.choice(calls)} q[{a}]; {dice.choice(pairs)} q[{a}], q[{b}];\n"
        result = map_circuit(text, random_device(dice, 3), basis=dice.choice(BASES))
        circuits = (list(analyze(each).circuit) for each in (text, result.qasm))
        assert judge(*circuits, result.initial_layout, result.final_layout)[0], seed


def test_no_spoiled_file_is_proved():
    for seed in range(30):
        dice = random.Random(seed)
        width = dice.choice([3, 4, 24])
        text = program(width, ["cx q[0],q[2];", *random_statements(dice, width, 12), "h q;"])
        mapped = map_circuit(text, f"line:{width}", basis="native", effort="fast").qasm
        assert verify_circuit(text, mapped), seed
        lines = mapped.splitlines()
        place = dice.choice([k for k, line in enumerate(lines) if line[:2] in ("cz", "sx", "rz")])
        line = lines[place]
        lines[place] = line.replace(")", "+1e-6)") if line.startswith("rz") else ""
        assert not verify_circuit(text, "\n".join(lines)), seed


def test_a_pair_takes_the_fewest_cx():
    dice, cx = random.Random(0), CXGate().to_matrix()
    peer = TwoQubitBasisDecomposer(CXGate())

    def local():
        return np.kron(*(random_unitary(2, seed=dice.getrandbits(30)).data for _ in range(2)))

    def gate():
        shares = dice.choices([0, 0, 0, 0.25, 0.25, -0.25, 0.5, 0.125, 0.1, dice.random()], k=3)
        terms = zip(shares, (PAULI_X, PAULI_Y, PAULI_Z), strict=True)
        return local() @ expm(sum(1j * np.pi * s * np.kron(p, p) for s, p in terms)) @ local()

    matrices = np.array([gate() for _ in range(300)])
    counts, layers = decompose_to_cx(matrices)
    assert counts.tolist() == list(map(peer.num_basis_gates, matrices))
    for length in 2, 3:
        assert may_shrink(matrices, np.full(300, length))[counts < length].all()
    for matrix, count, spinors in zip(matrices, counts, layers, strict=True):
        product = np.eye(4)
        for layer, pair in enumerate(spinors[: count + 1]):
            low, high = (np.array([[a, -b.conjugate()], [b, a.conjugate()]]) for a, b in pair)
            product = np.kron(high, low) @ (cx @ product if layer else product)
        assert_same_matrix(matrix, product)
