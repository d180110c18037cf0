OPENQASM 2.0;
// qasmap mapping, format 2: qubit i of this file is qubit i of the device.
//   device:   grid:2x2
//   initial:  a[0]=0 b[0]=2
//   final:    a[0]=1 b[0]=0
//   spare:    q[0]=0>2 q[1]=3>3 q[2]=1>1
//   figures:  method=auto swaps=3 bridges=0 partitions=2 depth=12 gates=12
include "qelib1.inc";
gate swap a, b { cx a, b; cx b, a; cx a, b; }
qreg q[4];
h q[0];
swap q[0], q[2];  // inserted
swap q[2], q[3];  // inserted
swap q[3], q[1];  // inserted
cx q[1], q[0];
t q[0];
