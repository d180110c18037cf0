"""`qasmap-dap` over standard input and output."""

import json
import subprocess
import sys
from itertools import count
from pathlib import Path

import pytest

COMMAND = str(Path(sys.executable).with_name("qasmap-dap"))
HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
PHASE_ESTIMATION = f"""{HEAD}const int n = 3;
qubit[n] c;
qubit target;
bit[n] out;
x target;
h c;
for int k in [0:n-1] {{
  cp(2*pi*(3.0/8) * 2**k) c[k], target;
}}
swap c[0], c[2];
for int j in [0:n-1] {{
  for int k in [0:j-1] {{
    cp(-pi * (1/2**(j-k))) c[k], c[j];
  }}
  h c[j];
}}
// qasmap: assert probability(c == 3) == 1
out = measure c;
"""
CALLS = f"""{HEAD}input float theta;
gate tilt(t) a, b {{
  ry(t) a;
  cx a, b;
}}
def prepare(qubit[2] pair, float t) {{
  tilt(2 * t) pair[1], pair[0];
  z pair[0];
}}
qubit[2] q;
bit[2] c;
array[int, 2] seen;
prepare(q, theta);
c = measure q;
seen[1] = int(c);
seen[0] = 1 / seen[1];
"""


class Client:
    def __init__(self, folder):
        self.path, self.events, self._numbers = folder / "circuit.qasm", [], count(1)
        pipe = subprocess.PIPE
        self.process = subprocess.Popen([COMMAND], stdin=pipe, stdout=pipe, stderr=pipe)
        self.capabilities = self.ask("initialize", adapterID="qasmap")
        self.event("initialized")

    def write(self, data):
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(data), data))
        self.process.stdin.flush()

    def read(self):
        length = int(self.process.stdout.readline().split()[1])
        self.process.stdout.readline()
        message = json.loads(self.process.stdout.read(length))
        self.events += [message] if message["type"] == "event" else []
        return message

    def response(self, command, **arguments):
        request = {"seq": next(self._numbers), "type": "request", "command": command}
        self.write(json.dumps(request | {"arguments": arguments}).encode())
        while (message := self.read())["type"] != "response":
            pass
        assert (message["request_seq"], message["command"]) == (request["seq"], command)
        return message

    def ask(self, command, **arguments):
        response = self.response(command, **arguments)
        assert response["success"], response
        return response["body"]

    def refusal(self, command, **arguments):
        response = self.response(command, **arguments)
        assert not response["success"]
        return response["message"]

    def event(self, *names):
        while not (found := [each for each in self.events if each["event"] in names]):
            self.read()
        self.events.remove(found[0])
        return found[0]["body"]

    def launch(self, text, *breakpoints, **options):
        self.path.write_bytes(text.encode())
        self.ask("launch", program=str(self.path), **options)
        self.placed = self.break_at(*breakpoints)
        self.ask("configurationDone")

    def break_at(self, *breakpoints):
        source = {"path": str(self.path)}
        return self.ask("setBreakpoints", source=source, breakpoints=breakpoints)["breakpoints"]

    def move(self, command):
        """The line that it stops at."""
        self.ask(command, threadId=1)
        self.stop = self.event("stopped", "terminated")
        return self.frames()[0][1]

    def frames(self):
        frames = self.ask("stackTrace", threadId=1)["stackFrames"]
        return [(each["name"], each["line"]) for each in frames]

    def scope(self, name, frame=1):
        scopes = self.ask("scopes", frameId=frame)["scopes"]
        return next(each["variablesReference"] for each in scopes if each["name"] == name)

    def variables(self, scope, frame=1):
        found = self.ask("variables", variablesReference=self.scope(scope, frame))["variables"]
        return {each["name"]: each["value"] for each in found}

    def value(self, expression):
        return self.ask("evaluate", expression=expression, frameId=1)["result"]

    def output(self):
        return "".join(e["body"]["output"] for e in self.events if e["event"] == "output")


@pytest.fixture
def client(tmp_path):
    client = Client(tmp_path)
    yield client
    _, errors = client.process.communicate(timeout=60)
    assert (client.process.returncode, errors) == (0, b"")


def test_finding_the_bug_in_phase_estimation(client):
    assert client.capabilities["supportsStepBack"]
    client.launch("\ufeff" + PHASE_ESTIMATION.replace("\n", "\r\n"))
    stop = client.event("stopped")
    assert (stop["reason"], client.frames()) == ("exception", [("main", 19)])
    assert "probability(c == 3) is 0." in client.ask("exceptionInfo", threadId=1)["description"]

    placed = client.break_at({"line": 15, "condition": "j == 2 && k == 1"}, {"line": 99})
    assert [each["verified"] for each in placed] == [True, False]
    assert client.move("reverseContinue") == 15
    assert client.frames() == [("for k = 1", 15), ("for j = 2", 14), ("main", 13)]
    assert (client.move("stepBack"), client.variables("Locals")) == (15, {"j": "2", "k": "0"})
    assert client.variables("Gates") == {"cp c[0], c[2]": "0"}
    assert (client.value("1/2**(j-k)"), client.value("1.0/2**(j-k)")) == ("0", "0.25")
    assert client.variables("Qubits") == {"c": "no definite value", "target": "|1⟩"}

    client.break_at()
    assert [client.move("stepOut"), client.move("stepOut")] == [17, 19]
    assert client.move("next") == 20
    client.ask("continue", threadId=1)
    assert client.event("exited") == {"exitCode": 1}
    client.event("terminated")
    assert "not stopped" in client.refusal("next", threadId=1)
    client.ask("disconnect")


def test_calls_outcomes_and_an_error(client):
    client.launch(CALLS, stopOnEntry=True, parameters={"theta": "pi/4"}, seed=3)
    assert client.event("stopped")["reason"] == "entry"
    assert [client.move("stepIn") for _ in range(3)] == [9, 5, 6]
    assert client.frames() == [("tilt", 6), ("prepare", 9), ("main", 15)]
    assert client.variables("Locals") == {
        "t": "1.57079632679",
        "a": "q[1]: |+⟩, P(1) = 50%",
        "b": "q[0]: |0⟩",
    }
    assert client.variables("Locals", frame=2)["t"] == "0.785398163397"
    assert [client.move(each) for each in ("stepOut", "next", "stepBack", "next")] == [
        10,
        16,
        10,
        16,
    ]
    assert client.variables("Amplitudes") == {
        "|00⟩": "50%, phase 0: 0.707107 + 0i",
        "|11⟩": "50%, phase π: -0.707107 + 0i",
    }
    assert client.value("q[0]") == "P(1) = 50%, entangled"
    assert "not defined" in client.refusal("evaluate", expression="pair", frameId=1)

    def choose(name, value):
        return {"variablesReference": client.scope("Outcomes"), "name": name, "value": value}

    # The other qubit is measured first, and must agree.
    for outcome, bits in ("1", '"11" (3)'), ("0", '"00" (0)'):
        client.ask("setVariable", **choose("q[1]", outcome))
        assert "cannot be" in client.refusal("setVariable", **choose("q[0]", str(1 - int(outcome))))
        assert (client.move("next"), client.variables("Globals")["c"]) == (17, bits)
        assert client.move("stepBack") == 16
    assert (client.move("continue"), client.stop["text"]) == (18, "division by zero")
    assert client.move("stepBack") == 17
    assert client.move("continue") == 18
    client.ask("continue", threadId=1)
    assert client.event("exited") == {"exitCode": 2}


def test_refusals_pausing_and_leaving_in_mid_run(client):
    def launching(text, **options):
        client.path.write_text(text)
        return client.refusal("launch", program=str(client.path), **options)

    assert "circuit.qasm" in client.refusal("launch", program=str(client.path))
    assert "'program' must be a string" in client.refusal("launch")
    assert "circuit.qasm:3:3: error: 'q' is not defined" in launching(f"{HEAD}h q;")
    assert "the input 'theta' needs a value" in launching(CALLS)
    assert "seed" in launching(CALLS, parameters={"theta": 1}, seed=-1)
    assert "no request 'serve'" in client.refusal("serve")
    assert "not stopped" in client.refusal("stackTrace", threadId=1)
    client.write(b"not JSON")

    client.break_at({"line": 3})
    client.path.write_text(f"{HEAD}qubit q;\nwhile (true) {{\n  rx(0.1) q;\n}}\n")
    client.ask("launch", program=str(client.path))
    assert client.event("breakpoint")["breakpoint"]["line"] == 4
    client.ask("configurationDone")
    assert client.event("stopped")["reason"] == "breakpoint"
    client.ask("continue", threadId=1)
    assert client.move("pause") == 5
    assert (client.stop["reason"], client.frames()[0][0]) == ("pause", "while")
    client.ask("continue", threadId=1)
    client.ask("disconnect")


def test_a_state_past_memory_stops_at_its_line(client):
    client.launch(f"{HEAD}qubit[99] q;\nh q;\nfor int k in [0:97] {{\n  cz q[k], q[k + 1];\n}}\n")
    assert "entangled qubits needs" in client.event("stopped")["text"]
    assert client.frames()[0][1] == 6


def test_a_run_without_debugging_prints_the_end(client):
    client.launch(PHASE_ESTIMATION.replace("(1/", "(1.0/"), {"line": 7}, noDebug=True)
    assert client.event("exited") == {"exitCode": 0}
    assert client.output().startswith(
        'out = "011" (3)\nThe last state of target c[2:0]:\n|1 011⟩  100%'
    )
