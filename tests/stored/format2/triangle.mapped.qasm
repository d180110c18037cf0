OPENQASM 2.0;
// qasmap mapping, format 1: qubit i of this file is qubit i of the device.
//   device:   tee
//   qubits:   5
//   couplers: 0>1 1>2 3>1
//   dead:     4
//   initial:  a[0]=3 a[1]=1 b[0]=2
//   final:    a[0]=3 a[1]=2 b[0]=1
//   figures:  method=auto swaps=1 bridges=0 partitions=2 depth=11 gates=14
include "qelib1.inc";
gate swap a, b { cx a, b; cx b, a; cx a, b; }
qreg q[5];
h q[3];
h q[1];
cx q[3], q[1];
h q[1];
cx q[1], q[2];
t q[2];
swap q[1], q[2];  // inserted
h q[1];
h q[3];
cx q[3], q[1];
h q[1];
h q[3];
// qasmap sidecar, format 2: from triangle.qasm (5d6f2e65cc9da782-9d9b3bc6d149b3e0), rewritten on each save unless you edit it. Checksum 317c316027148732
