"""Takes one case through map and optimize, and judges the results and the verdicts on mutants."""

import random
import re
from collections import defaultdict

import numpy as np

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
WORLDS = World(1, 1), World(2, 2)
# The interpreter's qelib1.inc is that of the specification.
EXTENSIONS = {
    "sx": "a { sdg a; h a; sdg a; }",
    "sxdg": "a { s a; h a; s a; }",
    "swap": "a, b { cx a, b; cx b, a; cx a, b; }",
    "rzz": "(u) a, b { cx a, b; rz(u) b; cx a, b; }",
}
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
    """The most that the size of an outcome's amplitude differs. A tolerance allows half of it."""
    largest, observe = 0, by_names({"c"})
    is_open = any(each.role == "input" for each in original.program.symbols)
    for world in WORLDS[: 1 + is_open]:
        weights = defaultdict(lambda: [0, 0])
        for side, branches in enumerate(branches_of_both(original, other, world)):
            for run, amplitudes in branches:
                weights[observe(run)][side] += abs(amplitudes) ** 2
        largest = max(largest, *(abs(np.sqrt(a) - np.sqrt(b)).max() for a, b in weights.values()))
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

    def verdict(self, step, source, result):
        """A pair that the interpreter tells apart must be refused."""
        try:
            original = subject_of(source, self.case.preserve)
            other = subject_of(result, self.case.preserve, original.declared.qubits)
            outcome = qasmap.verify_circuit(source, result).outcome
            if outcome == "same" and gap(original, other) > self.allowed:
                return Finding(step, "wrong", "said same, and they differ", f"{source}\n{result}")
        except (InvalidError, UndefinedError, qasmap.InputError):
            return Finding(step, "not judged")
        except Exception as error:
            found = crash(step, error)
            return found._replace(details=f"{source}\n{result}\n{found.details}")
        return Finding(step, outcome)
