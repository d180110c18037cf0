"""Texts in which `‸` marks the cursor."""

from tests.server.snapshots import snapshot_of

QASM2 = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[3];\ncreg c[3];\n'
QASM3 = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[3] q;\nbit[3] c;\n'


def at_cursor(text, **options):
    """The snapshot and the offset."""
    return snapshot_of(text.replace("‸", ""), **options), text.index("‸")


def edited(text, edits):
    for (start, end), inserted in sorted(edits, reverse=True):
        text = text[:start] + inserted + text[end:]
    return text
