"""Prints a random circuit in the pattern of Google's Sycamore.

The qubits and the order of couplers, ABCDCDAB, are those of Pednault et al. (2019). Fewer than 53
qubits are the first ones in their numbering: the top rows of the chip.
"""

import argparse
import math
import random
import sys

from qasmap.simulate.sycamore import couplers

DEFINITIONS = """\
gate sqrt_x a { rx(pi/2) a; }
gate sqrt_y a { ry(pi/2) a; }
gate sqrt_w a { u3(pi/2, -pi/4, pi/4) a; }
gate fsim(theta, phi) a, b { cx a, b; crx(2*theta) b, a; cx a, b; cu1(-phi) a, b; }"""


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
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("qubits", type=int)
    parser.add_argument("cycles", type=int)
    parser.add_argument("seed", type=int, nargs="?", default=0)
    sys.stdout.write(sycamore(**vars(parser.parse_args())))
