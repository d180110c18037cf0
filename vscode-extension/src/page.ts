/** The device view's page. Nothing of the user's is in it: the model comes later, as a message. */
import { randomUUID } from "node:crypto";

export function devicePage(assets: string, cspSource: string): string {
  const nonce = randomUUID().replaceAll("-", "");
  const policy = [
    "default-src 'none'",
    "base-uri 'none'",
    "form-action 'none'",
    `style-src ${cspSource}`,
    `script-src 'nonce-${nonce}'`,
  ];
  return `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${policy.join("; ")}">
    <title>Device</title>
    <link rel="stylesheet" href="${assets}/view.css">
    <link rel="stylesheet" href="${assets}/panel.css">
  </head>
  <body>
    <p id="notice" role="status" hidden></p>
    <main id="view" hidden></main>
    <script nonce="${nonce}" src="${assets}/view.js"></script>
    <script nonce="${nonce}" src="${assets}/panel.js"></script>
  </body>
</html>`;
}
