/** Fills dist/ with all that the extension loads. */
import { buildSync } from "esbuild";
import { copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";

rmSync("dist", { recursive: true, force: true });
const { metafile } = buildSync({
  entryPoints: ["src/extension.ts"],
  outdir: "dist",
  bundle: true,
  minify: true,
  keepNames: true,
  platform: "node",
  target: "node20",
  external: ["vscode"],
  metafile: true,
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

const packages = Object.keys(metafile.inputs).flatMap(
  (file) => /.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? [],
);
writeFileSync("dist/LICENSES.txt", [...new Set(packages)].map(licenseOf).join("\n\n"));

function licenseOf(folder: string): string {
  const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
  if (!file) throw new Error(`${folder} comes with no license`);
  const name = folder.split("node_modules/").at(-1);
  return `== ${name}\n\n${readFileSync(`${folder}/${file}`, "utf8")}`;
}
