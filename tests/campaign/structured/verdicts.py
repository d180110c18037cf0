"""Holds the verdicts of `verify` on mutants and on harmless rewrites against the interpreter."""

import difflib
import random
from collections import defaultdict
from contextlib import suppress

import qasmap
from qasmap_devices import Device
from tests.campaign.structured.behaviour import (
    Subject,
    World,
    are_identical,
    by_names,
    distance,
    layouts_in,
)
from tests.campaign.structured.cases import MAIN, decoy, listing, saved
from tests.campaign.structured.findings import Finding, crash, gist
from tests.campaign.structured.mutants import edited, sites_in
from tests.campaign.structured.parser import InvalidError, Program
from tests.campaign.structured.rewrites import REWRITES
from tests.campaign.structured.trial import WrongResultError, check_fit
from tests.campaign.structured.values import UndefinedError

MUTANTS, MAPPED_MUTANTS, HARMLESS_REWRITES = 4, 2, 2
ATTEMPTS = 3
SURELY_DIFFERENT = 1e-6
# A verdict of "different" may rest on a rare input, so it is doubted only after a long search.
WORLDS = {"same": 12, "different": 150}


def findings_of(case):
    if "long_run" in case.features:
        return [Finding("source", "not judged", "it is too long to compare a dozen times")]
    others = {name.replace("lib", "other"): decoy(text) for name, text in case.files.items()}
    with saved(others | case.files) as path:
        return [*Comparisons(case, others | case.files, path).findings()]


class Comparisons:
    def __init__(self, case, files, path):
        self.case, self.files, self.path = case, files, path
        self.generator = random.Random(f"mutants of {case.seed}")
        self.original = Subject(Program(files[MAIN], path))

    def findings(self):
        yield from self.findings_for_mutants(self.original.program, self.files, MUTANTS)
        yield from self.findings_in_mapped_file()
        yield from self.findings_for_rewrites()

    def findings_in_mapped_file(self):
        """The other campaign judges the mapping itself."""
        chip, options = Device(**self.case.chip), self.case.mapping
        try:
            text = qasmap.map_circuit(self.files[MAIN], chip, path=self.path, **options).qasm
            program = Program(text, self.path)
        except (qasmap.InputError, qasmap.VerificationError, InvalidError):
            return
        mapped = self.files | {MAIN: text}
        yield from self.findings_for_mutants(program, mapped, MAPPED_MUTANTS, "mapped file")

    def findings_for_rewrites(self):
        program = self.original.program
        found = {name: rewrite(program, self.generator) for name, rewrite in REWRITES.items()}
        names = [name for name, edits in found.items() if edits]
        for name in self.generator.sample(names, min(len(names), HARMLESS_REWRITES)):
            files = self.edited(self.files, found[name])
            yield self.finding(f"harmless: {name}", self.files, files, is_harmless=True)
        if program.version == 2:
            text = qasmap.export_circuit(self.files[MAIN], "qasm3", path=self.path)
            files = self.files | {MAIN: text}
            yield self.finding("harmless: export", self.files, files, is_harmless=True)

    def findings_for_mutants(self, program, files, count, place=None):
        """Each kind of token is as likely as any other that the program has."""
        sites = defaultdict(list)
        for site in sites_in(program):
            sites[site.kind].append(site)
        for kind in self.generator.sample([*sites], min(count, len(sites))):
            for site in self.generator.choices(sites[kind], k=ATTEMPTS):
                edit = {(site.file, site.token): self.generator.choice(site.replacements)}
                step = f"{kind} in {place or site.place}"
                with suppress(InvalidError, qasmap.InputError):
                    yield self.finding(step, files, self.edited(files, edit))
                    break

    def edited(self, files, edits):
        by_file = defaultdict(dict)
        for (file, token), text in edits.items():
            by_file[file.relative_to(self.path.parent).as_posix()][token] = text
        return files | {name: edited(files[name], by_file[name]) for name in by_file}

    def finding(self, step, before, files, is_harmless=False):
        """Raises if a mutant is not valid."""
        with saved(files) as path:
            program = Program(files[MAIN], path)
            try:
                verdict = qasmap.verify_circuit(
                    self.files[MAIN], files[MAIN], original_path=self.path, mapped_path=path
                )
            except qasmap.InputError as error:
                if not is_harmless:
                    raise
                return Finding(step, "rejected", gist(error), self.details(before, files, error))
            except Exception as error:
                found = crash(step, error)
                return found._replace(details=self.details(before, files, found.details))
        try:
            other = Subject(program, layouts_in(files[MAIN], self.original.declared.qubits))
        except UndefinedError:
            return Finding(step, "not judged")
        if fault := self.fault(verdict.outcome, other, is_harmless):
            return Finding(step, "wrong", fault, self.details(before, files, verdict.reason))
        return Finding(step, verdict.outcome)

    def fault(self, outcome, other, is_harmless):
        if outcome == "same" and "different" in self.sightings(other, WORLDS[outcome]):
            return "said same, and they differ"
        if outcome != "different":
            return None
        if is_harmless:
            return "said different"
        if all(each == "same" for each in self.sightings(other, WORLDS[outcome])):
            return "said different, and they do the same" if self.fits(other) else None
        return None

    def fits(self, other):
        """`verify` holds it against a mapped file if it does not."""
        try:
            check_fit(other.log if other.layouts else (), self.case.chip, None)
        except WrongResultError:
            return False
        return True

    def sightings(self, other, count):
        """What the interpreter sees in each world: same, different or unclear."""
        programs = self.original, other
        observe = by_names(self.original.declared.variables.keys() & other.declared.variables)
        is_open = any(s.role in ("input", "extern") for p in programs for s in p.program.symbols)
        for number in range(count if is_open else 2):
            try:
                if distance(*programs, World(0, number), observe) > SURELY_DIFFERENT:
                    yield "different"
                elif are_identical(*programs, World(0, number)):
                    yield "same"
                else:
                    yield "unclear"
            except (InvalidError, UndefinedError):
                yield "unclear"

    def details(self, before, files, reason):
        changes = difflib.unified_diff(*(listing(f).splitlines() for f in (before, files)), n=0)
        mapped = before[MAIN] if before is not self.files else ""
        return "\n".join([mapped, *[*changes][2:], f"verify: {reason}"])
