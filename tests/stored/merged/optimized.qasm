OPENQASM 2.0;
// qasmap witness, format 1, for `qasmap verify`: eJyNjs0KAjEMhN8l51Ca/m58ldKDumUR1//2JL67afGiJwlDYL4hmScs21oesEkJjuVaIWOCBnhu64pJK0KtjMjmL0DKRx05WBMiu4lDkIwT+fxzoIMomv44oNEqcuTZBG/9xJHlbUbYX+ZRkVCqyFh0Y2tht7Y71A67YdCIdSr3pcwj3036ZF9vmUY8CQ==
include "qelib1.inc";
qreg q[3];
creg c[3];
u3(1.6472275288717002, 0.4645475772979552, 1.0024687819568672) q[0];
cx q[0], q[2];
t q[0];
u3(1.124239701970295, -0.4151208443448948, -1.546029020249268) q[2];
measure q -> c;
