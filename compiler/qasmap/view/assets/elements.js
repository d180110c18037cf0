/* Makes elements. A string among the children stays text. */

/**
 * @template {Element} E
 * @param {E} element @param {Record<string, string | number>} attributes @param {(Node | string)[]} children
 */
export function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, `${value}`);
  element.append(...children);
  return element;
}

/** @param {string} tag @param {Record<string, string | number>} attributes @param {(Node | string)[]} children */
export const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);

/** @param {string} tag @param {Record<string, string | number>} attributes @param {(Node | string)[]} children */
export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** @param {string} label @param {() => void} act @param {(Node | string)[]} children */
export function button(label, act, ...children) {
  const element = html(
    "button",
    { type: "button", title: label, "aria-label": label },
    ...children,
  );
  element.addEventListener("click", act);
  return element;
}
