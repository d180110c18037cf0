import { setTimeout } from "node:timers/promises";
import * as vscode from "vscode";

const PATIENCE_MS = 500;

/** Runs a job, with a notification and a Cancel button if it takes a while. */
export async function cancellable<Result>(
  title: string,
  job: (token: vscode.CancellationToken) => Promise<Result>,
): Promise<Result> {
  const source = new vscode.CancellationTokenSource();
  const result = job(source.token);
  const isSlow = await Promise.race([result.then(() => false), setTimeout(PATIENCE_MS, true)]);
  if (!isSlow) return result;
  const options = { title, location: vscode.ProgressLocation.Notification, cancellable: true };
  return vscode.window.withProgress(
    options,
    (_, token) =>
      new Promise((resolve, reject) => {
        result.then(resolve, reject);
        token.onCancellationRequested(() => {
          source.cancel();
          reject(new vscode.CancellationError());
        });
      }),
  );
}
