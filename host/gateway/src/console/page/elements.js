// Making and updating elements. A string only ever becomes a text node, so no name is read as markup.

/** @typedef {Node | string | null | false} Child */

/**
 * @param {string} id
 * @returns {HTMLElement}
 */
export function byId(id) {
  const found = document.getElementById(id);
  if (!found) {
    throw new Error(`the page has no #${id}`);
  }
  return found;
}

/**
 * @param {string} tag
 * @param {string} classes
 * @param {...Child} children
 */
export function element(tag, classes, ...children) {
  const made = document.createElement(tag);
  if (classes) {
    made.className = classes;
  }
  made.append(...children.filter((child) => child !== null && child !== false));
  return made;
}

/**
 * A name from a client, a feed or the settings. One that is cut short shows whole under the pointer.
 * @param {string} text
 */
export function name(text) {
  const made = element("span", "name", text);
  made.title = text;
  return made;
}

/**
 * @param {string} tone
 * @param {string} text
 */
export function tag(tone, text) {
  return element("span", `tag ${tone}`, text);
}

/** @param {string} text */
export function note(text) {
  return element("p", "note", text);
}

/**
 * @param {string} classes
 * @param {...Child} children
 */
export function cell(classes, ...children) {
  return element("td", classes, ...children);
}

/**
 * Each heading is aligned as the first row's cell below it.
 * @param {string[]} headings
 * @param {HTMLElement[][]} rows
 */
export function table(headings, rows) {
  const head = headings.map((heading, column) => {
    const below = rows[0]?.[column]?.classList;
    const alignment = ["number", "price"].find((known) => below?.contains(known));
    return element("th", alignment ?? "", heading);
  });
  const body = rows.map((cells) => element("tr", "", ...cells));
  return element("table", "", element("thead", "", element("tr", "", ...head)), element("tbody", "", ...body));
}

/**
 * @param {string} label
 * @param {Child} value
 * @param {string} classes
 */
export function fact(label, value, classes = "") {
  return [element("dt", classes, label), element("dd", "", value)];
}

/** @param {...HTMLElement[]} all */
export function facts(...all) {
  return element("dl", "", ...all.flat());
}

/**
 * Gives an element of the page these children. What has not changed stays, so that focus, a
 * selection or a click outlasts the update.
 * @param {string} id
 * @param {...Child} children
 */
export function show(id, ...children) {
  update(byId(id), element("div", "", ...children));
}

/**
 * @param {Node} shown
 * @param {Node} wanted
 */
function update(shown, wanted) {
  const children = [...wanted.childNodes];
  children.forEach((child, index) => {
    const old = shown.childNodes[index];
    if (!old) {
      shown.appendChild(child);
    } else if (!old.cloneNode().isEqualNode(child.cloneNode())) {
      shown.replaceChild(child, old);
    } else {
      update(old, child);
    }
  });
  [...shown.childNodes].slice(children.length).forEach((extra) => extra.remove());
}
