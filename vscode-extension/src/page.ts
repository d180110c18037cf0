/** The views' pages. Nothing of the user's is in them: the data comes later, as a message. */
import { randomUUID } from "node:crypto";
import * as vscode from "vscode";

export interface Page {
  title: string;
  body: string;
  /** Of its script and its style sheet in `assets`, without their endings. */
  name: string;
}

export function loadPage(panel: vscode.WebviewPanel, assets: vscode.Uri, page: Page): void {
  const { webview } = panel;
  const folder = webview.asWebviewUri(assets).toString();
  const nonce = randomUUID().replaceAll("-", "");
  const policy = [
    "default-src 'none'",
    "base-uri 'none'",
    "form-action 'none'",
    `style-src ${webview.cspSource}`,
    `script-src 'nonce-${nonce}'`,
  ];
  panel.iconPath = vscode.Uri.joinPath(assets, "../icon.png");
  webview.options = { enableScripts: true, enableForms: false, localResourceRoots: [assets] };
  webview.html = `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${policy.join("; ")}">
    <title>${page.title}</title>
    <link rel="stylesheet" href="${folder}/${page.name}.css">
    <script defer nonce="${nonce}" src="${folder}/${page.name}.js"></script>
  </head>
  <body>${page.body}</body>
</html>`;
}
