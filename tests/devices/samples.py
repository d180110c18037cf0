"""A small device in each format that is read."""

import json

CURRENT = """\
"Qubit","T1 (us)","Readout assignment error","√x (sx) error","CZ error","Gate length (ns)","Operational"
"0","140.5","0.01","0.0002","1:0.004","1:68","Yes"
"1","90.1","0.02","0.0003","0:0.004;2:0.007","0:68;2:68","Yes"
"2","70.9","0.03","0.0004","1:0.007","1:68;3:68","Yes"
"3","11.0","0.4","","","2:68","Yes"
"""  # noqa: E501
SPREADSHEET = """\
\ufeffToday's calibration;;;;;;
;;;;;;
QUBIT;T1 (US);Readout Assignment Error ;?x (sx) error;cz error;Gate length (ns);Operational
1;90,1;2%;3,00E-04;"0:0,004;2:0,007";"0:68;2:68";YES
0;140,5;0,01;0,0002;01:00,0;0,088888889;yes

2;70,9;0,03;0,0004;1:0,007;"1:68;3:68";Yes
3;11;0,4;N/A;;2:68;Yes
"""
OLD = """\
Qubit,Readout error,Single-qubit U2 error rate,CNOT error rate
Q0,1e-2,2e-4,cx0_1: 4.000e-3
Q1,2e-2,3e-4,"cx1_0: 4.000e-3, cx1_2: 7.000e-3"
Q2,3e-2,4e-4,cx2_1: 7.000e-3
"""
EAGLE = """\
Qubit,Readout assignment error ,√x (sx) error ,ECR error ,Operational
,0.01,0.0002,,true
1,0.02,0.0003,1_0:0.004; 1_2:0.007,true
2,0.03,0.0004,,false
"""
RATES = {
    "edges": ((0, 1), (1, 2)),
    "edge_errors": (0.004, 0.007),
    "qubit_errors": (0.0002, 0.0003, 0.0004),
    "readout_errors": (0.01, 0.02, 0.03),
}


def properties(gate="cz", name="ibm_trio"):
    def figure(name, value):
        return [{"name": "length", "unit": "ns", "value": 50}, {"name": name, "value": value}]

    errors = [("rz", [q], 0) for q in range(3)] + [("reset", [0], None)]
    errors += [("sx", [q], error) for q, error in enumerate(RATES["qubit_errors"])]
    errors += [(gate, [1, 0], 0.004), (gate, [1, 2], 0.007)]
    return {
        "backend_name": name,
        "last_update_date": "2026-01-02T03:04:05Z",
        "qubits": [figure("readout_error", error) for error in RATES["readout_errors"]],
        "gates": [
            {"gate": gate, "qubits": qubits, "parameters": figure("gate_error", error)}
            for gate, qubits, error in errors
        ],
    }


CONFIGURATION = {
    "backend_name": "ibm_trio",
    "n_qubits": 3,
    "basis_gates": ["cz", "id", "rz", "sx", "x", "reset"],
    "coupling_map": [[0, 1], [1, 0], [1, 2], [2, 1], [0, 2], [2, 0]],
    "coords": [[1, 1], [2, 1], [2, 2]],
}


def braket(**more):
    graph = {"1": ["2"], "2": ["1", "4"], "4": ["2"]}
    connectivity = {"fullyConnected": False, "connectivityGraph": graph}
    paradigm = {"qubitCount": 3, "nativeGateSet": ["cz", "prx"], "connectivity": connectivity}
    return {"paradigm": paradigm, **more}


IBM_CSV = [CURRENT, SPREADSHEET, OLD, EAGLE]
OURS = {
    "format": 1,
    "name": "trio",
    "qubits": 3,
    "directed": False,
    "basis": ["cz", "rz"],
    "coordinates": [[0, 0], [1, 0], [2, 0.5]],
    "source": "made up",
} | json.loads(json.dumps(RATES))
STAQ = {
    "name": "Trio",
    "qubits": [{"id": 2, "fidelity": 0.999}, {"id": 0}, {"id": 1}],
    "couplings": [{"control": 0, "target": 1, "fidelity": 0.99}, {"control": 2, "target": 1}],
}
EDGE_JSON = [
    [[0, 1], [1, 2]],
    {"name": "trio", "coupling_map": [[0, 1], [2, 1]]},
    {"directed": False, "links": [{"source": 0, "target": 1, "error": 0.1}], "nodes": []},
]
COUPLER_TEXT = [
    "3 2\n0 1\n1 2\n\n0--1--2\n",
    "# trio\n0 -> 1\n(1, 2)\nq2-q3\n",
    "source,target,error\n0,1,0.004\n1,2,0.007\n",
    "control target fidelity\n0 1 99%\n2 1 0.9\n",
]

_ECR = {"gateName": "ECR", "fidelity": 0.9, "direction": {"control": 2, "target": 1}}
_READOUT = {"fidelityType": {"name": "READOUT"}, "fidelity": 0.95}
_STANDARD = {
    "oneQubitProperties": {"4": {"oneQubitFidelity": [_READOUT]}},
    "twoQubitProperties": {"1-2": {"twoQubitGateFidelity": [_ECR]}},
    "readoutFidelity": [{"fidelity": 0.9}],
}
_PROVIDER = {
    "fidelity": {"1Q": {"mean": 0.999}, "2Q": {"mean": 0.99}},
    "specs": {"1Q": {"1": {"f1QRB": 0.999, "fRO": 0.98}}, "2Q": {"1-2": {"fCZ": 0.99}}},
}
BRAKET = [
    braket(standardized=_STANDARD, service={"updatedAt": "2026-01-02"}),
    braket(provider=_PROVIDER),
    {"paradigm": {"qubitCount": 3, "connectivity": {"fullyConnected": True}}},
    {"deviceName": "Garnet", "deviceCapabilities": json.dumps(braket())},
    {"deviceCapabilities": braket()},
]
