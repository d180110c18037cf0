OPENQASM 2.0;
// qasmap mapping, format 3: qubit i of this file is qubit i of the device.
//   device:   line:4
//   initial:  q[0]=2 q[1]=1 q[2]=0 q[3]=3
//   final:    q[0]=2 q[1]=0 q[2]=1 q[3]=3
//   preserve: counts
//   tolerance: 0.001
//   steps:    eJx1jsEOwiAQRP+F88awpR70VwgHLDSSWNmAJk2N/+66VO3FE/NmZic8VCVfojpaB+qUQ4q16RLp4ocYGoU45Ily/XLJRAIHQMOGJyp5TpO/pXxlm0sWteOk3scxzW8LO+4C9hxZNcwKcKehA828QeQjqwGh45cRZIVKXFckAgM97GXo3A5lZdW40UbWl7XUoh+av1efT0jFuecLor1Qgg==
//   figures:  method=auto swaps=1 bridges=0 partitions=2 depth=11 gates=18
include "qelib1.inc";
gate swap a, b { cx a, b; cx b, a; cx a, b; }
qreg q[4];
creg c[3];
h q[2];
h q[1];
h q[3];
cz q[2], q[1];
cz q[2], q[3];
h q[1];
h q[3];
ry(0.4) q[2];
ry(0.4) q[1];
ry(0.4) q[0];
rx(0.7) q[2];
rx(0.7) q[1];
rx(0.7) q[0];
cx q[0], q[1];
swap q[0], q[1];  // inserted
cx q[1], q[2];
measure q[1] -> c[0];
measure q[0] -> c[1];
measure q[2] -> c[2];
