"""The files in approximated/ stand for those that users have. Never write them anew."""

from pathlib import Path

import pytest

import qasmap

FOLDER = Path(__file__).parent / "approximated"


@pytest.mark.parametrize("name", ["mapped", "optimized"])
def test_its_steps_still_prove_it(name):
    source, result = ((FOLDER / f"{each}.qasm").read_text("utf-8") for each in ("source", name))
    verdict = qasmap.verify_circuit(source, result)
    assert verdict
    assert "the same counts as the original, but for rotations of at most 0.001" in verdict.reason
