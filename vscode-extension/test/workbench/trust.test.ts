/** A workspace brings a server and settings of its own, and neither is used until it is trusted. */
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { SERVER, Workbench } from "./workbench";

const serverThatLeaves = (trace: string) =>
  `#!/bin/sh\ntouch "$(dirname "$0")/${trace}"\nexec "${SERVER}" "$@"\n`;

const bench = new Workbench();

before(() =>
  bench.start({
    files: {
      "circuit.qasm": 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[2];\ncx q[0], q[1];\n',
      ".venv/bin/qasmap-lsp": serverThatLeaves("ran"),
      "tools/server": serverThatLeaves("ran"),
      ".vscode/settings.json": '{"qasmap.serverPath": "tools/server", "qasmap.device": "ring:4"}',
    },
    asksForTrust: true,
  }),
);
after(() => bench.stop());

test("an untrusted workspace gets the bundled server, without its own settings", async () => {
  await bench.open("circuit.qasm");
  await bench.shows(bench.statusItem, /Choose a device/);
  assert.deepEqual([bench.read(".venv/bin/ran"), bench.read("tools/ran")], [undefined, undefined]);
});

test("once trusted, the workspace's server and settings are used", async () => {
  await bench.run("Workspaces: Manage Workspace Trust");
  await bench.page
    .getByRole("button", { name: /^Trust\b/ })
    .first()
    .click();
  await bench.until("the workspace's server", () => bench.read("tools/ran") === "");
  // The page about trust is modal, and a click beside it closes it.
  await bench.page.mouse.click(20, 600);
  await bench.open("circuit.qasm");
  await bench.shows(bench.statusItem, /ring:4 · no SWAPs/);
});
