OPENQASM 2.0;
include "qelib1.inc";
qreg q[3];
creg c[3];
h q[0];
cx q[0], q[1];
measure q[1] -> c[1];
if (c == 2) x q[2];
cx q[0], q[2]; // last
measure q -> c;
