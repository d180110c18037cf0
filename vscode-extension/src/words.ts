/** The server's figures as the user reads them. */
import type { Cost, Status } from "./protocol";

const ORIGINS = {
  comment: "this file's comment",
  toml: "qasmap.toml",
  setting: "the setting qasmap.device",
  header: "this file's mapping header",
};

function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/** Such as "2 SWAPs, 1 bridge". */
export function price({ swaps, bridges, resynthesizedGates }: Cost): string {
  if (resynthesizedGates) return counted(resynthesizedGates, "two-qubit gate");
  const parts = [swaps && counted(swaps, "SWAP"), bridges && counted(bridges, "bridge")];
  return parts.filter(Boolean).join(", ") || "no SWAPs";
}

/** Such as "2 SWAPs · depth 9 · 87.2% success". */
function figures(cost: Cost): string {
  const { depth, estimatedSuccess: success } = cost;
  const parts = [
    price(cost),
    depth != null && `depth ${depth.toLocaleString("en")}`,
    success != null && `${(100 * success).toFixed(1)}% success`,
  ];
  return parts.filter(Boolean).join(" · ");
}

/** A file names its device, so the name must not be read as an icon or a link. */
export function literally(text: string): string {
  return text.replaceAll("$(", "$\u200b(").replaceAll("](", "]\u200b(");
}

/** While a new mapping is under way the last price stays, so that the bar holds still. */
export function statusText(status: Status, lastReady?: Status): string {
  if (status.device === null) return "$(circuit-board) Choose a device";
  const device = literally(status.device);
  if (status.state === "ready") return `$(circuit-board) ${device} · ${price(status)}`;
  if (status.state !== "mapping") return `$(warning) ${device}`;
  const last = lastReady?.device === status.device ? ` · ${price(lastReady)}` : "";
  return `$(loading~spin) ${device}${last}`;
}

export function statusTooltip(status: Status): string {
  const { device, deviceOrigin, state, optimal } = status;
  const news = {
    "no-device": "Choose a device to see what this circuit costs on it.",
    errors: "Not mapped: see the Problems panel.",
    mapping: "Mapping…",
    cancelled: "The mapping was cancelled.",
    ready: figures(status) + (optimal ? " · proved optimal" : ""),
  }[state];
  if (!device || !deviceOrigin) return news;
  return `${news}\n${literally(device)} is chosen by ${ORIGINS[deviceOrigin]}. Click to change it.`;
}
