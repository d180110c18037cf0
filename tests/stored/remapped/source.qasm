OPENQASM 2.0;
include "qelib1.inc";
qreg a[1];
qreg b[1];
h a[0];
cx a[0], b[0];
t b[0];
