"""Runs exports in ProjectQ, Q# and pyQuil. It is a script for their environment, without qasmap.

It reads a list of [language, text, qubit count, shots], and prints for each the final state (qubit
0 lowest) or, given shots, the register `c` of each run.
"""

import json
import random
import re
import sys

import numpy as np


def run_projectq(text, width, shots):
    from projectq import MainEngine, ops

    module = {"__name__": "export"}
    exec(text, module)
    if shots:
        return [module["main"]()["c"] for _ in range(shots)]
    engine = MainEngine()
    qubits = engine.allocate_qureg(width)
    module["circuit"](qubits)
    engine.flush()
    labels = (f"{index:0{width}b}"[::-1] for index in range(2**width))
    state = [engine.backend.get_amplitude(label, qubits) for label in labels]
    ops.All(ops.Measure) | qubits
    return state


def run_qsharp(text, width, shots):
    from qdk import qsharp

    qsharp.init()
    qsharp.eval(text)
    if shots:
        runs = (qsharp.set_quantum_seed(k) or qsharp.eval("Main()") for k in range(shots))
        return [[int(bit == qsharp.Result.One) for bit in c] for c in runs]
    qsharp.eval(f"use qubits = Qubit[{width}]; Circuit(qubits);")
    return np.reshape(qsharp.dump_machine().as_dense_state(), [2] * width).T.ravel()


def run_quil(text, width, shots):
    from pyquil import Program
    from pyquil.pyqvm import PyQVM
    from pyquil.simulation import ReferenceWavefunctionSimulator

    Program(text)
    program = Program("\n".join(without_macros(text)))
    machine, runs = PyQVM(width, ReferenceWavefunctionSimulator, seed=1), []
    if not shots:
        return machine.execute(program).wf_simulator.wf
    for _ in range(shots):
        machine.wf_simulator.reset()
        machine.execute(program)
        runs.append(machine.read_memory(region_name="c")[0].tolist())
    return runs


def without_macros(text):
    """pyQuil parses DEFCIRCUIT, but neither it nor RESET of one qubit runs in its simulator."""
    from quil.instructions import Instruction

    macros = {}
    header = r"DEFCIRCUIT (\w+)(?:\((.*)\))? (.*):\n((?:    .*\n)+)"
    for name, parameters, qubits, body in re.findall(header, text):
        macros[name] = [*re.findall(r"%\w+", parameters), *qubits.split()], body

    def expanded(lines):
        for line in map(str.strip, lines.splitlines()):
            name = re.match(r"\w*", line)[0]
            if name in macros:
                call = Instruction.parse(line).to_gate()
                angles = [f"({each.evaluate({}, {}).real})" for each in call.parameters]
                given = [*angles, *(each.to_quil() for each in call.qubits)]
                formals, body = macros[name]
                values = dict(zip(formals, given, strict=True))
                yield from expanded(re.sub(r"%?\w+", lambda w, v=values: v.get(w[0], w[0]), body))
            elif name == "RESET":
                qubit, label = line.split()[1], f"@reset{random.getrandbits(40)}"
                yield from (f"MEASURE {qubit} was[0]", f"JUMP-UNLESS {label} was[0]")
                yield from (f"X {qubit}", f"LABEL {label}")
            elif name != "NOP":
                yield numeric(line) if "(" in line else line

    def numeric(line):
        angles = Instruction.parse(line).to_gate().parameters
        numbers = ", ".join(repr(each.evaluate({}, {}).real) for each in angles)
        return re.sub(r"\(.*\)", f"({numbers})", line)

    return ["DECLARE was BIT[1]", *expanded(re.sub(header, "", text))]


def result(language, *job):
    random.seed(1)
    try:
        found = globals()[f"run_{language}"](*job)
    except Exception as error:
        return repr(error)
    return found if job[-1] else [[each.real, each.imag] for each in map(complex, found)]


if __name__ == "__main__":
    results = [result(*job) for job in json.load(sys.stdin)]
    sys.stdout.write("\n" + json.dumps(results) + "\n")
