import json
from itertools import accumulate

import pytest

from qasmap.view import chip_model
from qasmap_devices import Device
from tests.view.samples import TEXT, sample_model


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_each_step_has_its_line_and_its_qubits(ending):
    route = json.loads(json.dumps(sample_model(TEXT.replace("\n", ending))))["route"]
    assert route["names"] == ["a[0]", "a[1]", "carry[0]"]
    assert list(accumulate(route["lineChanges"])) == [5, 3, 3, 3, 7, 8, 9, -1]
    assert route["qubits"] == [1, -1, 0, 1, 3, 2, 0, 2, 1, 2, 0, 1, -1, -1, 2, 3]
    assert route["bridgeMiddles"] == [1]
    assert route["longStatements"] == [[3, 4]]


def test_couplers_die_of_their_own_error_or_a_qubits():
    edges = ((0, 1), (1, 2), (2, 3))
    chip = chip_model(Device("d", 4, edges, edge_errors=(1, 0, 0), qubit_errors=(0, 0, 0, 1)))
    assert (chip["chip"]["deadCouplers"], chip["chip"]["deadQubits"]) == ([0, 2], [3])
