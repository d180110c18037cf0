"""Random circuits, and Qiskit's opinion of what they compute."""

import random

from qiskit import qasm2
from qiskit.quantum_info import Operator

HEAD = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
HEAD3 = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'

_ANGLES = ["pi/4", "-pi/4", "pi/2", "pi", "pi/8", "3*pi/4", "0.3", "-0.3", "pi/3", "0"]
_WIDTHS = dict.fromkeys(["cx", "cz", "cy", "ch", "swap", "cp()", "crz()", "rzz()", "rxx()"], 2)
_WIDTHS |= {"ccx": 3, "cswap": 3}
PALETTES = [
    ["cx", "cx", "t", "tdg", "s", "x", "rz()"],
    ["cx", "h", "h", "s", "sdg", "t", "x", "z", "cz"],
    ["ccx", "ccx", "cx", "x", "h", "t", "cswap"],
    ["rx()", "ry()", "rz()", "p()", "h", "s", "y", "sx", "sxdg", "cx", "cy", "swap"],
    [*_WIDTHS, "h", "x", "y", "t", "rx()", "id"],
    ["cx", "cx", "cx", "swap", "t"],
]


def random_text(seed, width=None, length=40):
    dice = random.Random(seed)
    width = width or dice.choice([3, 3, 4, 5])
    lines = []
    for name in dice.choices(PALETTES[seed % len(PALETTES)], k=length):
        qubits = ",".join(f"q[{each}]" for each in dice.sample(range(width), _WIDTHS.get(name, 1)))
        line = f"{name.replace('()', f'({dice.choice(_ANGLES)})')} {qubits};\n"
        lines.append(dice.choice(lines[-3:]) if lines and dice.random() < 0.25 else line)
    return f"{HEAD}qreg q[{width}];\n{''.join(lines)}"


def operator(text):
    return Operator(qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS))
