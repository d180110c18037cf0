/* What the view is given. qasmap.view.model makes it. Lines count from 0. */
/** @import { Diagram } from "./diagram.js" */

/**
 * @typedef {object} Model
 * @property {number} format
 * @property {Chip} chip
 * @property {Route | null} route
 * @property {Profile} [profile]
 * @property {(Diagram | string)[]} [diagrams] For the page: as written and mapped, or why not.
 *
 * @typedef {object} Chip
 * @property {string} name
 * @property {boolean} directed
 * @property {number[][]} points Each qubit's x and y. Close neighbours are about 1 apart.
 * @property {number[][]} couplers
 * @property {number[]} deadCouplers Places in `couplers`.
 * @property {number[]} deadQubits
 * @property {number[]} couplerErrors Empty without calibration, like the next two.
 * @property {number[]} qubitErrors
 * @property {number[]} readoutErrors
 *
 * @typedef {object} Route The steps of a mapping in the order that they run, a list per column.
 * @property {string[]} names Of the logical qubits.
 * @property {number[]} initialLayout The physical qubit of each logical qubit.
 * @property {number[]} kinds 0 runs a gate, 1 is a swap, 2 a bridge, and 3 exchanges two names.
 * @property {number[]} lineChanges Each step's line less the last one's. Line -1 restores the layout.
 * @property {number[]} callerOffsets From each step's line to that of the loop or call it is a copy for.
 * @property {number[]} qubits Two per step, or -1: physical for a swap, logical for the rest.
 * @property {number[]} bridgeMiddles The physical qubit that each bridge goes through.
 * @property {number[][]} longStatements The first and last line of each that has several.
 *
 * @typedef {object} Profile Each list has the costliest first. qasmap.driver.profile makes it.
 * @property {ProfileEntry[]} lines
 * @property {ProfileEntry[]} definitions
 * @property {ProfileEntry[]} loops
 * @property {number} lineCount How many lines have a cost, which may be more than are listed.
 *
 * @typedef {object} ProfileEntry
 * @property {number} line
 * @property {string} text
 * @property {string} label Such as "2 SWAPs + 1 bridge".
 * @property {number} share Of the whole cost, from 0 to 1.
 * @property {string} percentage The share, as it is shown.
 */

export const FORMAT = 2;
export const [RUN, SWAP, BRIDGE, RELABEL] = [0, 1, 2, 3];
export const NONE = -1;
