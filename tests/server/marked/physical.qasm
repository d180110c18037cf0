// qasmap: device=line:5
OPENQASM 3.0;
include "stdgates.inc";
cx $0, $1;
hadamard $0;  //@ diagnostic undefined error
cx $0, $4;  //@ diagnostic non-adjacent warning "$0 and $4" "distance 4"
