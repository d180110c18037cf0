"""Takes one case through qasmap, and holds each result against the oracle."""

import re
from collections import Counter
from contextlib import contextmanager, suppress

import qasmap
from qasmap_devices import Device
from tests.campaign.exports import READERS
from tests.campaign.machine import Experiment, TooEntangledError
from tests.campaign.openqasm import read
from tests.campaign.programs import INPUTS

TOO_BROKEN = "gates join|no working couplers|which is dead|of chip work"
CANNOT_BE_SAID = "known only at run time|in a branch|more than one register|its branch tests"


class WrongResultError(AssertionError):
    pass


def require(condition, fault, text):
    if not condition:
        raise WrongResultError(f"{fault}:\n{text}")


class Trial:
    def __init__(self, case, seed):
        self.case, self.counts = case, Counter()
        self.experiment = Experiment(seed, case.width, case.width if case.width < 12 else 2)
        self.in_place = [range(case.width)] * 2
        self.texts = {"source": (case.text, self.in_place)}

    def run(self):
        """Counts what was judged and what was refused. Any exception is a finding."""
        case = self.case
        with suppress(TooEntangledError):
            self.expected = self.experiment.run(read(case.text, INPUTS), *self.in_place)
            with self.step("map", TOO_BROKEN if is_broken(case.chip) else None):
                self.map()
            with self.step("optimise", None):
                self.optimise()
            with self.step(f"export to {case.language}", CANNOT_BE_SAID):
                self.export()
            return self.counts
        return self.counts + Counter(["too entangled to judge"])

    @contextmanager
    def step(self, name, excuses):
        try:
            yield
            self.counts[f"{name}: right"] += 1
        except qasmap.InputError as error:
            if not excuses or not re.search(excuses, str(error)):
                raise
            self.counts[f"{name}: refused"] += 1

    def map(self):
        case = self.case
        result = qasmap.map_circuit(case.text, Device(**case.chip), **case.mapping)
        layouts = result.initial_layout, result.final_layout
        self.check_mapped(result.qasm, layouts)
        if isinstance(case.mapping["layout"], list):
            require(layouts[0] == case.mapping["layout"], "the layout is ignored", result.qasm)
        if case.mapping["restore_layout"]:
            require(layouts[0] == layouts[1], "the layout is not restored", result.qasm)
        if case.verifies:
            verdict = qasmap.verify_circuit(case.text, result.qasm)
            require(verdict, verdict.reason, result.qasm)
        self.texts["mapped"] = result.qasm, layouts

    def check_mapped(self, text, layouts):
        chip, basis = self.case.chip, self.case.mapping["basis"]
        if basis == "native":
            basis = ",".join(chip.get("basis", ["cz,rz,sx,x"]))
        dead, couplers = dead_qubits(chip), live_couplers(chip)
        for name, qubits, is_swap in self.judged(read, text, layouts):
            fits = len(qubits) == 1 or qubits in couplers
            fits |= qubits[::-1] in couplers and (not chip["directed"] or is_swap)
            fits &= dead.isdisjoint(qubits) and max(qubits) < chip["qubits"]
            require(fits, f"{name} cannot run on {qubits}", text)
            if basis and name != "measure":
                require(name.replace("CX", "cx") in basis.split(","), f"{name} is foreign", text)

    def optimise(self):
        text, layouts = self.texts.get(self.case.optimised, self.texts["source"])
        text = qasmap.optimize_circuit(text, **self.case.optimising).qasm
        self.judged(read, text, layouts)
        self.texts["optimised"] = text, layouts

    def export(self):
        text, layouts = self.texts.get(self.case.exported, self.texts["source"])
        language = self.case.language
        self.judged(READERS[language], qasmap.export_circuit(text, language), layouts)

    def judged(self, reader, text, layouts):
        found = self.experiment.run(reader(text, INPUTS), *layouts)
        require(self.expected.matches(found), "this computes something else", text)
        return found.log


def dead_qubits(chip):
    kinds = (chip.get(field, ()) for field in ("qubit_errors", "readout_errors"))
    return {qubit for errors in kinds for qubit, error in enumerate(errors) if error == 1}


def live_couplers(chip):
    errors = chip.get("edge_errors", [0] * len(chip["edges"]))
    return {edge for edge, error in zip(chip["edges"], errors, strict=True) if error < 1}


def is_broken(chip):
    reached, couplers = {0}, live_couplers(chip)
    while more := {q for edge in couplers if reached & {*edge} for q in edge} - reached:
        reached |= more
    return len(reached) < chip["qubits"] or bool(dead_qubits(chip))
