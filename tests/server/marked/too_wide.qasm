// qasmap: device=line:3
OPENQASM 2.0;
qreg a[2];
qreg b[2];  //@ diagnostic too-wide error
reset a;
reset b;
