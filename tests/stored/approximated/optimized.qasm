OPENQASM 2.0;
// qasmap optimization, format 1: this file keeps of its source what these lines say.
//   preserve: counts
//   tolerance: 0.001
//   steps:    eJx1jsEOwiAQRP+F88awpR70VwgHLDSSWNmAJk2N/+66VO3FE/NmZic8VCVfojpaB+qUQ4q16RLp4ocYGoU45Ily/XLJRAIHQMOGJyp5TpO/pXxlm0sWteOk3scxzW8LO+4C9hxZNcwKcKehA828QeQjqwGh45cRZIVKXFckAgM97GXo3A5lZdW40UbWl7XUoh+av1efT0jFuecLor1Qgg==
include "qelib1.inc";
qreg q[4];
creg c[3];
h q[0];
h q[1];
h q[3];
cz q[0], q[1];
cz q[0], q[3];
h q[1];
h q[3];
ry(0.4) q[0];
ry(0.4) q[1];
ry(0.4) q[2];
rx(0.7) q[0];
rx(0.7) q[1];
rx(0.7) q[2];
cx q[2], q[0];
cx q[2], q[1];
measure q[2] -> c[0];
measure q[1] -> c[1];
measure q[0] -> c[2];
