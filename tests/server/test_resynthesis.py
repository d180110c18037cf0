"""Suggestions to resynthesize, and what the editor shows of a network."""

import re
from itertools import combinations

import pytest
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException

from qasmap import map_circuit, optimize_circuit, unmap_circuit, verify_circuit
from qasmap.base.cancellation import Cancellation
from qasmap.base.options import MapOptions
from qasmap.circuit.gates import CX
from qasmap.semantics import analyze
from qasmap_devices import load_device
from qasmap_lsp.features.lens import figures
from qasmap_lsp.features.suggestions import is_cheaper_on, suggestions
from qasmap_lsp.worker import jobs
from tests.server.editor import HEAD, with_editor

TOP = HEAD + "qreg q[4];\n"


def rotation(paulis, angle):
    turns = {"X": ("h", "h"), "Y": ("rx(pi/2)", "rx(-pi/2)")}
    there, back = (
        "".join(f"{turns[pauli][way]} q[{qubit}];\n" for qubit, pauli in enumerate(paulis))
        for way in (0, 1)
    )
    ladder = [f"cx q[{qubit}], q[{qubit + 1}];\n" for qubit in range(3)]
    return "".join([there, *ladder, f"rz({angle}) q[3]; // {paulis}\n", *ladder[::-1], back])


STRINGS = ["XXXY", "YYYX", "XXYX", "YYXY", "XYXX", "YXYY", "YXXX", "XYYY"]
EXCITATION = "".join(rotation(paulis, k / 10) for k, paulis in enumerate(STRINGS, 1))
TIGHT = "".join(
    f"cx q[{k % 3}], q[{k % 3 + 1}];\nrx(0.{k + 1}) q[{k % 3}];\nry(0.{k + 1}) q[{k % 3 + 1}];\n"
    for k in range(45)
)


def suggested(text):
    return suggestions(analyze(text), load_device("line:4"), Cancellation())


def test_a_paragraph_gets_a_suggestion_although_its_row_gains_too_little():
    text = f"{TOP}{TIGHT}\n{EXCITATION}\n{TIGHT}"
    (found,) = suggested(text)
    assert found.changed.start >= len(TOP + TIGHT)
    assert found.changed.end <= len(text) - len(TIGHT)
    assert found.saving >= 48 / 3


@pytest.mark.parametrize("gates", [TIGHT, "cx q[0], q[1];\n" * 8, rotation("XXXY", 0.1)])
def test_there_is_none_for_tight_gates_or_for_those_that_only_cancel(gates):
    assert suggested(TOP + gates) == []


def test_fewer_cx_are_not_cheaper_if_they_need_swaps():
    chain = [CX.on(k % 4, k % 4 + 1) for k in range(12)]
    every_pair = [CX.on(*pair) for pair in combinations(range(5), 2)]
    assert is_cheaper_on(load_device("all-to-all:5"), every_pair, chain, Cancellation())
    assert not is_cheaper_on(load_device("line:5"), every_pair, chain, Cancellation())


@with_editor
async def test_the_fix_saves_what_the_suggestion_says_and_only_in_its_own_text(editor):
    uri = editor.open(TOP + EXCITATION)

    def find():
        published = editor.latest(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS, uri)
        return published and [each for each in published.diagnostics if each.code == "resynthesis"]

    (hint,) = await editor.until(find)
    assert hint.severity == lsp.DiagnosticSeverity.Hint
    before, after = map(int, re.search(r"from (\d+) to (\d+) CX", hint.message).groups())
    (action,) = (
        each for each in await editor.actions(uri, "rz(0.3)") if "Resynthesise" in each.title
    )
    assert action.title == f"Resynthesise, to save {before - after} CX"
    assert editor.apply((await editor.client.code_action_resolve_async(action)).edit)
    result = editor.texts[uri]
    assert (before, after) == (48, optimize_circuit(result).two_qubit_gates_before)
    assert all(f"// {paulis}" in result for paulis in STRINGS)
    assert verify_circuit(TOP + EXCITATION, result)
    with pytest.raises(JsonRpcException):
        await editor.client.code_action_resolve_async(action)


@pytest.mark.parametrize("basis", [None, ("cz", "rz", "sx", "x")])
def test_the_hints_and_the_ranking_of_a_network_add_up_to_its_gates(basis):
    text, options = TOP + EXCITATION, MapOptions(optimize=3, basis=basis, threads=1)
    job = jobs.MappingJob("network", text, None, {}, load_device("line:5"), options)
    mapped = jobs.map_file(job, Cancellation())
    total = mapped.report.two_qubit_gates
    assert figures(mapped.report).startswith(f"Resynthesised: {total} two-qubit gates")
    labels = [mapped.hints.text(number)[0] for number in mapped.hints.rows[1:, 2]]
    assert sum(int(label.split()[0]) for label in labels) == total
    ranking = jobs.rank_costs(job, Cancellation())["lines"]
    assert sum(int(each["label"].split()[0]) for each in ranking) == total
    assert all(f"// {paulis}" in mapped.text for paulis in STRINGS)
    assert (len(mapped.operands), mapped.kept) == (0, None)

    route = jobs.view_route(job, Cancellation())["route"]
    pairs = zip(route["qubits"][::2], route["qubits"][1::2], strict=True)
    places = route["initialLayout"]
    assert [abs(places[a] - places[b]) for a, b in pairs if b >= 0] == [1] * total


def test_a_network_is_unmapped_onto_the_qubits_of_its_source():
    mapped = map_circuit(TOP + EXCITATION, "line:4", optimize=3)
    assert mapped.resynthesized
    assert verify_circuit(TOP + EXCITATION, unmap_circuit(mapped.qasm).qasm)
