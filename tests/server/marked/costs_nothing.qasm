// qasmap: device=line:3
OPENQASM 3.0;
include "stdgates.inc";
qubit[3] q;
cz q[0], q[2];  //@ diagnostic non-adjacent
cx q[0], q[2];  //@ diagnostic non-adjacent information "placement fixes"
