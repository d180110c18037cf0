"""Damaged assertions, and sessions of damaged messages to `qasmap-dap`.

python -m tests.fuzz.debugging FIRST_SEED LAST_SEED
"""

import json
import random
import subprocess
import sys
import tempfile
from pathlib import Path

import qasmap
from tests.fuzz.damage import VALUES, damaged, damaged_json

ADAPTER = Path(sys.executable).with_name("qasmap-dap")
ASSERTIONS_PER_SEED, REQUESTS_PER_SEED = 300, 400
PROGRAM = """OPENQASM 3.0;
include "stdgates.inc";
gate tilt(t) a, b {
  ry(t) a; // in a gate
  cx a, b;
}
def look(qubit a, int k) -> bit {
  x a; // in a subroutine
  return measure a;
}
const int n = 2;
qubit[3] q;
qubit r;
bit[3] c;
float v = 0.5;
angle[8] w = pi;
array[int, 2, 2] m = {{1, 2}, {3, 4}};
for int k in [0:1] {
  tilt(v) q[k], q[k + 1]; // in a loop
}
ctrl @ inv @ tilt(1) r, q[0], q[1];
c[0] = look(r, n);
c = measure q;
v = 1 / int(c); // at the end
"""
PLACES = ["// in a gate", "// in a subroutine", "// in a loop", "// at the end"]
EXPRESSIONS = [
    *("c == 5", 'c[0:1] == "01"', "v > 0.25 && m[1, 0] == 3", "k < n ** 2", "w << 1 == 0"),
    *("probability(q[0]) == 0.5", "probability(q == 5 && r == 0) <= sin(v) / 2", "probability(a)"),
    *("zero(q[1:2], r)", "zero q[{0, 2}]", "!entangled(q[int(c[0])], q[2])", "entangled(q ++ r)"),
    *("popcount(c) + sizeof(m, 1) != 2", "real(1 + 2im) == float(c[1])", "10ns > 2dt", "q", "m[0]"),
]


def expression(rng):
    text = rng.choice(EXPRESSIONS)
    if rng.random() < 0.3:
        text += rng.choice([" && ", " == ", " + ", ", ", " "]) + rng.choice(EXPRESSIONS)
    return damaged(rng, text) if rng.random() < 0.8 else text


def check_assertions(seed, count=ASSERTIONS_PER_SEED):
    """Each holds, fails or is refused. Returns those of the three that were seen."""
    rng, seen = random.Random(seed), set()
    for _ in range(count):
        comment = f"// qasmap: assert {expression(rng)}"
        text = PROGRAM.replace(rng.choice(PLACES), comment).replace("1 / int", "int")
        try:
            result = qasmap.simulate_circuit(text, shots=2, threads=1)
            seen.add("fails" if result.failed_assertions else "holds")
        except qasmap.InputError:
            seen.add("refused")
        except Exception as error:
            error.add_note(ascii(comment))
            raise
    return seen


def _request(rng, path):
    frame, reference, thread = rng.randint(1, 2), rng.randint(1, 6), {"threadId": 1}
    spot = {"line": rng.randint(1, 25), "condition": rng.choice(["", expression(rng)])}
    outcome = {"name": f"q[{rng.randrange(3)}]", "value": rng.choice(["0", "1", "random"])}
    return rng.choice(
        [
            *((each, thread) for each in ("stepIn", "stepIn", "stepBack", "reverseContinue")),
            *((each, thread) for each in ("stepIn", "stepIn", "next", "pause", "exceptionInfo")),
            ("stackTrace", thread | {"startFrame": 0, "levels": 20}),
            ("setBreakpoints", {"source": {"path": path}, "breakpoints": [spot]}),
            *[("scopes", {"frameId": frame}), ("variables", {"variablesReference": reference})] * 3,
            ("setVariable", {"variablesReference": reference} | outcome),
            *[("evaluate", {"expression": expression(rng), "frameId": frame})] * 5,
            ("initialize", {"linesStartAt1": True}),
        ]
    )


def session(rng, path, count):
    """The messages of a session. Only their values are damaged where they name the program."""
    launch = {"program": path, "stopOnEntry": True, "seed": 1, "parameters": {}}
    for _ in range(5):
        field = rng.choice(["seed", "parameters", "program"])
        wrong = rng.choice([each for each in VALUES if each and not isinstance(each, str | int)])
        yield {"command": "launch", "arguments": launch | {field: wrong}}
    yield {"command": "launch", "arguments": launch}
    yield {"command": "configurationDone"}
    for _ in range(count):
        command, arguments = _request(rng, path)
        request = {"command": command, "arguments": arguments}
        yield damaged_json(rng, request) if rng.random() < 0.35 else request


def check_adapter(seed, count=REQUESTS_PER_SEED):
    """Every request gets one response, and the adapter ends quietly. Returns their successes."""
    rng, answers = random.Random(seed), []
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "circuit.qasm")).write_text(PROGRAM)
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        with subprocess.Popen([ADAPTER], cwd=folder, **pipes) as adapter:
            for seq, message in enumerate(session(rng, str(path), count)):
                head = f'{{"seq": {seq}, "type": "request", '
                text = head + (message if isinstance(message, str) else json.dumps(message))[1:]
                data = text.encode(errors="surrogatepass")
                adapter.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(data), data))
                adapter.stdin.flush()
                if _is_request(data):
                    response = _response(adapter, text)
                    assert response["request_seq"] == seq, ascii(text)
                    answers.append(response["success"])
            assert (adapter.communicate()[1], adapter.returncode) == (b"", 0)
    return answers


def _is_request(data):
    try:
        return isinstance(json.loads(data).get("command"), str)
    except (ValueError, RecursionError):
        return False


def _response(adapter, asked):
    while header := adapter.stdout.readline():
        adapter.stdout.readline()
        message = json.loads(adapter.stdout.read(int(header.split()[1])))
        if message["type"] == "response":
            return message
    raise AssertionError(f"{asked[:500]!a}\n{adapter.stderr.read().decode()}")


if __name__ == "__main__":
    for seed in range(*map(int, sys.argv[1:])):
        verdicts, answers = sorted(check_assertions(seed)), check_adapter(seed)
        print(seed, *verdicts, f"{sum(answers)} of {len(answers)} met", flush=True)  # noqa: T201
