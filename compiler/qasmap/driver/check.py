"""`check_circuit`, apart from the rest of the library so that it loads no mapper or verifier."""

from qasmap.base.errors import Diagnostic, diagnose
from qasmap.base.options import NATIVE
from qasmap.driver.circuit_file import CircuitFile, DeviceLike, PathLike
from qasmap.driver.mapped_file.reading import as_mapped_file
from qasmap.driver.noisy_couplers import noisy_gates
from qasmap.driver.violations import find_violations


def check_circuit(
    text: str,
    device: DeviceLike | None = None,
    *,
    path: PathLike | None = None,
    native: bool = False,
) -> list[Diagnostic]:
    """The circuit's errors and, if a device is chosen, the gates that it cannot run.

    With `native`, so are gates outside the project's basis, or else the device's.
    """
    file = CircuitFile(text, path)
    problems, circuit = file.analysis.problems, file.analysis.circuit
    if chip := file.needed_device(device) if native else file.device(device):
        basis = (file.options().basis or NATIVE) if native else None
        found = find_violations(circuit, chip, basis) + noisy_gates(file.analysis, chip)
        problems = problems + found
    if mapped := as_mapped_file(file.analysis):
        problems = problems + mapped.unused_qubits
    return [diagnose(file.source, each) for each in sorted(problems, key=lambda each: each.span)]
