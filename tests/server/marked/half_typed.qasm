// qasmap: device=line:3
OPENQASM 2.0;
include "qelib1.inc";
include "missing.inc";  //@ diagnostic undefined error "no such file"
qreg q[3];
cx q[0], ;  //@ diagnostic syntax error
h q[3];  //@ diagnostic index error
cx q[0], q[2];  //@ diagnostic non-adjacent warning "q[0] and q[2]" "distance 2"
