/** Runs in the circuit view's page, and joins circuit.js to the editor. */
import { CircuitView } from "../../../compiler/qasmap/view/assets/circuit.js";
import type { Diagram } from "../../../compiler/qasmap/view/assets/diagram.js";
import { editor, listen } from "./editor";

function ask(isMapped: boolean): void {
  editor.setState({ isMapped });
  editor.postMessage({ isLoaded: true, isMapped });
}

const element = document.getElementById("view")!;
const view = new CircuitView(element, (reveal) => editor.postMessage({ reveal }), ask);
view.setMode(editor.getState()?.isMapped === true);
listen(
  (model) => view.show(model as Diagram | string),
  (line) => view.setLine(line),
);
ask(view.isMapped);
