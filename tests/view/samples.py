"""A short circuit whose mapping, written out here, has every kind of step."""

import numpy as np

from qasmap.mapping import Mapping, StepKind
from qasmap.semantics import analyze
from qasmap.view import view_model
from qasmap_devices import load_device

TEXT = """OPENQASM 2.0;
include "qelib1.inc";
qreg a[2]; qreg carry[1]; // 🙂
cx a[0],
   carry[0];
h a[1];

cx a[1], carry[0];
swap a[0], a[1];
barrier a;
"""
MAPPING = Mapping(
    initial_layout=(0, 1, 3),
    steps=np.array(
        [
            (StepKind.RUN, 1, -1, -1),
            (StepKind.SWAP, 0, 0, 1),
            (StepKind.SWAP, 0, 3, 2),
            (StepKind.RUN, 0, -1, -1),
            (StepKind.BRIDGE, 2, 1, -1),
            (StepKind.RELABEL, 3, -1, -1),
            (StepKind.RUN, 4, -1, -1),
            (StepKind.SWAP, -1, 2, 3),
        ],
        np.int32,
    ),
    final_layout=(0, 1, 3),
    partitions=2,
)


def sample_model(text=TEXT):
    source = analyze(text)
    return view_model(source, source.circuit, MAPPING, load_device("line:5"))
