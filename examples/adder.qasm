// Adds two 2-bit numbers with a ripple of carries.
// qasmap: device=grid:2x3
OPENQASM 2.0;
include "qelib1.inc";

qreg carry[1];
qreg a[2];
qreg b[2];
qreg high[1];
creg sum[3];

// a = 1, b = 3
x a[0];
x b;

// Ripple the carry up
cx a[0], b[0];
cx a[0], carry[0];
ccx carry[0], b[0], a[0];
cx a[1], b[1];
cx a[1], a[0];
ccx a[0], b[1], a[1];
cx a[1], high[0];

// Ripple it down, leaving the sum in b
ccx a[0], b[1], a[1];
cx a[1], a[0];
cx a[0], b[1];
ccx carry[0], b[0], a[0];
cx a[0], carry[0];
cx carry[0], b[0];

measure b[0] -> sum[0];
measure b[1] -> sum[1];
measure high[0] -> sum[2];  // 1 + 3 = 4
