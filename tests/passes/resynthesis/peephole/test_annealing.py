"""For more seeds: python -m tests.passes.resynthesis.peephole.test_annealing 0 1000"""

import random
import sys
from unittest.mock import patch

import pytest

import qasmap
from qasmap.driver import competition
from tests.campaign.structured.trial import TOLERANCE
from tests.passes.resynthesis.parity.programs import ONE_WAY, OTHERS
from tests.passes.resynthesis.programs import COMB, HEAD, gap

GATES = ["ccx {0}, {1}, {2};"] * 3 + ["cx {0}, {1};", "h {0};", "crx(a) {0}, {1};", "t {0};"]
TOFFOLIS = "".join(f"ccx q[{k}], q[{(k + 2) % 5}], q[{(k + 3) % 5}];\n" for k in range(5))


def case_of(seed):
    generator = random.Random(seed)
    lines = [
        generator.choice(GATES if generator.random() < 0.8 else OTHERS).format(
            *(f"q[{qubit}]" for qubit in generator.sample(range(5), 3))
        )
        for _ in range(generator.randint(4, 14))
    ]
    options = {
        "basis": generator.choice([None, "cz,rz,sx,x"]),
        "restore_layout": generator.random() < 0.2,
        "layout": generator.sample(range(5), 5) if generator.random() < 0.2 else None,
        "objective": generator.choice(["swaps", "swaps", "depth"]),
    }
    text = f"{HEAD}input float a;\ninput int n;\nqubit[5] q;\nbit[2] c;\n" + "\n".join(lines)
    device = generator.choice(["line:5", "grid:3x2", "ibm_qx2", COMB, ONE_WAY])
    return text, device, options | {"effort": "fast", "threads": 1}


def map_annealed(text, device, **options):
    """The verified text of the annealed route, cheap or not. None if annealing gains nothing."""
    winners, best = [], competition._best

    def choose(own, *others):
        annealed = [each for each in own if each.name == competition.ANNEALED]
        winners.extend(annealed)
        return annealed[0] if annealed else best(own, *others)

    with (
        patch.object(competition, "_best", choose),
        patch.object(competition, "REWRITERS", {}),
        patch.object(competition, "allowed_networks", return_value={}),
        patch.object(competition.Competition, "disqualify", return_value=False),
    ):
        mapped = qasmap.map_circuit(text, device, optimize=3, **options).qasm
    return mapped if winners else None


def check(seed):
    text, device, options = case_of(seed)
    mapped = map_annealed(text, device, **options)
    assert mapped is None or gap(text, mapped, "unitary") < TOLERANCE, seed
    return mapped is not None


def test_an_interpreter_finds_the_same_program():
    assert sum(map(check, range(8))) >= 5


def test_toffolis_on_a_line_get_cheaper_and_stay_on_their_side_of_a_barrier():
    text, options = f"{HEAD}qubit[5] q;\n{TOFFOLIS}barrier q;\n{TOFFOLIS}", {"basis": "cx,rz,sx,x"}
    plain = qasmap.map_circuit(text, "line:5", **options).qasm.split("barrier")
    annealed = map_annealed(text, "line:5", **options).split("barrier")
    before, after = ([side.count("\ncx ") for side in sides] for sides in (plain, annealed))
    assert sum(after) < sum(before)
    assert min(after) >= 5 * 5


@pytest.mark.parametrize("mutation", [("\ncx", "\ncz"), ("pi/4", "pi/8")])
def test_a_mutated_result_is_refused(mutation):
    text = f"{HEAD}qubit[5] q;\n{TOFFOLIS}"
    mapped = map_annealed(text, "line:5", effort="fast")
    assert qasmap.verify_circuit(text, mapped.replace(*mutation, 1)).outcome == "different"


if __name__ == "__main__":
    seeds = range(*map(int, sys.argv[1:]))
    sys.stdout.write(f"all right, {sum(map(check, seeds))} of {len(seeds)} annealed\n")
