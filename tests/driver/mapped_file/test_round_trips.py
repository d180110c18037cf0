"""Structured programs are mapped, edited, mapped again and unmapped. An interpreter judges each."""

import random
import re
from collections import Counter

import qasmap
from qasmap.driver.mapped_file.reading import as_mapped_file
from qasmap.semantics import analyze
from qasmap_devices import Device
from tests.campaign.cases import chip_of
from tests.campaign.structured.behaviour import Subject, World, by_names, distance, layouts_in
from tests.campaign.structured.cases import MAIN, case_of
from tests.campaign.structured.parser import Program
from tests.campaign.structured.values import UndefinedError
from tests.campaign.trial import is_broken

SEEDS = range(48)
PROBE = "U(0.123, 0.456, 0.789)"


def assert_same(original, other, seed):
    """`other` is judged under its header, if it has one."""
    first = Subject(Program(original))
    second = Subject(Program(other), layouts_in(other, first.declared.qubits))
    observer = by_names({*first.declared.variables})
    assert distance(first, second, World(seed % 11, 0), observer) < 1e-7, other


def unmapped(mapped, *options):
    """None if it is refused, which only options that rewrite the moves may cause."""
    try:
        text = qasmap.unmap_circuit(mapped).qasm
    except qasmap.InputError as error:
        assert any(o["basis"] or o["optimize"] or o["method"] == "steiner" for o in options), error
        assert re.search("merged|borrowed", str(error))
        return None
    assert not re.search(r"qasmap mapping|// inserted|// bridge|\$\d", text)
    return text


def warnings(text):
    return [each for each in qasmap.check_circuit(text) if each.code == "unused-qubit"]


def round_trip(seed, done):
    case, generator = case_of(seed), random.Random(seed)
    if len(case.files) > 1:
        return
    source, options = case.files[MAIN], case.mapping
    qubits = Subject(Program(source)).declared.qubits
    try:
        mapped = qasmap.map_circuit(source, Device(**case.chip), **options).qasm
    except qasmap.InputError:
        return
    if "qasmap mapping" not in mapped:
        return
    assert not warnings(mapped), mapped
    if back := unmapped(mapped, options):
        assert_same(source, back, seed)
        assert Subject(Program(back)).declared.qubits == qubits
        done["unmapped"] += 1

    while is_broken(chip := chip_of(generator, case.chip["qubits"] + generator.randint(0, 2))):
        pass
    again = case_of(seed + 1).mapping | {"layout": "auto"}
    try:
        remapped = qasmap.map_circuit(mapped, Device(**chip), **again).qasm
    except qasmap.InputError:
        return
    assert_same(source, remapped, seed)
    assert not warnings(remapped), remapped
    assert qasmap.verify_circuit(mapped, remapped)
    done["mapped again"] += remapped != mapped
    if back := unmapped(remapped, options, again):
        assert_same(source, back, seed)
        done["unmapped after two mappings"] += remapped != mapped


def test_round_trips():
    done = Counter()
    for seed in SEEDS:
        try:
            round_trip(seed, done)
        except UndefinedError:
            done["not judged"] += 1
    assert min(done["unmapped"], done["mapped again"]) > len(SEEDS) / 3
    assert done["unmapped after two mappings"] > len(SEEDS) / 6


def edit_trip(seed, done):
    """A gate typed into the mapped file is the same gate on the qubit that its hint names."""
    case, generator = case_of(seed), random.Random(seed)
    source, options = case.files[MAIN], case.mapping | {"basis": None, "optimize": 0}
    if len(case.files) > 1 or "OPENQASM 3" not in source or options["method"] == "steiner":
        return
    try:
        mapped = qasmap.map_circuit(source, Device(**case.chip), **options).qasm
    except qasmap.InputError:
        return
    lines = list(
        re.finditer(r"^ *(?!h )[^/\n]*\$\d+;(  // inserted)?\n(?!.*// bridge)", mapped, re.M)
    )
    if "qasmap mapping" not in mapped or not lines or "// bridge" in mapped:
        return
    place, physical = generator.choice(lines).end(), generator.randrange(case.chip["qubits"])
    edited = f"{mapped[:place]}{PROBE} ${physical};\n{mapped[place:]}"
    file = as_mapped_file(analyze(edited))
    circuit = file.analysis.circuit
    (held,) = file.held[circuit.starts[:-1][circuit.spans[:, 0] == place]]
    if held < 0:
        assert [each.line for each in warnings(edited)] == [mapped.count("\n", 0, place) + 1]
        done["warned"] += 1
        return
    back = qasmap.unmap_circuit(edited).qasm
    assert f"{PROBE} {file.names[held]};" in back
    assert not warnings(edited)
    assert_same(back, edited, seed)
    done["named"] += 1


def test_edits():
    done = Counter()
    for seed in SEEDS:
        try:
            edit_trip(seed, done)
        except UndefinedError:
            done["not judged"] += 1
    assert done["named"] > len(SEEDS) / 6
    assert done["warned"]
