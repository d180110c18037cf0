"""Takes one case through map and optimize, and judges the results and the verdicts on mutants."""

import random
import re
from collections import defaultdict

import numpy as np
from qiskit import qasm2, transpile

import qasmap
from qasmap_devices import Device
from tests.campaign.structured.behaviour import (
    Subject,
    World,
    branches_of_both,
    by_names,
    layouts_in,
)
from tests.campaign.structured.findings import Finding, crash, gist
from tests.campaign.structured.parser import InvalidError, Program
from tests.campaign.structured.trial import WrongResultError, check_fit
from tests.campaign.structured.values import UndefinedError
from tests.campaign.trial import TOO_BROKEN, dead_qubits, is_broken, live_couplers

ROUNDING = 1e-7
AGREEMENT = 1e-6
"""What `verify` allows where it has no proof steps."""
WORLDS = World(1, 1), World(2, 2)
# The interpreter's qelib1.inc is that of the specification.
EXTENSIONS = {
    "sx": "a { sdg a; h a; sdg a; }",
    "sxdg": "a { s a; h a; s a; }",
    "swap": "a, b { cx a, b; cx b, a; cx a, b; }",
    "rzz": "(u) a, b { cx a, b; rz(u) b; cx a, b; }",
}
HEADER = re.compile(r"^//(?: qasmap mapping|   \w+:).*\n", re.MULTILINE)
STATEMENT = re.compile(
    r"^ *(?!qreg|creg|qubit|gate|def)[a-z][^{}\n]*(?:q\[\d+\]|\$\d+)[^{}\n]*$", re.M
)


def findings_of(case):
    return [*Trial(case).findings()]


def subject_of(text, preserve, qubits=None):
    """A mapped file needs the names of its source's `qubits`."""
    missing = (
        f"gate {n} {body}" for n, body in EXTENSIONS.items() if not re.search(rf"gate {n}\b", text)
    )
    program = Program(text.replace('"qelib1.inc";', f'"qelib1.inc"; {" ".join(missing)}'))
    return Subject(program, qubits and layouts_in(text, qubits), preserve)


def gap(original, other):
    """The most that an outcome's amplitude differs in size, or under "counts" its probability."""
    power = 1 if original.preserve == "counts" else 0.5
    largest, observe = 0, by_names({"c"})
    is_open = any(each.role == "input" for each in original.program.symbols)
    for world in WORLDS[: 1 + is_open]:
        weights = defaultdict(lambda: [0, 0])
        for side, branches in enumerate(branches_of_both(original, other, world)):
            for run, amplitudes in branches:
                weights[observe(run)][side] += abs(amplitudes) ** 2
        largest = max(largest, *(np.max(abs(a**power - b**power)) for a, b in weights.values()))
    return largest


def mutate(text, generator):
    """The text with one statement on qubits removed, doubled, moved or changed."""
    found = [*STATEMENT.finditer(text)]
    if not found:
        return text
    # Most of what `--preserve` changes is near an end.
    match = generator.choice(generator.choice([found, found, found[:6], found[-8:]]))
    line, names = match[0], sorted({*re.findall(r"q\[\d+\]|\$\d+", " ".join(m[0] for m in found))})
    mutants = [
        "",
        f"{line}\n{line}",
        f"{generator.choice(found)[0]}\n{line}",
        re.sub(r"q\[\d+\]|\$\d+", generator.choice(names), line, count=1),
        re.sub(r"(\S+), (\S+);", r"\2, \1;", line, count=1),
        line.replace("(", f"({generator.choice([0.004, 0.05, 1])} + ", 1),
        re.sub(r"^( *)(h|s|sdg|x|z|sx) ", rf"\1{generator.choice('hsxzt')} ", line),
    ]
    mutant = generator.choice([each for each in mutants if each != line])
    return text[: match.start()] + mutant + text[match.end() :]


class Trial:
    def __init__(self, case):
        self.case, self.generator = case, random.Random(f"mutants of {case.seed}")
        self.promise = {"preserve": case.preserve, "tolerance": case.tolerance}
        self.original = subject_of(case.text, case.preserve)
        self.allowed = case.tolerance / 2 + ROUNDING

    def findings(self):
        for step in "map", "optimize":
            yield (finding := self.finding(step))
            if finding.outcome == "right":
                text = finding.details
                yield self.verdict(
                    f"mutant of {step}", self.case.text, mutate(text, self.generator)
                )
                if "steps:" in text:
                    source = mutate(self.case.text, self.generator)
                    yield self.verdict(f"{step} of another source", source, text)
                if step == "map":
                    yield from self.findings_without_header("no header", HEADER.sub("", text))
        source, is_whole = self.case.text, not is_broken(self.case.chip)
        yield self.verdict("state of a mutant", source, mutate(source, self.generator), "state")
        if source.startswith("OPENQASM 2") and is_whole:
            yield from self.findings_without_header("Qiskit", self.by_qiskit())

    def findings_without_header(self, step, text):
        source = self.case.text
        if "measure" in source:
            yield self.verdict(step, source, text, "counts")
            yield self.verdict(f"{step}, mutant", source, mutate(text, self.generator), "counts")

    def finding(self, step):
        try:
            text = getattr(self, step)()
        except qasmap.VerificationError as error:
            return Finding(step, "withheld", gist(error), str(error))
        except qasmap.InputError as error:
            is_excused = is_broken(self.case.chip) and re.search(TOO_BROKEN, str(error))
            return Finding(step, "refused" if is_excused else "rejected", gist(error), str(error))
        except Exception as error:
            return crash(step, error)
        try:
            result = subject_of(text, self.case.preserve, self.original.declared.qubits)
            if gap(self.original, result) > self.allowed:
                raise WrongResultError("it computes something else")
            if step == "map":
                self.check_mapping(result)
        except UndefinedError as error:
            return Finding(step, "not judged", str(error), text)
        except (InvalidError, WrongResultError) as error:
            return Finding(step, "wrong", gist(error), f"{error}\n{text}")
        return Finding(step, "right", details=text)

    def map(self):
        case = self.case
        return qasmap.map_circuit(
            case.text, Device(**case.chip), **case.mapping, **self.promise
        ).qasm

    def optimize(self):
        return qasmap.optimize_circuit(self.case.text, level=self.case.level, **self.promise).qasm

    def check_mapping(self, result):
        chip, options = self.case.chip, self.case.mapping
        initial, final = result.layouts or [[*range(len(self.original.declared.qubits))]] * 2
        if options["layout"] not in ("auto", initial):
            raise WrongResultError("the layout is ignored")
        if options["restore_layout"] and initial != final:
            raise WrongResultError("the layout is not restored")
        check_fit(result.log, chip | {"edges": live_couplers(chip)}, options["basis"])
        if any(dead_qubits(chip).intersection(qubits) for _, qubits, _ in result.log):
            raise WrongResultError("a dead qubit is used")

    def by_qiskit(self):
        """What Qiskit's level 3 makes of a flat case, on the chip's couplers."""
        chip, legacy = self.case.chip, qasm2.LEGACY_CUSTOM_INSTRUCTIONS
        result = transpile(
            qasm2.loads(self.case.text, custom_instructions=legacy),
            coupling_map=[list(pair[::step]) for pair in chip["edges"] for step in (1, -1)],
            basis_gates=[self.generator.choice(["cx", "cz"]), "rz", "sx", "x"],
            optimization_level=3,
            seed_transpiler=self.case.seed,
        )
        return qasm2.dumps(result)

    def verdict(self, step, source, result, preserve=None):
        """A verdict must be the interpreter's, or undecided. `preserve` overrules a header."""
        promise, allowed = (preserve, ROUNDING) if preserve else (self.case.preserve, self.allowed)
        both = f"{source}\n{result}"
        try:
            original = subject_of(source, promise)
            other = subject_of(result, promise, original.declared.qubits)
            verdict = qasmap.verify_circuit(source, result, preserve=preserve)
            if verdict and gap(original, other) > allowed + AGREEMENT:
                return Finding(step, "wrong", "said same, and they differ", both)
            # The verifier may have tried more trips of a loop than the interpreter does.
            has_witness = "from state 0," in verdict.reason and "input int" not in source
            if has_witness and not verdict and gap(original, other) < ROUNDING / 100:
                return Finding(step, "wrong", "said different", f"{both}\n{verdict.reason}")
        except (InvalidError, UndefinedError, qasmap.InputError):
            return Finding(step, "not judged")
        except Exception as error:
            found = crash(step, error)
            return found._replace(details=f"{both}\n{found.details}")
        return Finding(step, verdict.outcome)
