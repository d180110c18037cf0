"""A file in a basis carries its own proof, which nobody has to trust."""

import json
import random
import re
import zlib
from base64 import b64decode, b64encode
from pathlib import Path

import pytest

from qasmap import format_circuit, map_circuit, verify_circuit

ORIGINAL, STORED = (
    (Path(__file__).parent / "stored" / name).read_text(encoding="utf-8")
    for name in ("original.qasm", "format1.qasm")
)
WITNESS = re.compile(r"(?<=witness:  )\S+")


def word(data):
    return b64encode(zlib.compress(data)).decode()


def test_a_stored_file_is_proved_by_its_witness_alone():
    """Never write the stored file anew: it stands for those that users have."""
    assert verify_circuit(ORIGINAL, STORED)
    assert verify_circuit(format_circuit(ORIGINAL), format_circuit(STORED.replace("\n", "\r\n")))
    assert verify_circuit(ORIGINAL, WITNESS.sub("", STORED)).outcome == "undecided"


def test_the_witness_of_another_circuit_proves_nothing():
    other = ORIGINAL.replace("rz(w) q[3];", "rz(w) q[3]; ry(0.1) q[9];")
    assert not verify_circuit(ORIGINAL, map_circuit(other, "line:22", basis="cx,u3").qasm)
    assert not verify_circuit(other, STORED)


def test_an_edit_is_found_at_its_qubit():
    lines = STORED.splitlines()
    edited = next(k for k, line in enumerate(lines) if line.endswith("$12;"))
    lines[edited] = "u3(1, 2, 3) $12;"
    verdict = verify_circuit(ORIGINAL, "\n".join(lines))
    assert not verdict
    assert re.search(r"\$12\b", lines[verdict.line - 1])


@pytest.mark.parametrize(
    "damaged",
    ["é", "AAAA", word(b"[]"), word(b"[" * 10**4), word(b" " * 10**7), word(b'{"gates": 1}')],
    ids=range(6),
)
def test_a_damaged_witness_is_no_witness(damaged):
    assert verify_circuit(ORIGINAL, WITNESS.sub(damaged, STORED)).outcome == "undecided"


@pytest.mark.parametrize("seed", range(12))
def test_no_forged_witness_proves_a_wrong_file(seed):
    dice = random.Random(seed)
    record = json.loads(zlib.decompress(b64decode(WITNESS.search(STORED)[0])))
    holder = dice.choice([*record.values(), dice.choice(record["gates"])])
    strange = [-1, 0, 1, 2, 21, 22, 2**40, None, "cx", "kept", [], ["u", 0], [1, 2, float("inf")]]
    holder[dice.randrange(len(holder))] = dice.choice(strange)
    forged = WITNESS.sub(word(json.dumps(record).encode()), STORED)
    assert not verify_circuit(ORIGINAL, forged.replace("u3(0.4, 0, 0)", "u3(0.5, 0, 0)", 1))
