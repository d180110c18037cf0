"""What the words of the language mean, for completion, hover and signature help."""

from typing import NamedTuple

from qasmap.semantics.library import FUNCTIONS
from qasmap.syntax import Dialect


class Word(NamedTuple):
    form: str
    meaning: str
    snippet: str = ""
    """What completion writes at the start of a statement, if more than the word."""


_BODY = "{\n\t$0\n}"

_SHARED = {
    "include": Word('include "file";', "Reads another file here.", 'include "$1";'),
    "qreg": Word("qreg name[size];", "Declares qubits.", "qreg ${1:q}[${2:2}];"),
    "creg": Word("creg name[size];", "Declares classical bits.", "creg ${1:c}[${2:2}];"),
    "gate": Word(
        "gate name(parameters) qubits { … }",
        "Defines a unitary gate by other gates.",
        f"gate ${{1:name}} ${{2:a}} {_BODY}",
    ),
    "measure": Word(
        "measure qubits -> bits;", "Measures along Z.", "measure ${1:qubits} -> ${2:bits};"
    ),
    "reset": Word("reset qubits;", "Puts qubits in state 0."),
    "barrier": Word("barrier qubits;", "No gate on these qubits moves across it."),
}

_QASM2 = _SHARED | {
    "OPENQASM": Word("OPENQASM 2.0;", "The version of the language.", "OPENQASM 2.0;"),
    "opaque": Word("opaque name(parameters) qubits;", "Declares a gate that has no definition."),
    "if": Word(
        "if (bits == value) operation;",
        "Runs one operation if a register, with bit 0 lowest, spells the value.",
        "if (${1:c} == ${2:1}) $0",
    ),
}

_QASM3 = _SHARED | {
    "OPENQASM": Word("OPENQASM 3.0;", "The version of the language.", "OPENQASM 3.0;"),
    "qubit": Word("qubit[size] name;", "Declares qubits.", "qubit[${1:2}] ${2:q};"),
    "bit": Word("bit[size]", "Classical bits.", "bit[${1:2}] ${2:c};"),
    "bool": Word("bool", "Either true or false."),
    "true": Word("true", "The bool that holds."),
    "false": Word("false", "The bool that does not hold."),
    "int": Word("int[bits]", "A signed integer. Dividing two integers gives an integer."),
    "uint": Word("uint[bits]", "An unsigned integer."),
    "float": Word("float[bits]", "An IEEE 754 floating-point number."),
    "angle": Word("angle[bits]", "A fixed-point fraction of a full turn, which wraps at 2π."),
    "complex": Word("complex[float[bits]]", "A complex number, such as 1.0 + 2.0im."),
    "duration": Word("duration", "A length of time, in dt, ns, us, ms or s."),
    "stretch": Word("stretch", "A duration that the compiler chooses, to align operations."),
    "array": Word("array[type, size, …]", "Classical values, in up to seven dimensions."),
    "const": Word("const type name = value;", "A value that is known at compile time."),
    "input": Word("input type name;", "A value that is given when the program is run."),
    "output": Word("output type name;", "A value that the program returns."),
    "readonly": Word("readonly array[…] name", "An array that the subroutine only reads."),
    "mutable": Word("mutable array[…] name", "An array that the subroutine may change."),
    "let": Word("let name = qubits ++ qubits;", "Another name for registers, or parts of them."),
    "def": Word(
        "def name(parameters) -> type { … }",
        "Defines a subroutine, which may measure and return a classical value.",
        f"def ${{1:name}}(${{2:qubit a}}) {_BODY}",
    ),
    "return": Word("return value;", "Leaves the subroutine."),
    "extern": Word("extern name(types) -> type;", "A classical function of the control system."),
    "if": Word(
        "if (condition) { … } else { … }",
        "Runs its body if the condition holds.",
        f"if (${{1:condition}}) {_BODY}",
    ),
    "else": Word("else { … }", "Runs its body if the condition did not hold.", f"else {_BODY}"),
    "for": Word(
        "for type name in values { … }",
        "Runs its body once per value. A range [start:step:stop] includes its stop.",
        f"for int ${{1:i}} in [${{2:0}}:${{3:1}}] {_BODY}",
    ),
    "while": Word(
        "while (condition) { … }",
        "Runs its body for as long as the condition holds.",
        f"while (${{1:condition}}) {_BODY}",
    ),
    "break": Word("break;", "Leaves the innermost loop."),
    "continue": Word("continue;", "Goes on to the innermost loop's next round."),
    "end": Word("end;", "Ends the program."),
    "switch": Word(
        "switch (integer) { case … default … }",
        "Runs the one case that has the value.",
        "switch (${1:value}) {\n\tcase ${2:0} {\n\t\t$0\n\t}\n}",
    ),
    "case": Word("case values { … }", "Runs for any of these values.", f"case ${{1:0}} {_BODY}"),
    "default": Word("default { … }", "Runs if no case has the value.", f"default {_BODY}"),
    "ctrl": Word("ctrl(count) @ gate", "Acts where the added first qubits are 1.", "ctrl @ "),
    "negctrl": Word(
        "negctrl(count) @ gate", "Acts where the added first qubits are 0.", "negctrl @ "
    ),
    "inv": Word("inv @ gate", "The inverse of the gate.", "inv @ "),
    "pow": Word("pow(exponent) @ gate", "A power of the gate.", "pow(${1:2}) @ "),
    "gphase": Word("gphase(gamma);", "A global phase, which counts once it is controlled."),
    "delay": Word("delay[duration] qubits;", "Lets qubits idle.", "delay[${1:100ns}] ${2:qubits};"),
    "box": Word("box[duration] { … }", "Keeps operations together in time.", f"box {_BODY}"),
    "durationof": Word("durationof({ … })", "How long these operations take."),
    "pragma": Word("pragma text", "A line for a particular tool to read."),
    "defcalgrammar": Word('defcalgrammar "name";', "The language of the calibrations."),
    "cal": Word("cal { … }", "Pulse-level code that calibrations share."),
    "defcal": Word("defcal name(parameters) qubits { … }", "The pulses of an operation."),
}

WORDS = {Dialect.QASM2: _QASM2, Dialect.QASM3: _QASM3}

_FUNCTIONS = {
    "sin": Word("sin(x)", "The sine of an angle in radians."),
    "cos": Word("cos(x)", "The cosine of an angle in radians."),
    "tan": Word("tan(x)", "The tangent of an angle in radians."),
    "arcsin": Word("arcsin(x)", "The inverse sine, in radians."),
    "arccos": Word("arccos(x)", "The inverse cosine, in radians."),
    "arctan": Word("arctan(x)", "The inverse tangent, in radians."),
    "exp": Word("exp(x)", "Euler's number to the power x."),
    "log": Word("log(x)", "The natural logarithm."),
    "sqrt": Word("sqrt(x)", "The square root."),
    "ceiling": Word("ceiling(x)", "Rounds up."),
    "floor": Word("floor(x)", "Rounds down."),
    "mod": Word("mod(x, divisor)", "The remainder of a division."),
    "popcount": Word("popcount(bits)", "How many bits are 1."),
    "rotl": Word("rotl(bits, distance)", "Rotates bits towards higher indexes."),
    "rotr": Word("rotr(bits, distance)", "Rotates bits towards lower indexes."),
    "real": Word("real(z)", "The real part."),
    "imag": Word("imag(z)", "The imaginary part."),
    "sizeof": Word("sizeof(array, dimension)", "An array's size, by default in dimension 0."),
}

BUILT_IN_FUNCTIONS = {
    Dialect.QASM2: {
        name: Word(f"{name}(x)", _FUNCTIONS[meaning].meaning)
        for name, meaning in FUNCTIONS[Dialect.QASM2].items()
    },
    Dialect.QASM3: _FUNCTIONS,
}
