/** Runs in the device view's page, and joins view.js to the editor. */
import type { Model } from "../../../compiler/qasmap/view/assets/model.js";
import { View } from "../../../compiler/qasmap/view/assets/view.js";
import { editor } from "./editor";
import type { ToDevice } from "./messages";

const notice = document.getElementById("notice")!;
const element = document.getElementById("view")!;
const view = new View(element, (reveal) => editor.postMessage({ reveal }));

window.addEventListener("message", ({ data }: MessageEvent<ToDevice>) => {
  if ("model" in data) {
    element.hidden = !data.model;
    if (data.model) view.show(data.model as Model);
  } else if ("line" in data) {
    view.setLine(data.line);
  } else if ("notice" in data) {
    notice.textContent = data.notice;
    notice.hidden = !data.notice;
    document.body.classList.toggle("old", data.isOld === true);
  }
});
editor.postMessage({ isLoaded: true });
