"""Takes one structured case through map, optimize and export, and judges each result."""

import io
import json
import re
from contextlib import redirect_stderr
from functools import cache

import typer

import qasmap
from qasmap.cli import app
from qasmap_devices import Device
from tests.campaign.structured.behaviour import (
    Subject,
    World,
    bits_by_position,
    by_names,
    distance,
    layouts_in,
)
from tests.campaign.structured.cases import MAIN, decoy, saved, write
from tests.campaign.structured.findings import Finding, crash, gist
from tests.campaign.structured.parser import InvalidError, Program
from tests.campaign.structured.values import UndefinedError

TOLERANCE = 1e-7
UNMAPPABLE = "cannot be decomposed|known only at run time|it has effects, but may be skipped"
# By step, the refusals that the manual lists.
REFUSALS = {
    "map": f"{UNMAPPABLE}|is opaque|so this needs another name",
    "optimize": UNMAPPABLE,
    "export": f"{UNMAPPABLE}|cannot export",
}


class WrongResultError(Exception):
    pass


def findings_of(case):
    with saved(case.files) as path:
        return Trial(case, path).findings()


class Trial:
    """A case with includes goes through the command, into a folder with other files so named."""

    def __init__(self, case, path):
        self.case, self.path, self.text = case, path, case.files[MAIN]
        self.original = Subject(Program(self.text, path))
        self.uses_command = len(case.files) > 1
        self.output = path.parent.with_name("output") / MAIN if self.uses_command else path
        if self.uses_command:
            write({name: decoy(text) for name, text in case.files.items()}, self.output.parent)
        is_open = any(s.role in ("input", "extern") for s in self.original.program.symbols)
        # Few seeds, so that their random states are made once.
        self.worlds = [World(case.seed % 11, number) for number in range(1 + is_open)]

    def findings(self):
        try:
            for world in self.worlds:
                self.original.branches(world, len(self.original.declared.qubits))
        except UndefinedError as error:
            return [Finding("source", "not judged", str(error))]
        steps = ["map", "optimize", *["export"] * bool(self.case.language)]
        return [self.finding(step) for step in steps]

    def finding(self, step):
        try:
            text = getattr(self, step)()
        except (qasmap.InputError, qasmap.VerificationError) as error:
            outcome = "refused" if re.search(REFUSALS[step], str(error)) else "rejected"
            if isinstance(error, qasmap.VerificationError) or "a fault in qasmap" in str(error):
                outcome = "withheld"
            return Finding(step, outcome, gist(error), str(error))
        except Exception as error:
            return crash(step, error)
        try:
            getattr(self, f"judge_{step}")(Program(text, self.output), text)
        except UndefinedError as error:
            return Finding(step, "not judged", str(error), text)
        except (InvalidError, WrongResultError) as error:
            cause = gist(error) + " (in another folder)" * self.uses_command
            return Finding(step, "wrong", cause, f"{error}\n{text}")
        return Finding(step, "right", details=text)

    def map(self):
        chip, options = self.case.chip, self.case.mapping | {"preserve": self.case.preserve}
        if not self.uses_command:
            return qasmap.map_circuit(self.text, Device(**chip), **options).qasm
        device = self.path.with_name("chip.json")
        device.write_text(json.dumps({"format": 1, **chip}), "utf-8")
        return self.command("map", options | {"device": device})

    def optimize(self):
        if self.uses_command:
            return self.command("optimize", self.case.optimizing)
        return qasmap.optimize_circuit(self.text, **self.case.optimizing).qasm

    def export(self):
        if self.uses_command:
            return self.command("export", {"to": self.case.language})
        return qasmap.export_circuit(self.text, self.case.language)

    def command(self, name, options):
        words = [name, str(self.path), "-o", str(self.output), *flags(options)]
        with redirect_stderr(io.StringIO()) as said:
            code = qasmap_command().main(words, standalone_mode=False)
        if code:
            raise qasmap.InputError(said.getvalue())
        return self.output.read_text("utf-8")

    def judge_map(self, program, text):
        options, layouts = self.case.mapping, layouts_in(text, self.original.declared.qubits)
        original, preserve = self.original, self.case.preserve
        if preserve != "unitary":
            original = Subject(original.program, preserve=preserve)
        result = self.judged(Subject(program, layouts, preserve), self.observer(), original)
        initial, final = layouts or [[*range(len(self.original.declared.qubits))]] * 2
        if options["layout"] not in ("auto", initial):
            raise WrongResultError("the layout is ignored")
        if options["restore_layout"] and initial != final:
            raise WrongResultError("the layout is not restored")
        check_fit(result.log, self.case.chip, options["basis"])

    def judge_optimize(self, program, _text):
        self.judged(Subject(program), self.observer())

    def judge_export(self, program, _text):
        self.judged(Subject(program), self.observer() if self.is_unchanged() else bits_by_position)

    def is_unchanged(self):
        """Whether the export is to the source's own version, which keeps its variables."""
        return self.original.program.version == 3 and self.case.language == "qasm3"

    def observer(self):
        return by_names({*self.original.declared.variables})

    def judged(self, result, observe, original=None):
        original = original or self.original
        for world in self.worlds:
            if distance(original, result, world, observe) > TOLERANCE:
                raise WrongResultError(f"it {difference(original, result, world)}")
        return result


def difference(original, result, world):
    width = len(original.declared.qubits)
    calls = ({repr(b.run.calls) for b in s.branches(world, width)} for s in (original, result))
    return "computes something else" if next(calls) == next(calls) else "makes other calls"


def check_fit(log, chip, basis):
    if basis == "native":
        basis = ",".join(chip.get("basis", ["cz,rz,sx,x"]))
    for name, qubits, is_swap in log:
        fits = len(qubits) == 1 or qubits in chip["edges"]
        fits |= qubits[::-1] in chip["edges"] and (not chip["directed"] or is_swap)
        if not fits or max(qubits) >= chip["qubits"]:
            raise WrongResultError(f"a gate cannot run on its qubits\n{name} on {qubits}")
        if basis and name.replace("CX", "cx") not in ("measure", *basis.split(",")):
            raise WrongResultError(f"a gate is not in the basis\n{name}")


def flags(options):
    for name, value in options.items():
        flag = "-O" if name in ("level", "optimize") else f"--{name.replace('_', '-')}"
        if value is True:
            yield flag
        elif value:
            yield from (flag, ",".join(map(str, value)) if isinstance(value, list) else str(value))


@cache
def qasmap_command():
    return typer.main.get_command(app)
