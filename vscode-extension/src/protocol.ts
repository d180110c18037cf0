/** What the server speaks beyond standard LSP. */

export interface Target {
  uri: string;
  device?: string;
  to?: string;
  noise?: boolean;
}

export interface Cost {
  swaps?: number;
  /** The two-qubit gates of a network, which -O3 built in place of routing. */
  resynthesizedGates?: number;
  bridges?: number;
  depth?: number;
  /** From 0 to 1, on a calibrated device. */
  estimatedSuccess?: number | null;
}

/** The parameters of the notification `qasmap/status`. */
export interface Status extends Cost {
  uri: string;
  version: number;
  device: string | null;
  deviceOrigin: "comment" | "toml" | "setting" | "header" | null;
  state: "no-device" | "errors" | "mapping" | "ready" | "cancelled";
  optimal?: boolean;
  /** Changes when the file's text or an include's does. */
  fingerprint: string;
  includes: string[];
  /** The main file that this one is read as a part of. */
  includer: string | null;
}

export interface Device {
  name: string;
  description: string;
  /** The file has this device now. */
  isCurrent: boolean;
}

export interface Histogram {
  caption: string;
  shots: number;
  counts: [bits: string, count: number][];
  /** With noise, the count of each of those outcomes. */
  noisy: number[] | null;
  /** The status had it when the run began. */
  fingerprint: string;
}

export interface CursorState {
  caption: string;
  legend: string;
  states: { ket: string; probability: number; phase: string }[];
  qubits: { name: string; isEntangled: boolean; description: string }[];
}

export interface CostEntry {
  line: number;
  text: string;
  /** Such as "2 SWAPs + 1 bridge". */
  label: string;
  /** Of the whole cost, from 0 to 1. */
  share: number;
  percentage: string;
}

/** Each list has the costliest first. */
export interface Profile {
  version: number;
  lines: CostEntry[];
  definitions: CostEntry[];
  loops: CostEntry[];
  /** How many lines have a cost, which may be more than are listed. */
  lineCount: number;
}

/** Each request's parameters and result. */
export interface Requests {
  "qasmap/mapped": [Target, { version: number; text: string }];
  "qasmap/export": [Target, { name: string; text: string }];
  "qasmap/devices": [Target, Device[]];
  "qasmap/profile": [Target, Profile];
  "qasmap/compare": [Target, Device[]];
  "qasmap/view": [Target, { version: number; model: unknown } | null];
  "qasmap/diagram": [Target & { mapped: boolean }, { version: number; model: unknown }];
  "qasmap/state": [Target & { line: number }, CursorState];
  "qasmap/simulate": [Target, Histogram];
  "workspace/executeCommand": [{ command: string; arguments: [Target] }, unknown];
}
