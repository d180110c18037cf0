"""Prints a random circuit in the pattern of Google's Sycamore: `sycamore.py QUBITS CYCLES [SEED]`.

The qubits and the order of couplers, ABCDCDAB, are those of Pednault et al. (2019). Fewer than 53
qubits are the first ones in their numbering: the top rows of the chip.
"""

import math
import random
import sys

DEFINITIONS = """\
gate sqrt_x a { rx(pi/2) a; }
gate sqrt_y a { ry(pi/2) a; }
gate sqrt_w a { u3(pi/2, -pi/4, pi/4) a; }
gate fsim(theta, phi) a, b { cx a, b; crx(2*theta) b, a; cx a, b; cu1(-phi) a, b; }"""
# From a qubit in a row of four: whether its partner is in the row below, and to the right.
DIRECTIONS = {"A": (0, 1), "B": (1, 0), "C": (0, 0), "D": (1, 1)}
BROKEN = 27


def couplers(qubits: int, layer: str) -> list[tuple[int, int]]:
    below, right = DIRECTIONS[layer]
    pairs = [
        (9 * row + 5 + column, 9 * (row + below) + column + right)
        for row in range(6 - below)
        for column in range(4)
    ]
    if qubits == 53:
        pairs = [(a - (a > BROKEN), b - (b > BROKEN)) for a, b in pairs if BROKEN not in (a, b)]
    return [pair for pair in pairs if max(pair) < qubits]


def sycamore(qubits: int, cycles: int, seed: int = 0) -> str:
    dice, last = random.Random(seed), [""] * qubits
    lines = ["OPENQASM 2.0;", 'include "qelib1.inc";', DEFINITIONS, f"qreg q[{qubits}];"]
    for cycle in range(cycles + 1):
        for qubit in range(qubits):
            last[qubit] = dice.choice([axis for axis in "xyw" if axis != last[qubit]])
            lines.append(f"sqrt_{last[qubit]} q[{qubit}];")
        for a, b in couplers(qubits, "ABCDCDAB"[cycle % 8]) if cycle < cycles else ():
            # No two gates of a real chip are quite the same.
            theta, phi = dice.gauss(math.pi / 2, 0.05), dice.gauss(math.pi / 6, 0.05)
            lines.append(f"fsim({theta:.6f}, {phi:.6f}) q[{a}], q[{b}];")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    sys.stdout.write(sycamore(*map(int, sys.argv[1:])))
