"""What is foretold of nested loops is never more than unrolling them copies."""

import random

from qasmap.semantics import analyze, budget, loops

HEAD = """OPENQASM 3.0; include "stdgates.inc"; qubit[9] q; bit c; input float w; int n = 4;
def lower(mutable array[int, 1] a) -> int { a[0] = 0; return 1; } array[int, 1] m = {5};
"""
RANGES = ["[0:i]", "[i + 1:n]", "[i:-1:0]", "[1:i + 1:7]", "[0:8 / (i + 1)]", "[0:m[0]]", "{i, 1}"]
INNER = ["rz(j) q[j];", "pow(j) @ t q[(i + j) % 9];", "h q[j];", "rz(j) q[i];"] * 3 + [
    *("rz(w) q[j];", "if (j > 1) break;", "rz(lower(m)) q[0];", "if (c) rz(j) q[j];"),
]
OUTER = ["h q[i];"] * 6 + ["n = 1;", "if (i == 1) break;", "if (i > 0) continue;"]
PLACES = ["{}", "{}", "def f(qubit[9] q, int n) {{ {} }} f(q, 3);", "for int k in [0:1] {{ {} }}"]


def random_nest(rng):
    def inner():
        body = " ".join(rng.choices(INNER, k=rng.randint(1, 2)))
        return f"for int j in {rng.choice(RANGES)} {{ {body} }}"

    body = [rng.choice(OUTER), *(inner() for _ in range(rng.randint(1, 2)))]
    rng.shuffle(body)
    values = rng.choice(["[0:5]", "[6:-2:0]", "[2:3]", "{0, 3}"])
    return rng.choice(PLACES).format(f"for int i in {values} {{ {' '.join(body)} }}")


def test_a_nest_that_only_just_fits_is_not_refused(monkeypatch):
    foretell, spend = loops.least_inner_copies, budget.Budget.spend
    foretold, spent = [], []
    rng = random.Random(0)
    for _ in range(300):
        text = HEAD + random_nest(rng)
        spent[:] = [0]
        with monkeypatch.context() as patch:
            patch.setattr(loops, "least_inner_copies", lambda *_: 0)
            patch.setattr(
                budget.Budget,
                "spend",
                lambda self, *cost, **named: (
                    spend(self, *cost, **named) or spent.append(self.copies)
                ),
            )
            problems = analyze(text).problems
        if problems:
            continue
        with monkeypatch.context() as patch:
            patch.setattr(budget, "MAX_COPIES", max(spent))
            patch.setattr(
                loops,
                "least_inner_copies",
                lambda *given: foretold.append(foretell(*given)) or foretold[-1],
            )
            assert not analyze(text).problems, text
    assert sum(map(bool, foretold)) > 30
