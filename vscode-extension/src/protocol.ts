/** What the server speaks beyond standard LSP. */

export interface Target {
  uri: string;
}

export interface Cost {
  swaps?: number | null;
  bridges?: number | null;
  depth?: number | null;
  /** From 0 to 1, on a calibrated device. */
  estimatedSuccess?: number | null;
}

/** The parameters of the notification `qasmap/status`. */
export interface Status extends Target, Cost {
  version: number;
  device: string | null;
  deviceOrigin: "comment" | "toml" | "setting" | "header" | null;
  state: "no-device" | "errors" | "mapping" | "ready" | "cancelled";
  optimal?: boolean;
}

/** The server calls a cancelled mapping "ready", and gives no figures. */
export function understood(status: Status): Status {
  return status.state === "ready" && status.swaps == null
    ? { ...status, state: "cancelled" }
    : status;
}

export interface Device {
  name: string;
  qubits: number;
  description: string;
}

export interface Comparison extends Cost {
  device: string;
  error?: string;
}

/** Each request's parameters and result. */
export interface Requests {
  "qasmap/mapped": [Target, { version: number; text: string }];
  "qasmap/devices": [object, Device[]];
  "qasmap/compare": [Target, Comparison[]];
  "qasmap/view": [Target, { version: number; model: unknown } | null];
  "workspace/executeCommand": [
    { command: string; arguments: [Target & { device?: string }] },
    unknown,
  ];
}
