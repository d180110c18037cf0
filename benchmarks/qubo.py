"""QUBO placement beside other placements on ibm_melbourne, and its annealer beside D-Wave's.

python -m benchmarks.qubo FOLDER

FOLDER holds the circuits, as `circuits/SUITE/NAME.qasm`.
"""

import argparse
import time
from collections.abc import Callable, Iterator
from importlib.metadata import version
from pathlib import Path
from statistics import geometric_mean

from dwave.samplers import SimulatedAnnealingSampler
from pytket import Circuit
from pytket.architecture import Architecture
from pytket.placement import GraphPlacement, LinePlacement
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.transpiler import CouplingMap, PassManager
from qiskit.transpiler.passes import DenseLayout, SabreLayout

from benchmarks.fidelity_circuits import shared_circuits, without_idle_qubits
from benchmarks.page import PAGE, replace_section, table
from qasmap import map_circuit, qubo_model
from qasmap_devices import load_device

CHIP = load_device("ibm_melbourne")
COUPLING = CouplingMap([arc for edge in CHIP.edges for arc in (edge, edge[::-1])])
PAPER = {"dense": 68.6, "SABRE": 48.8, "line": 56.9, "graph": 55.0}
MOST_GATES = 10_000
WIDE = ("queko/53QBT_100CYC_QSE_0", "algorithms/dnn_51", "algorithms/qv_50")
DWAVE_READS = 3


def plain_circuits(folder: Path) -> Iterator[QuantumCircuit]:
    """In CX and one-qubit gates, as the paper's are."""
    for _, circuit in shared_circuits(folder, most_bytes=20 * MOST_GATES):
        circuit = without_idle_qubits(circuit)
        if circuit.num_qubits <= CHIP.qubits and "if_else" not in circuit.count_ops():
            plain = transpile(circuit, basis_gates=["cx", "u"], optimization_level=0)
            gates = QuantumCircuit(plain.num_qubits)
            for item in plain.data:
                if item.name in ("cx", "u"):
                    gates.append(item.operation, [plain.find_bit(q).index for q in item.qubits])
            if gates.size() <= MOST_GATES:
                yield gates


def by_qiskit(placement: object, circuit: QuantumCircuit) -> list[int]:
    manager = PassManager([placement])
    manager.run(circuit)
    return [manager.property_set["layout"][qubit] for qubit in circuit.qubits]


def by_tket(placement: Callable, circuit: QuantumCircuit) -> list[int]:
    """A qubit that tket leaves unplaced takes the first vacant place."""
    copy = Circuit(circuit.num_qubits)
    for item in circuit.data:
        if item.name == "cx":
            copy.CX(*(circuit.find_bit(qubit).index for qubit in item.qubits))
    nodes = placement(Architecture(list(CHIP.edges))).get_placement_map(copy)
    placed = {q.index[0]: node.index[0] for q, node in nodes.items() if node.reg_name == "node"}
    vacant = iter(sorted(set(range(CHIP.qubits)) - set(placed.values())))
    return [placed[q] if q in placed else next(vacant) for q in range(circuit.num_qubits)]


def routed_cx(circuit: QuantumCircuit, layout: list[int]) -> int:
    """Under the paper's router for Qiskit's placements, with no optimisation."""
    routed = transpile(
        circuit,
        coupling_map=COUPLING,
        initial_layout=layout,
        routing_method="basic",
        optimization_level=0,
    )
    return routed.count_ops().get("cx", 0) + 3 * routed.count_ops().get("swap", 0)


def placements(folder: Path) -> str:
    rivals = {
        "dense": lambda circuit: by_qiskit(DenseLayout(COUPLING), circuit),
        "SABRE": lambda c: by_qiskit(SabreLayout(COUPLING, seed=1, skip_routing=True), c),
        "line": lambda circuit: by_tket(LinePlacement, circuit),
        "graph": lambda circuit: by_tket(GraphPlacement, circuit),
    }
    counts: list[dict[str, int]] = []
    moves: list[list[int]] = []
    for circuit in plain_circuits(folder):
        text = qasm2.dumps(circuit)
        ours, auto = (map_circuit(text, CHIP, layout=way, threads=1) for way in ("qubo", "auto"))
        layouts = {name: place(circuit) for name, place in rivals.items()}
        layouts["trial"] = ours.initial_layout
        layouts["naive"] = list(qubo_model(text, CHIP).anneal().best)
        counts.append({name: routed_cx(circuit, layout) for name, layout in layouts.items()})
        moves.append([each.swaps + each.bridges for each in (ours, auto)])
        print(counts[-1], moves[-1], flush=True)

    def outcome(choice: str, rival: str) -> list[str]:
        gaps = [each[rival] - each[choice] for each in counts]
        tallies = (sum(gap > 0 for gap in gaps), gaps.count(0), sum(gap < 0 for gap in gaps))
        ratio = geometric_mean((each[choice] + 1) / (each[rival] + 1) for each in counts)
        return [" / ".join(f"{counts / len(gaps):.1%}" for counts in tallies), f"{ratio:.3f}"]

    def row(rival: str) -> list[str]:
        return [rival, f"{PAPER[rival]}%", *outcome("trial", rival), *outcome("naive", rival)]

    header = ["against", "the paper", "`--layout qubo`", "CX ratio", "by naive swaps", "CX ratio"]
    ratio = geometric_mean((ours + 1) / (auto + 1) for ours, auto in moves)
    return (
        f"{table(header, map(row, rivals))}\n{len(counts)} circuits; Qiskit {version('qiskit')}, "
        f"pytket {version('pytket')}. With qasmap's own router, `--layout qubo` needs {ratio:.2f}x "
        f"the swaps and bridges of `auto`, and fewer on {sum(a < b for a, b in moves)} circuits.\n"
    )


def annealers(folder: Path) -> str:
    rows = []
    for name in WIDE:
        text = (folder / "circuits" / f"{name}.qasm").read_text()
        model, sampler = qubo_model(text, "ibm_rochester"), _Timed(SimulatedAnnealingSampler())
        energy = model.sample(sampler, num_reads=DWAVE_READS, seed=1).energies[0]
        # Ours is charged for every try, and for reading the circuit and building the model.
        started, sweeps = time.process_time(), 1
        model = qubo_model(text, "ibm_rochester")
        while model.anneal(1, sweeps=sweeps).energies[0] > energy:
            sweeps *= 2
        seconds = time.process_time() - started
        started = time.process_time()
        usual = model.anneal(DWAVE_READS).energies[0]
        figures = (f"{energy:,.0f}", f"{sampler.seconds:.2f}", f"{seconds:.3f}", f"{usual:,.0f}")
        rows.append([Path(name).name, *figures, f"{time.process_time() - started:.3f}"])
    header = [
        "circuit",
        "D-Wave's energy",
        "its seconds",
        "ours to match it",
        "our energy",
        "seconds",
    ]
    return f"{table(header, rows)}\nCPU time; dwave-samplers {version('dwave-samplers')}.\n"


class _Timed:
    """Records the time of the last call alone, so that retries do not count against it."""

    def __init__(self, sampler: SimulatedAnnealingSampler) -> None:
        self.sampler, self.seconds = sampler, 0.0

    def sample(self, bqm: object, **arguments: object) -> object:
        started = time.process_time()
        samples = self.sampler.sample(bqm, **arguments)
        self.seconds = time.process_time() - started
        return samples


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    for name, measure in (("qubo-placements", placements), ("qubo-annealers", annealers)):
        print(section := measure(folder))
        replace_section(PAGE, name, section)


if __name__ == "__main__":
    main()
