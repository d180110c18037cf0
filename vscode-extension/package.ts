/** Packs dist/ and the bundled server, which `make bundle` builds, for this platform. */
import { createVSIX } from "@vscode/vsce";
import { cpSync } from "node:fs";

cpSync("../build/bundle/qasmap", "dist/server", { recursive: true, dereference: true });
void createVSIX({
  packagePath: "qasmap.vsix",
  target: `${process.platform}-${process.arch}`,
  dependencies: false,
  allowMissingRepository: true,
});
