// Prepares a chain of entangled qubits, and tries again until a parity check passes.
// qasmap: device=line:5
OPENQASM 3.0;
include "stdgates.inc";

input float theta;
qubit[4] data;
qubit check;
bit failed = 1;
bit[4] result;

def parity(qubit a, qubit b, qubit target) -> bit {
  reset target;
  cx a, target;
  cx b, target;
  return measure target;
}

while (failed) {
  reset data;
  ry(theta) data[0];
  // Spread it
  for int i in [1:3] {
    cx data[0], data[i];
  }
  failed = parity(data[0], data[3], check);
  if (failed) x check;  // ready for the next try
}
result = measure data;
