"""The files in resynthesized/ stand for those that users have. Never write them anew."""

from pathlib import Path

import pytest

import qasmap
from qasmap.emit.header import read_header

FOLDER = Path(__file__).parent / "resynthesized"


@pytest.mark.parametrize("preserve", ["unitary", "state", "counts"])
def test_its_steps_still_prove_it(preserve):
    source, mapped = ((FOLDER / f"{name}.qasm").read_text("utf-8") for name in ("source", preserve))
    assert read_header(mapped).preserve == preserve
    assert qasmap.verify_circuit(source, mapped)
