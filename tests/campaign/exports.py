"""The oracle's readers of exported programs.

Cirq's are built by Cirq. ProjectQ, Q# and Quil have small readers here, for speed; tests of exports
runs those in the real tools.
"""

import math
import re
from functools import partial
from types import SimpleNamespace

import cirq

from tests.campaign import openqasm
from tests.campaign.machine import controlled, standard

IN_QISKIT = {"i": "id", "cnot": "cx", "ccnot": "ccx", "toffoli": "ccx", "sqrtx": "sx"}
IN_QISKIT |= {"sdag": "sdg", "tdag": "tdg", "r": "p", "r1": "p", "phase": "p", "cphase": "cp"}


def named(name, *angles):
    return standard(IN_QISKIT.get(name.lower(), name.lower()), *angles)


def arguments_of(function, inputs):
    return [inputs[name] for name in inputs if name in function.__code__.co_varnames]


def read_cirq(text, inputs):
    exec(text, module := {"__name__": "export"})
    circuit = module.get("circuit")
    if circuit is None:
        circuit = module["build"](*arguments_of(module["build"], inputs))

    def program(machine):
        bits = {}
        for operation in circuit.all_operations():
            tests = (each.expr for each in operation.classical_controls)
            if all(test.xreplace({s: bits[s.name] for s in test.free_symbols}) for test in tests):
                gate = operation.without_classical_controls().gate
                qubits = [each.x for each in operation.qubits]
                if isinstance(gate, cirq.MeasurementGate):
                    bits[gate.key] = machine.measure(*qubits)
                elif isinstance(gate, cirq.ResetChannel):
                    machine.reset(*qubits)
                else:
                    machine.apply(cirq.unitary(gate), qubits)
        names = {key.rpartition("_")[0] for key in bits}
        return {name: [bits.get(f"{name}_{k}") for k in range(8)] for name in names}

    return program


class ProjectQ:
    """Both its engine and its module `ops`."""

    def __init__(self, machine):
        self.machine, self.allocated = machine, 0

    def allocate_qureg(self, size):
        self.allocated += size
        return range(self.allocated - size, self.allocated)

    def flush(self):
        pass

    def __getattr__(self, name):
        return ProjectQGate(self.machine, name)


class ProjectQGate:
    def __init__(self, machine, name, angles=(), controls=0):
        self.machine, self.name, self.angles, self.controls = machine, name, angles, controls

    def __call__(self, first, count=1):
        if self.name == "C":
            return ProjectQGate(self.machine, first.name, first.angles, count)
        return ProjectQGate(self.machine, self.name, (first,))

    def __or__(self, qubits):
        if self.name not in ("Barrier", "All"):
            matrix = named(self.name, *self.angles)
            for _ in range(self.controls):
                matrix = controlled(matrix)
            self.machine.apply(matrix, qubits if isinstance(qubits, tuple) else [qubits])


def read_projectq(text, inputs):
    code = compile(text.replace("from projectq import MainEngine, ops", ""), "", "exec")

    def program(machine):
        exec(code, module := {"__name__": "export", "ops": ProjectQ(machine)})
        module |= {"MainEngine": lambda: module["ops"], "measure": machine.measure}
        return module["main"](*arguments_of(module["main"], inputs))

    return program


QSHARP_AS_PYTHON = {
    r"^(import|//).*": "",
    r" : (Double|Qubit(\[\])?)": "",
    r"operation (\w+\(.*?\)) : .*": r"def \1:\n    pass",
    r"(if .*) \{": r"\1:\n        pass",
    r"\} else \{": "else:",
    r"for _ in 1\.\.(\d+) \{": r"for _ in range(\1):",
    r"mutable (\w+) = \[Zero, size = (\d+)\]": r"\1 = registers['\1'] = [0] * \2",
    r"set (\w+) w/= (\d+) <-": r"\1[\2] =",
    r"use (\w+) = Qubit\[(\d+)\]": r"\1 = allocate(\2)",
    r"(Adjoint|Controlled) (\w+)": r"\1('\2')",
    r"ResetAll.*|let |\}": "",
    r"\^": "**",
}


def read_qsharp(text, inputs):
    for theirs, ours in QSHARP_AS_PYTHON.items():
        text = re.sub(theirs, ours, text, flags=re.MULTILINE)
    # Python has no empty blocks.
    text = re.sub(r"^( *)(.*:)\n(?: *pass\n)?", r"\1\2\n\1    pass\n", text, flags=re.MULTILINE)
    code = compile(text, "", "exec")

    def program(machine):
        def run(name, *arguments, change=lambda matrix: matrix, controls=()):
            matrix = change(named(name, *(each for each in arguments if isinstance(each, float))))
            for _ in controls:
                matrix = controlled(matrix)
            machine.apply(matrix, [*controls, *(q for q in arguments if isinstance(q, int))])

        def under(name, controls, rest):
            run(name, *(rest if isinstance(rest, tuple) else [rest]), controls=controls)

        gates = "I X Y Z H S T R1 Rx Ry Rz CNOT CY CZ SWAP Rxx Rzz CCNOT"
        module = {name: partial(run, name) for name in gates.split()}
        module |= {name.title(): value for name, value in openqasm.FUNCTIONS.items()}
        module |= {"PI": lambda: math.pi, "E": lambda: math.e, "Zero": 0, "One": 1}
        module |= {"M": machine.measure, "Reset": machine.reset, "registers": {}}
        module["allocate"] = ProjectQ(machine).allocate_qureg
        module["Adjoint"] = lambda name: partial(run, name, change=lambda each: each.conj().T)
        module["Controlled"] = lambda name: partial(under, name)
        exec(code, module)
        module["Main"](*arguments_of(module["Main"], inputs))
        return module["registers"]

    return program


def read_quil(text, inputs):
    macro = r"DEFCIRCUIT (\w+)(?:\((.*)\))? (.*):\n((?:    .*\n)+)"
    macros = {
        name: SimpleNamespace(formals=re.findall(r"\w+", f"{angles} {qubits}"), body=body)
        for name, angles, qubits, body in re.findall(macro, text.replace("%", ""))
    }
    lines = re.findall(r"^[^#\s].*", re.sub(macro, "", text), re.MULTILINE)

    def call(machine, line, scope):
        parts = re.fullmatch(r"((?:CONTROLLED |DAGGER )*)(\w+)(?:\((.*)\))?(.*)", line.strip())
        modifiers, name, formulas, operands = parts.groups("")
        angles = eval(openqasm.compiled(formulas, 2), dict(openqasm.FUNCTIONS), scope)
        qubits = [int(scope.get(each, each)) for each in operands.split()]
        if name in macros:
            inner = dict(zip(macros[name].formals, [*angles, *qubits], strict=True))
            for each in macros[name].body.splitlines():
                call(machine, each, inner)
        elif name != "NOP":
            matrix = named(name, *angles)
            for modifier in reversed(modifiers.split()):
                matrix = matrix.conj().T if modifier == "DAGGER" else controlled(matrix)
            machine.apply(matrix, qubits)

    def program(machine):
        registers, counter = {}, 0
        while counter < len(lines):
            line, counter = lines[counter], counter + 1
            match re.findall(r"[^\s\[\]]+", line):
                case ["DECLARE", name, "BIT", size]:
                    registers[name] = [0] * int(size)
                case ["MEASURE", qubit, name, place]:
                    registers[name][int(place)] = machine.measure(int(qubit))
                case ["RESET", qubit]:
                    machine.reset(int(qubit))
                case ["JUMP", label]:
                    counter = lines.index(f"LABEL {label}")
                case ["JUMP-WHEN" | "JUMP-UNLESS" as jump, label, name, place]:
                    if registers[name][int(place)] == (jump == "JUMP-WHEN"):
                        counter = lines.index(f"LABEL {label}")
                case [word, *_] if word not in ("DECLARE", "LABEL"):
                    call(machine, line, inputs)
        return registers

    return program


READERS = {
    "qasm2": openqasm.read,
    "qasm3": openqasm.read,
    "cirq": read_cirq,
    "projectq": read_projectq,
    "qsharp": read_qsharp,
    "quil": read_quil,
}
