// Small pieces that the other scripts build with. Users' text only ever becomes a text node.
"use strict";

/**
 * @param {string} tag
 * @param {string} className
 * @param {...(Node | string)} children
 * @returns {HTMLElement}
 */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/**
 * @param {string} id
 * @returns {HTMLElement}
 */
function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * @param {number} first
 * @param {number} count
 * @returns {number[]}
 */
function range(first, count) {
  return Array.from({ length: count }, (_, i) => first + i);
}

/**
 * @param {PanelData} panel
 * @param {...Row["group"]} groups
 * @returns {Row[]}
 */
function rowsOf(panel, ...groups) {
  return panel.rows.filter((row) => groups.includes(row.group));
}

/**
 * A cell as the grid prints it.
 * @param {Cell} cell
 * @returns {string}
 */
function cellText([text, tone, marks]) {
  const name = tone === "invalid" ? `(${text})` : tone === "empty" && text === "." ? "" : text;
  return (marks.includes(">") ? ">" : "") + name + marks.replace(/[>|]/g, "");
}

/**
 * The columns to show where there is room for `room`: they move on only when `at` nears the edge.
 * @param {number} at
 * @param {number} least The first column that there is.
 * @param {number} most The last.
 * @param {number} room
 * @param {number} ahead Columns to keep in sight after `at`.
 * @returns {number[]}
 */
function columnsAround(at, least, most, room, ahead) {
  const count = Math.min(Math.max(room, 1), most - least + 1);
  const last = Math.min(most, at + Math.min(ahead, count - 1));
  return range(Math.max(least, last - count + 1), count);
}

/**
 * How many cells of this many letters fit across an element.
 * @param {HTMLElement} parent
 * @param {number} ems The width of a cell.
 * @param {number} margin In ems too.
 * @returns {number}
 */
function roomIn(parent, ems, margin) {
  const em = parseFloat(getComputedStyle(parent).fontSize);
  return Math.floor((parent.clientWidth / em - margin) / ems);
}

/**
 * The width in ems that the longest cell of these rows needs.
 * @param {Row[]} rows
 * @returns {number}
 */
function widthOf(rows) {
  let letters = 1;
  for (const row of rows)
    for (const [text, tone, marks] of row.cells)
      if (tone !== "empty")
        letters = Math.max(
          letters,
          text.length + (tone === "invalid" ? 1 : 0) + marks.length * 0.7,
        );
  return 0.64 * letters + 0.8;
}
