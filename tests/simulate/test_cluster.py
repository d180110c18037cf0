import os
import signal

import pytest
from distributed import Client, LocalCluster

from examples.sycamore import sycamore
from qasmap import InputError, simulate_circuit

TEXT = sycamore(16, 12)
ASKED = {"shots": 300, "state": True, "memory": "32KiB", "threads": 1}


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with (
        LocalCluster(n_workers=3, threads_per_worker=2, processes=True, **options) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_a_cluster_loses_a_worker_midway_and_gives_the_same_result(client, scratch):
    expected, killed = simulate_circuit(TEXT, **ASKED), []

    def kill_one(share):
        if share > 0.3 and not killed:
            busy = max(client.processing().items(), key=lambda worker: len(worker[1]))[0]
            killed.append(client.run(os.getpid, workers=[busy])[busy])
            os.kill(killed[0], signal.SIGKILL)

    address = client.scheduler.address
    result = simulate_circuit(TEXT, **ASKED, cluster=address, scratch=scratch, progress=kill_one)
    assert killed
    assert (result.state == expected.state).all()
    assert result.counts == expected.counts
    assert list(scratch.iterdir()) == []


def test_a_state_that_fits_in_memory_is_still_shared_out(client, scratch):
    text, seen = sycamore(10, 6), set()

    def look(_):
        seen.update(path.name for path in scratch.glob("*/*/*.record"))

    address = client.scheduler.address
    result = simulate_circuit(text, state=True, cluster=address, scratch=scratch, progress=look)
    assert len(seen) == 4
    assert result.state == pytest.approx(simulate_circuit(text, state=True).state, abs=1e-6)


def test_a_cluster_needs_shared_storage_and_an_address(scratch):
    with pytest.raises(InputError, match="needs a scratch folder"):
        simulate_circuit(TEXT, cluster="nonsense://")
    with pytest.raises(InputError, match="the cluster at nonsense://: cannot connect"):
        simulate_circuit(TEXT, cluster="nonsense://", scratch=scratch)
