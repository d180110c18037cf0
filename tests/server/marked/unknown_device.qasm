// qasmap: device=ibm_fezz  //@ diagnostic undefined error "did you mean ibm_fez"
OPENQASM 2.0;
qreg q[2];
