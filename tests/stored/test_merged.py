"""An optimized file with a witness of format 1 is still proved through it."""

from pathlib import Path

from qasmap.base.cancellation import Cancellation
from qasmap.emit.witness_comment import witness_in
from qasmap.semantics import analyze
from qasmap.verify import Outcome, compare
from qasmap.verify.merging import is_merged_from
from qasmap.verify.witness import unpack_witness

FOLDER = Path(__file__).parent / "merged"


def test_the_witness_leads_from_the_source_to_the_file():
    source, optimized = (
        analyze((FOLDER / f"{name}.qasm").read_text()) for name in ("source", "optimized")
    )
    halfway, _ = unpack_witness(witness_in(optimized.text), source.circuit, optimized.circuit, 3)
    assert len(optimized.circuit) < len(halfway) < len(source.circuit)
    assert is_merged_from(halfway, optimized.circuit, Cancellation())
    verdict = compare(source.circuit, halfway, range(3), range(3), Cancellation())
    assert verdict.outcome is Outcome.SAME
