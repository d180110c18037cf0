"""Chips whose working couplers leave them in several parts."""

import random

import pytest

from qasmap import InputError, map_circuit, verify_circuit
from qasmap.base.options import Method
from qasmap.mapping import apply_mapping
from qasmap_devices import load_device
from tests.mapping.oracle import assert_fits, cx_circuit, mapped

HEAD = 'OPENQASM 3;\ninclude "stdgates.inc";\n'


@pytest.mark.parametrize("seed", range(4))
def test_a_circuit_written_for_the_smaller_part_stays_in_one_part(seed):
    rng = random.Random(seed)
    device = load_device("grid:14x6:exclude=36,37,38,39,40,41")
    couplers = [edge for edge in device.live_edges if max(edge) < 36]
    pairs = [rng.sample(range(12), 2) for _ in range(3)]
    for _ in range(2):
        pairs += rng.sample(couplers, len(couplers))
    circuit = cx_circuit(36, pairs)
    mapping = mapped(circuit, device, method=Method.BEAM, seed=seed)
    assert_fits(apply_mapping(circuit, mapping), device)


def test_a_layout_is_restored_although_a_swap_of_the_source_joins_an_idle_qubit():
    text = HEAD + "qubit[4] q;\ncx q[0], q[2];\nswap q[0], q[3];\nint n = 1;\nh q[1];\n"
    result = map_circuit(text, "line:7:exclude=1-2", restore_layout=True)
    assert result.final_layout == result.initial_layout
    assert verify_circuit(text, result.qasm)


def test_a_layout_cannot_strand_a_qubit_of_a_verbatim_box():
    text = HEAD + "#pragma braket verbatim\nbox { cz $0, $1; }\n"
    with pytest.raises(InputError, match=r"3:1: .*\$0 must be on qubit 0.*another part"):
        map_circuit(text, "line:6:exclude=2", layout="linear")
