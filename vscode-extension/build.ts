/** Fills dist/ with all that the extension loads. */
import { buildSync } from "esbuild";
import { copyFileSync, rmSync } from "node:fs";

rmSync("dist", { recursive: true, force: true });
buildSync({
  entryPoints: ["src/extension.ts"],
  outdir: "dist",
  bundle: true,
  minify: true,
  keepNames: true,
  platform: "node",
  target: "node20",
  external: ["vscode"],
});
buildSync({
  entryPoints: ["circuit", "device", "histogram"].flatMap((page) => [
    `src/webview/${page}.ts`,
    `src/webview/${page}.css`,
  ]),
  outdir: "dist",
  bundle: true,
});
copyFileSync("../devices/qasmap_devices/device.schema.json", "dist/device.schema.json");
copyFileSync("../examples/adder.qasm", "dist/example.qasm");
copyFileSync("../LICENSE", "LICENSE");
