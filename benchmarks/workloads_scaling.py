"""How the time and the memory of -O3 grow with the number of rotations."""

import random
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import pairwise
from multiprocessing import get_context
from pathlib import Path

import qasmap
from benchmarks.page import table

COUNTS = (200, 2_000, 20_000)
_QUBITS = 14
_EXCITATION = ("XXXY", "XXYX", "XYXX", "YXXX", "YYYX", "YYXY", "YXYY", "XYYY")
_TURNS = {"X": ("h", "h"), "Y": ("rx(pi/2)", "rx(-pi/2)")}


def double_excitations(rotations: int) -> str:
    """Random ones in the Jordan-Wigner encoding, each as eight ladders of CX."""
    generator = random.Random(rotations)
    lines = ["OPENQASM 2.0;", 'include "qelib1.inc";', f"qreg q[{_QUBITS}];"]
    for _ in range(rotations // len(_EXCITATION)):
        a, b, c, d = ends = sorted(generator.sample(range(_QUBITS), 4))
        support = [*range(a, b + 1), *range(c, d + 1)]
        ladder = [f"cx q[{control}], q[{target}];" for control, target in pairwise(support)]
        for paulis in _EXCITATION:
            there, back = (
                [f"{_TURNS[pauli][way]} q[{q}];" for pauli, q in zip(paulis, ends, strict=True)]
                for way in (0, 1)
            )
            lines += [
                *there,
                *ladder,
                f"rz({generator.random():.6f}) q[{d}];",
                *ladder[::-1],
                *back,
            ]
    return "\n".join(lines) + "\n"


def _measure(rotations: int) -> tuple[int, int, bool, float, float]:
    def compile_text(text: str) -> qasmap.MapResult:
        return qasmap.map_circuit(text, "heavy_hex_156", basis="cz,rz,sx,x", optimize=3, threads=1)

    # Keep imports and first calls out of the time.
    compile_text(double_excitations(8))
    text, started = double_excitations(rotations), time.process_time()
    result = compile_text(text)
    seconds = time.process_time() - started
    # Unlike `ru_maxrss`, this does not start from the parent's peak.
    status = Path("/proc/self/status").read_text(encoding="utf-8")
    megabytes = int(status.partition("VmHWM:")[2].split()[0]) / 1000
    return text.count(";") - 3, result.two_qubit_gates, result.resynthesized, seconds, megabytes


def scaling_table(counts: tuple[int, ...] = COUNTS) -> str:
    rows, earlier = [], None
    for count in counts:
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            gates, cz, is_network, seconds, megabytes = pool.submit(_measure, count).result()
        growth, earlier = f"{seconds / earlier:.1f}x" if earlier else "", seconds
        sizes = (f"{each:,}" for each in (count, gates, cz))
        way = "network" if is_network else "routed"
        rows.append([*sizes, way, f"{seconds:.1f}", growth, f"{megabytes:.0f}"])
    return table(["rotations", "gates", "CZ", "result", "seconds", "growth", "peak MB"], rows)
