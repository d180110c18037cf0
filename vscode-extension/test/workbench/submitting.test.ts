/** From a circuit to a program that Amazon Braket takes. */
import { after, before, test } from "node:test";
import { SERVER, Workbench } from "./workbench";

const BELL = `// qasmap: device=iqm_garnet
OPENQASM 3.0;
include "stdgates.inc";
qubit[2] q;
h q[0];
cx q[0], q[1];
bit[2] c = measure q;
`;

const bench = new Workbench();
const settings = { "qasmap.basis": "native" };

before(() => bench.start({ files: { "bell.qasm": BELL }, serverPath: SERVER, settings }));
after(() => bench.stop());

test("a file that is mapped to native gates is exported in a verbatim box", async () => {
  await bench.open("bell.qasm");
  await bench.shows(bench.editor, /success.on.iqm_garnet/);
  await bench.run("qasmap: Map to the Device");
  await bench.shows(bench.editor, /qasmap.mapping/);
  await bench.run("qasmap: Export");
  await bench.pick("Amazon Braket");
  await bench.shows(bench.editor, /#pragma.braket.verbatim[^]*cz.\$\d+,.\$\d+;[^]*=.measure.\$/);
  await bench.picture("braket");
});
