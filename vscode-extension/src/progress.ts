import { setTimeout } from "node:timers/promises";
import * as vscode from "vscode";
import { literally } from "./words";

const PATIENCE_MS = 500;

type Job<Result> = (
  token: vscode.CancellationToken,
  reach: (percentage: number) => void,
) => Promise<Result>;

/** Runs a job, with a notification and a Cancel button if it takes a while. */
export async function cancellable<Result>(title: string, job: Job<Result>): Promise<Result> {
  const source = new vscode.CancellationTokenSource();
  let bar: vscode.Progress<{ increment: number }> | undefined;
  let shown = 0;
  const result = job(source.token, (percentage) => {
    if (!bar || percentage <= shown) return;
    bar.report({ increment: percentage - shown });
    shown = percentage;
  });
  const isSlow = await Promise.race([result.then(() => false), setTimeout(PATIENCE_MS, true)]);
  if (!isSlow) return result;
  const location = vscode.ProgressLocation.Notification;
  return vscode.window.withProgress(
    { title: literally(title), location, cancellable: true },
    (progress, token) =>
      new Promise((resolve, reject) => {
        bar = progress;
        result.then(resolve, reject);
        token.onCancellationRequested(() => {
          source.cancel();
          reject(new vscode.CancellationError());
        });
      }),
  );
}
