/** Runs in the device view's page, and joins view.js to the editor. */
import type { Model } from "../../../compiler/qasmap/view/assets/model.js";
import { View } from "../../../compiler/qasmap/view/assets/view.js";
import { editor, listen } from "./editor";

const element = document.getElementById("view")!;
const view = new View(element, (reveal) => editor.postMessage({ reveal }));

listen(
  (model) => {
    element.hidden = !model;
    if (model) view.show(model as Model);
  },
  (line) => view.setLine(line),
);
editor.postMessage({ isLoaded: true });
