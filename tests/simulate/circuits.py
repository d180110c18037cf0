"""Generated circuits, and what Qiskit Aer makes of them."""

import numpy as np
from qiskit import qasm2, transpile
from qiskit_aer import AerSimulator

HEAD = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
HEAD3 = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'

# Each with its numbers of parameters and of qubits.
_DENSE = {"u3": (3, 1), "h": (0, 1), "sx": (0, 1), "rxx": (1, 2), "cu3": (3, 2), "pair": (2, 2)}
_SPARSE = {"x": (0, 1), "cx": (0, 2), "swap": (0, 2), "ccx": (0, 3), "cswap": (0, 3)}
_SPARSE |= {"rccx": (0, 3), "c3x": (0, 4), "c4x": (0, 5), "triple": (1, 3), "exchange": (0, 2)}
_DIAGONAL = {"rz": (1, 1), "t": (0, 1), "cp": (1, 2), "cz": (0, 2), "rzz": (1, 2), "crz": (1, 2)}
_DEFINITIONS = """\
gate pair(s, t) a, b { rxx(s) a, b; ry(t) a; cx b, a; rz(s - t) b; cry(t / 2) a, b; }
gate triple(s) a, b, c { pair(s, 1) c, a; barrier a, b; crx(s) b, c; }
gate exchange a, b { cx a, b; h a; h b; cx a, b; h a; h b; cx a, b; }
"""


def random_circuit(dice, width, length=None):
    """Its mix of dense, sparse and diagonal gates, and how far they reach, vary with the dice."""
    weights, reach = [dice.random() ** 2 + 0.05 for _ in range(3)], dice.choice([3, 5, width])
    lines = [f"{HEAD}{_DEFINITIONS}qreg q[{width}];"]
    if dice.random() < 0.8:
        lines += (f"u3({dice.uniform(0.5, 2.5)}, {dice.random()}, 0) q[{n}];" for n in range(width))
    for _ in range(length or dice.randint(6 * width, 14 * width)):
        (family,) = dice.choices([_DENSE, _SPARSE, _DIAGONAL], weights)
        name, (count, arity) = dice.choice(list(family.items()))
        if arity <= width:
            span = min(width, max(arity, reach))
            first = dice.randint(0, width - span)
            qubits = ", ".join(f"q[{first + n}]" for n in dice.sample(range(span), arity))
            angles = ", ".join(str(dice.uniform(-4, 4)) for _ in range(count))
            lines.append(f"{name}({angles}) {qubits};".replace("()", ""))
    return "\n".join(lines) + "\n"


def aer_state(text):
    circuit = qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    circuit = transpile(circuit, basis_gates=["u", "cx", "ccx"], optimization_level=0)
    circuit.save_statevector()
    simulator = AerSimulator(method="statevector", max_parallel_threads=1)
    return np.asarray(simulator.run(circuit).result().get_statevector())


def distance(first, second):
    return np.linalg.norm(first - second)
