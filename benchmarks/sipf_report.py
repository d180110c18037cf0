"""`--method sipf-optimal` beside the table in the SIPF report. A swap counts as three gates.

python -m benchmarks.sipf_report FOLDER

FOLDER holds the report's circuits, as `circuits/sipf/NAME.qasm`.
"""

import argparse
from pathlib import Path

from benchmarks.page import PAGE, replace_section, table
from qasmap import map_circuit

DEVICES = ("grid:3x2", "rigetti_aspen4", "ibm_qx2")

PUBLISHED = {
    "3_17_13": ((43, 57), (43, 57), (22, 36)),
    "ex-1_166": ((24, 31), (24, 31), (12, 19)),
    "ham3_102": ((25, 32), (25, 32), (13, 20)),
    "or": ((17, 26), (23, 35), (8, 17)),
    "4gt13_92": ((103, 159), (122, 192), (38, 66)),
    "4mod5-v1_22": ((27, 42), (36, 51), (24, 36)),
    "alu-v0_27": ((55, 87), (79, 108), (28, 45)),
    "mod5mils_65": ((45, 62), (42, 62), (36, 50)),
    "qaoa5": ((14, 22), (14, 22), (14, 22)),
    "16QBT_05CYC_TFL_0": (None, (5, 37), None),
    "16QBT_10CYC_TFL_3": (None, (10, 73), None),
}
"""Depth and gates in the optimal mode, per device, from the report's appendix (Yuan, 2021)."""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    arguments = parser.parse_args()
    folder = arguments.folder / "circuits" / "sipf"
    rows, figures = [], []
    for name, published in PUBLISHED.items():
        text = (folder / f"{name}.qasm").read_text(encoding="utf-8")
        cells = [name]
        for device, theirs in zip(DEVICES, published, strict=True):
            if theirs is None:
                cells += ["", ""]
                continue
            mapped = map_circuit(text, device, method="sipf-optimal")
            ours = mapped.depth, mapped.gates
            figures.append((*ours, *theirs))
            cells += [f"{depth}/{gates}" for depth, gates in (ours, theirs)]
        rows.append(cells)
    section = table(["circuit", *(title for each in DEVICES for title in (each, "report"))], rows)
    depth, gates, their_depth, their_gates = map(sum, zip(*figures, strict=True))
    section += f"\nIn total {depth}/{gates}, against the report's {their_depth}/{their_gates}.\n"
    print(section, end="")
    replace_section(PAGE, "sipf-report", section)


if __name__ == "__main__":
    main()
