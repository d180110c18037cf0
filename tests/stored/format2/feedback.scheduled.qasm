OPENQASM 2.0;
// qasmap mapping, format 2: qubit i of this file is qubit i of the device.
//   device:   ibm_fez
//   initial:  q[0]=13 q[1]=12 q[2]=14
//   final:    q[0]=13 q[1]=12 q[2]=14
//   basis:    cz rz sx x
//   witness:  eJx1js0KAjEMhN8l51Capk03vkrpwV0XERd/sAVBfPftVm8iE8LA5AvzguO+zA/YpQTn+VYgY4IKeKnLgolMiDaqsJOoflARtMYiG/IU1EngMGhUzhs1PT/Y94PF9HP3j84I0/XQaxC6hnLfTS251/FUesS4jUPy3fj8XgFrLS+A
//   figures:  method=auto swaps=0 bridges=0 partitions=1 depth=8 gates=16 schedule=alap
include "qelib1.inc";
opaque delay(ticks) a;
gate sx a { rx(pi/2) a; }
qreg q[156];
creg c[3];
rz(pi/2) q[13];
sx q[13];
rz(pi/2) q[12];
sx q[12];
cz q[13], q[12];
rz(pi) q[12];
sx q[12];
rz(pi/2) q[12];
measure q[12] -> c[1];
delay(423) q[14];  // padding
if(c==2) x q[14];
rz(pi/2) q[14];
sx q[14];
delay(198) q[13];  // padding
x q[13];  // padding
delay(198) q[13];  // padding
x q[13];  // padding
cz q[13], q[14];
delay(6) q[13];  // padding
rz(pi/2) q[13];
rz(pi) q[14];
sx q[14];
rz(pi/2) q[14]; // last
measure q[13] -> c[0];
delay(39) q[12];  // padding
measure q[12] -> c[1];
measure q[14] -> c[2];
