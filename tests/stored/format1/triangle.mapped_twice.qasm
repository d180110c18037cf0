OPENQASM 2.0;
// qasmap mapping, format 1: qubit i of this file is qubit i of the device.
//   device:   line:5
//   initial:  q[0]=0 q[1]=3 q[2]=2 q[3]=4 q[4]=1
//   final:    q[0]=0 q[1]=3 q[2]=2 q[3]=4 q[4]=1
//   figures:  method=auto swaps=0 bridges=0 partitions=1 depth=11 gates=14
include "qelib1.inc";
gate swap a, b { cx a, b; cx b, a; cx a, b; }
qreg q[5];
h q[4];
h q[3];
cx q[4], q[3];
h q[3];
cx q[3], q[2];
t q[2];
swap q[3], q[2];  // inserted
h q[3];
h q[4];
cx q[4], q[3];
h q[3];
h q[4];
// qasmap sidecar, format 1: rewritten on each save unless you edit it. Checksum 317c316027148732
