"""The simulator in memory beside Qiskit Aer and qsim: `python -m benchmarks.simulation`.

Each is asked for the same amplitudes, which must agree. qasmap's time includes reading the text;
the peers get finished circuits, and qsim the quickest of three widths of fusion.
"""

import argparse
import time
from collections.abc import Callable
from functools import partial
from itertools import product

import numpy as np
import qsimcirq
from qiskit_aer import AerSimulator
from threadpoolctl import threadpool_limits

import qasmap
from benchmarks.simulation_circuits import FAMILIES, Sample, for_qsim
from qasmap.base.cancellation import Cancellation
from qasmap.semantics import analyze
from qasmap.simulate.branches import Query, dry_run
from qasmap.simulate.stages import LayoutGoal, Shape, plan_stages
from qasmap.simulate.trajectory import Trajectory
from qasmap.simulate.tuning import Tuning

FUSION_WIDTHS = 2, 3, 4
Runner = Callable[[], np.ndarray]


def ours(sample: Sample, picked: list[int], precision: str, threads: int) -> Runner:
    names = [f"{index:0{sample.circuit.num_qubits}b}" for index in picked]
    run = partial(qasmap.simulate_circuit, amplitudes=names, precision=precision, threads=threads)
    return lambda: np.array(list(run(sample.text).amplitudes.values()))


def aer(sample: Sample, picked: list[int], precision: str, threads: int) -> Runner:
    circuit = sample.circuit.copy()
    circuit.save_amplitudes(picked)
    simulator = AerSimulator(
        method="statevector", precision=precision, max_parallel_threads=threads
    )
    return lambda: simulator.run(circuit, shots=1).result().data()["amplitudes"]


def qsim(fusion: int, sample: Sample, picked: list[int], _precision: str, threads: int) -> Runner:
    """Its compiled core, without the time that Cirq takes to hand a circuit over."""
    circuit = qsimcirq.QSimCircuit(for_qsim(sample.circuit))
    qubits = sorted(circuit.all_qubits())
    options = qsimcirq.QSimOptions(cpu_threads=threads, max_fused_gate_size=fusion).as_dict()
    options["c"], options["s"] = circuit.translate_cirq_to_qsim(qubits)[0], 0
    options["i"] = "\n".join(f"{index:0{len(qubits)}b}"[::-1] for index in picked)
    return lambda: np.array(qsimcirq.qsim.qsim_simulate(options))


def timed(runner: Runner, repeats: int, clock: Callable[[], float]) -> tuple[float, np.ndarray]:
    times = []
    for _ in range(repeats):
        start = clock()
        amplitudes = runner()
        times.append(clock() - start)
    return min(times), amplitudes


def operations(text: str) -> float:
    """The multiplications and additions that qasmap does, with identities skipped."""
    circuit = analyze(text).circuit
    preview = dry_run(Trajectory(circuit, {}), Query([], True), Cancellation())
    shape = Shape(preview.width, preview.width, False)
    (stage,) = plan_stages(preview.segments[0][0], None, LayoutGoal(), shape, Tuning())
    assert stage.bipartition
    total = 8.0 * 2 ** (stage.bipartition.index_qubits + shape.width)
    for part in stage.bipartition.low, stage.bipartition.high, stage:
        for kernel in (kernel for sweep in part.sweeps for kernel in sweep.kernels):
            size = kernel.matrices.shape[1]
            busy = (kernel.matrices != np.eye(size)).any(axis=(1, 2)).mean()
            total += 8 * size * busy * 2 ** getattr(part, "width", shape.width)
    return total


def peak(precision: str, threads: int, clock: Callable[[], float]) -> float:
    """Operations a second in a large product of real matrices, which comes close to the peak."""
    matrix = np.ones((4096, 4096), np.float32 if precision == "single" else np.float64)
    with threadpool_limits(threads):
        return 2 * len(matrix) ** 3 / timed(lambda: matrix @ matrix, 3, clock)[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--qubits", type=int, nargs="+", default=[24, 26, 28])
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=list(FAMILIES))
    parser.add_argument("--precisions", nargs="+", default=["single", "double"])
    parser.add_argument("--peers", nargs="*", choices=["aer", "qsim"], default=["aer", "qsim"])
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--cpu-time", action="store_true", help="for a machine that is not quiet")
    given = parser.parse_args()
    clock = time.process_time if given.cpu_time else time.perf_counter

    peaks = {each: peak(each, given.threads, clock) for each in given.precisions}
    print(", ".join(f"peak {rate / 1e9:.0f} GFLOP/s in {each}" for each, rate in peaks.items()))
    print("| Circuit | Qubits | Precision | qasmap | Aer | × Aer | qsim | × qsim | Share of peak |")
    print("|---|--:|---|--:|--:|--:|--:|--:|--:|")
    for qubits, precision, family in product(given.qubits, given.precisions, given.families):
        sample = FAMILIES[family](qubits)
        picked = np.random.default_rng(qubits).integers(2**qubits, size=16).tolist()
        terms = sample, picked, precision, given.threads
        seconds, expected = timed(ours(*terms), 1, clock)
        cells = [family, qubits, precision, f"{seconds:.2f} s"]
        rivals = {"aer": [aer], "qsim": [partial(qsim, each) for each in FUSION_WIDTHS]}
        for name, runners in rivals.items():
            if name not in given.peers or (name, precision) == ("qsim", "double"):
                cells += "", ""
                continue
            results = [timed(peer(*terms), 1, clock) for peer in runners]
            for _, amplitudes in results:
                error = np.linalg.norm(amplitudes - expected) / np.linalg.norm(expected)
                assert error < (1e-3 if precision == "single" else 1e-9), (name, error)
            best = min(each for each, _ in results)
            cells += f"{best:.2f} s", f"{seconds / best:.3f}"
        cells.append(f"{operations(sample.text) / seconds / peaks[precision]:.0%}")
        print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main()
