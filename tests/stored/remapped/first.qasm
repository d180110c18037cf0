OPENQASM 2.0;
// qasmap mapping, format 1: qubit i of this file is qubit i of the device.
//   device:   line:4
//   initial:  a[0]=0 b[0]=3
//   final:    a[0]=2 b[0]=3
//   figures:  method=auto swaps=2 bridges=0 partitions=2 depth=9 gates=9
include "qelib1.inc";
gate swap a, b { cx a, b; cx b, a; cx a, b; }
qreg q[4];
h q[0];
swap q[0], q[1];  // inserted
swap q[1], q[2];  // inserted
cx q[2], q[3];
t q[3];
