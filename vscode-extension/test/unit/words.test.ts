import assert from "node:assert/strict";
import { test } from "node:test";
import type { Status } from "../../src/protocol";
import { price, statusText, statusTooltip } from "../../src/words";

const unshown = { fingerprint: "", includes: [] as string[], includer: null };
const file = {
  ...unshown,
  uri: "file:///a.qasm",
  version: 1,
  device: "line:3",
  deviceOrigin: "toml",
} as const;
const ready: Status = { ...file, state: "ready", swaps: 2, bridges: 0, depth: 9, optimal: true };
const mapping: Status = { ...file, state: "mapping" };

test("a price leaves out what is zero", () => {
  assert.equal(price({ swaps: 0, bridges: 0 }), "no SWAPs");
  assert.equal(price({ swaps: 0, bridges: 1 }), "1 bridge");
  assert.equal(price({ swaps: 1200, bridges: 2 }), "1,200 SWAPs, 2 bridges");
});

test("the last price stays during a mapping, unless the device has changed", () => {
  assert.equal(statusText(ready), "$(circuit-board) line:3 · 2 SWAPs");
  assert.equal(statusText(mapping, ready), "$(loading~spin) line:3 · 2 SWAPs");
  assert.equal(statusText({ ...mapping, device: "ring:3" }, ready), "$(loading~spin) ring:3");
  assert.equal(statusText({ ...file, state: "errors" }, ready), "$(warning) line:3");
});

test("a cancelled mapping is not taken for a free one", () => {
  assert.equal(statusText({ ...file, state: "cancelled" }), "$(warning) line:3");
  assert.match(statusText({ ...ready, swaps: 0 }), /no SWAPs/);
});

test("the tooltip says who chose the device", () => {
  assert.match(statusTooltip(ready), /^2 SWAPs · depth 9 · proved optimal\n.*by qasmap\.toml/);
});

test("a device's name is never an icon or a link", () => {
  const text = statusText({ ...ready, device: "$(bug)[go](command:x)" });
  assert.doesNotMatch(text, /\$\(bug\)|\]\(/);
});
