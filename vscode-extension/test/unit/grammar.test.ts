import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { loadWASM, OnigScanner, OnigString } from "vscode-oniguruma";
import { INITIAL, parseRawGrammar, Registry } from "vscode-textmate";

const FILE = "syntaxes/openqasm.tmLanguage.json";

const grammar = new Registry({
  onigLib: loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"))).then(
    () => ({
      createOnigScanner: (patterns: string[]) => new OnigScanner(patterns),
      createOnigString: (text: string) => new OnigString(text),
    }),
  ),
  loadGrammar: () => Promise.resolve(parseRawGrammar(readFileSync(FILE, "utf8"), FILE)),
}).loadGrammar("source.qasm");

/** The innermost scope of each piece of text, where it last appears. */
async function scopes(source: string): Promise<Map<string, string | undefined>> {
  const found = new Map<string, string | undefined>();
  let state = INITIAL;
  for (const line of source.split("\n")) {
    const { tokens, ruleStack } = (await grammar)!.tokenizeLine(line, state);
    state = ruleStack;
    for (const { startIndex, endIndex, scopes } of tokens) {
      found.set(line.slice(startIndex, endIndex).trim(), scopes.at(-1)?.replace(/\.qasm$/, ""));
    }
  }
  return found;
}

const GATE = "entity.name.function.gate";
const NAME = "variable.other";
const NUMBER = "constant.numeric";

const CASES: Record<string, Record<string, string>> = {
  "OPENQASM 2.0;": { OPENQASM: "keyword.control.directive.version", "2.0": `${NUMBER}.version` },
  'include "a//b.inc";': {
    include: "keyword.control.import",
    '"a//b.inc"': "string.quoted.double",
  },
  "qreg gates[3];": { qreg: "storage.type", gates: NAME, 3: NUMBER },
  "cx q[0], r2;": { cx: GATE, q: NAME, r2: NAME },
  "u3(pi/2, .5, 1e-3) q;": {
    u3: "entity.name.function",
    pi: "constant.language",
    ".5": NUMBER,
    "1e-3": NUMBER,
  },
  "gate turn(θ) a, b { CX a, b; }": {
    turn: "entity.name.function",
    θ: NAME,
    a: NAME,
    CX: "support.function.gate",
  },
  "opaque magic a;": { opaque: "storage.type.function", magic: "entity.name.function", a: NAME },
  "measure q -> c;": { measure: "keyword.control.quantum", q: NAME, "->": "keyword.operator" },
  "if (c == 1) x q;": { if: "keyword.control", c: NAME, x: GATE },
  "ctrl(2) @ inv @ h $0, $12;": {
    ctrl: "storage.modifier.gate",
    inv: "storage.modifier.gate",
    h: GATE,
    $12: "variable.language.physical-qubit",
  },
  "for int i in [0:2] h q[i];": { int: "storage.type", in: "keyword.control", h: GATE },
  "for uint step in steps {}": { step: NAME },
  "const float[64] a = sin(π);": {
    const: "storage.modifier",
    sin: "support.function",
    π: "constant.language",
  },
  "delay[1_000 ns] q;": { "1_000": NUMBER, ns: "keyword.other.unit" },
  'bit[4] b = "01_01" ^ 0xFF;': { '"01_01"': `${NUMBER}.bitstring`, "0xFF": NUMBER },
  "pragma any; thing\n@bind.to port": {
    "any; thing": "string.unquoted.pragma",
    "@bind.to": "entity.name.function.decorator",
  },
  "defcal rx(angle a) $0 { frame f; { } port p; }\nh q;": {
    rx: "entity.name.function",
    port: NAME,
    h: GATE,
  },
  "creg cal[1];\ncal q;\nh q;": { h: GATE },
  "/* one\nreset r; */ h q;": { "reset r;": "comment.block", h: GATE },
  'include "unfinished\nh q;': { h: GATE },
  "// qasmap: device=grid:2x3": {
    "qasmap: device": "keyword.other.directive",
    "grid:2x3": "string.unquoted.device",
  },
};

for (const [source, expected] of Object.entries(CASES)) {
  test(JSON.stringify(source), async () => {
    const found = await scopes(source);
    const texts = Object.keys(expected);
    assert.deepEqual(Object.fromEntries(texts.map((text) => [text, found.get(text)])), expected);
  });
}
