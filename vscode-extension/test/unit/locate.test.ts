import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { after, test } from "node:test";
import { locateAdapter, locateServer, type Surroundings } from "../../src/locate";

const root = mkdtempSync(path.join(tmpdir(), "qasmap-locate-"));
after(() => rmSync(root, { recursive: true }));

const at = (name: string) => path.join(root, name);
const server = (folder: string) => ({ command: at(`${folder}/qasmap-lsp`) });

for (const folder of [
  "work/.venv/bin",
  "work-tools",
  "env/bin",
  "bin",
  "home/.local/bin",
  "inert",
]) {
  mkdirSync(at(folder), { recursive: true });
  writeFileSync(server(folder).command, "", { mode: folder === "inert" ? 0o644 : 0o755 });
}
symlinkSync(at("work/.venv/bin"), at("link"));

const locate = (changes: Partial<Surroundings>) =>
  locateServer({
    setting: "",
    folders: [at("work")],
    interpreters: [],
    isTrusted: true,
    searchPath: at("bin"),
    home: at("home"),
    bundle: at("bundle"),
    ...changes,
  });

function problem(changes: Partial<Surroundings>): string {
  const finding = locate(changes);
  assert.ok("problem" in finding, JSON.stringify(finding));
  return finding.problem;
}

test("the setting comes first, then the workspace's environment, then PATH", () => {
  const interpreters = [at("env/bin/python")];
  assert.deepEqual(
    locate({ interpreters, setting: at("work-tools/qasmap-lsp") }),
    server("work-tools"),
  );
  assert.deepEqual(locate({ interpreters }), server("env/bin"));
  assert.deepEqual(locate({}), server("work/.venv/bin"));
  assert.deepEqual(locate({ folders: [] }), server("bin"));
  assert.deepEqual(locate({ folders: [], searchPath: at("inert") }), server("home/.local/bin"));
});

test("the setting may be a name, or start at home or in the workspace", () => {
  assert.deepEqual(locate({ setting: "qasmap-lsp" }), server("bin"));
  assert.deepEqual(locate({ setting: "~/.local/bin/qasmap-lsp" }), server("home/.local/bin"));
  for (const setting of ["${workspaceFolder}/.venv/bin/qasmap-lsp", ".venv/bin/qasmap-lsp"]) {
    assert.deepEqual(locate({ setting }), server("work/.venv/bin"));
  }
});

test("a wrong setting is reported, not passed over", () => {
  assert.match(problem({ setting: at("bin") }), /no program at .*qasmap\.serverPath/);
});

test("with no other server, the bundled one runs", () => {
  assert.deepEqual(locate({ folders: [], searchPath: "", home: root }), server("bundle"));
});

test("an untrusted workspace gets the bundled server, unless the user names one outside it", () => {
  const untrusted = { isTrusted: false, home: root };
  assert.deepEqual(locate({ ...untrusted, setting: "qasmap-lsp" }), server("bin"));
  assert.deepEqual(
    locate({ ...untrusted, setting: at("work-tools/qasmap-lsp") }),
    server("work-tools"),
  );
  for (const way of [
    {},
    { setting: ".venv/bin/qasmap-lsp" },
    { setting: "qasmap-lsp", searchPath: at("work/.venv/bin") },
    { setting: at("link/qasmap-lsp") },
  ]) {
    assert.deepEqual(locate({ ...untrusted, ...way }), server("bundle"));
  }
});

test("the debug adapter is the server's own, if it has one", () => {
  writeFileSync(at("env/bin/qasmap-dap"), "", { mode: 0o755 });
  assert.equal(locateAdapter(server("env/bin").command, at("bundle")), at("env/bin/qasmap-dap"));
  assert.equal(locateAdapter(server("bin").command, at("bundle")), at("bundle/qasmap-dap"));
});
