// qasmap: device=line:3
OPENQASM 2.0;
include "qelib1.inc";
qreg q[3];
cx q[0], q[1];
cx q[1], q[2];
h q;
cx q[0], q[2];  //@ diagnostic non-adjacent
