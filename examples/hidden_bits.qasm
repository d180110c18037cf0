// qasmap: device=ibm_fez
OPENQASM 3.0;
include "stdgates.inc";

qubit[6] guess;
qubit flag;
bit[6] secret;

x flag;
h flag;
h guess;

// The oracle hides 110111.
for int i in {0, 1, 2, 4, 5} {
  cx guess[i], flag;
}

h guess;
secret = measure guess;
// qasmap: assert secret == 55
