// A policy's memory at one moment: its frames, round a clock face if it has a hand, and its lists.
"use strict";

/** In ems: the width of a phone. */
const WIDEST_FACE = 21;

class Memory {
  /**
   * @param {PanelData} panel
   * @param {(frame: number) => void} pick Called when a frame is chosen as the victim.
   */
  constructor(panel, pick) {
    this.panel = panel;
    this.frames = rowsOf(panel, "frames");
    this.notes = rowsOf(panel, "notes");
    this.buttons = this.frames.map((_, frame) => {
      const button = /** @type {HTMLButtonElement} */ (element("button", "frame"));
      button.addEventListener("click", () => pick(frame));
      return button;
    });
    this.hand = element("div", "hand");
    this.lists = element("div", "lists");
    this.lists.style.setProperty("--chip", `${1.1 * widthOf(rowsOf(panel, "list")) - 0.2}em`);
    // A short note has room for its name; a register has not.
    const noteWidth = widthOf(this.notes);
    this.noteName = this.notes.length && noteWidth < 3.5 ? `${this.notes[0].title} ` : "";
    const width = Math.max(
      3.3,
      1.5 * widthOf(this.frames) - 0.4 - (panel.useBits ? 0.8 : 0),
      0.7 * (noteWidth + 0.55 * this.noteName.length),
    );
    const size = Math.max(width, this.notes.length ? 4 : 3.3);
    const apart = 0.66 / Math.sin(Math.PI / Math.max(this.frames.length, 2));
    const radius = size * Math.max(1.12, apart);
    this.turns = 2 * radius + size <= WIDEST_FACE ? this.findTurns() : null;
    const frames = element("div", this.turns ? "face" : "boxes", ...this.buttons);
    frames.style.setProperty("--box", `${width}em`);
    if (this.turns) this.arrangeFace(frames, radius, size);
    this.node = element("div", "memory", frames, this.lists);
  }

  /**
   * The hand's angle at each step, in frames, counting its whole laps too. Null if there is no one
   * hand that goes round the frames: a hand that follows a queue does not.
   * @returns {number[] | null}
   */
  findTurns() {
    const count = this.frames.length;
    if (rowsOf(this.panel, "list").length > 0) return null;
    const turns = [];
    let turn = 0;
    for (const [column, step] of this.panel.steps.entries()) {
      const hands = range(0, count).filter((i) => this.frames[i].cells[column][2].includes(">"));
      if (hands.length > 1 || (hands.length === 0 && column > 0)) return null;
      const moved = ((hands[0] ?? 0) - (turn % count) + count) % count;
      turn += moved + (step.victims.length > 0 && moved <= step.cleared ? count : 0);
      turns.push(turn);
    }
    return turns;
  }

  /**
   * @param {HTMLElement} face
   * @param {number} radius In ems.
   * @param {number} size Of a frame.
   */
  arrangeFace(face, radius, size) {
    const count = this.buttons.length;
    face.style.setProperty("--radius", `${radius}em`);
    face.style.setProperty("--size", `${size}em`);
    this.buttons.forEach((button, frame) => {
      const angle = (2 * Math.PI * frame) / count;
      button.style.left = `calc(50% + ${radius * Math.sin(angle)}em)`;
      button.style.top = `calc(50% - ${radius * Math.cos(angle)}em)`;
    });
    face.prepend(element("div", "dial"), this.hand);
  }

  /**
   * @param {number} frame
   * @param {number} step
   * @returns {HTMLElement[]}
   */
  describeFrame(frame, step) {
    const [text, tone, marks] = this.frames[frame].cells[step];
    const empty = tone === "empty";
    const pointer = !this.turns && marks.includes(">") ? "\u25B8" : "";
    const page = pointer + cellText([text, tone, marks.replace(/[>']/g, "")]);
    const parts = [element("span", "number", `frame ${frame}`), element("span", "page", page)];
    if (this.panel.useBits) {
      const used = marks.includes("'");
      parts.push(element("span", used ? "note set" : "note", empty ? "" : `use ${used ? 1 : 0}`));
    }
    if (this.notes.length) {
      const note = this.notes[frame].cells[step][0];
      parts.push(element("span", "note", note && this.noteName + note));
    }
    return parts;
  }

  /** @param {number} step */
  showLists(step) {
    /** @type {HTMLElement[]} */
    const lists = [];
    for (const row of rowsOf(this.panel, "list", "figure")) {
      if (row.title) lists.push(element("div", "list", element("span", "title", row.title)));
      const text = row.cells[step][0];
      const className = row.group === "figure" ? "figure" : text ? "chip" : "chip absent";
      lists[lists.length - 1].append(element("span", className, text || "0"));
    }
    this.lists.replaceChildren(...lists);
  }

  /**
   * @param {number} step
   * @param {boolean} asking
   * @param {number | undefined} picked
   */
  show(step, asking, picked) {
    this.buttons.forEach((button, frame) => {
      const tone = this.frames[frame].cells[step][1];
      const faded = asking && tone !== "empty" && tone !== "invalid";
      button.className = `frame ${faded ? "" : tone} ${asking && frame === picked ? "picked" : ""}`;
      button.disabled = !asking || tone === "empty";
      button.replaceChildren(...this.describeFrame(frame, step));
    });
    if (this.turns)
      this.hand.style.transform = `rotate(${(360 * this.turns[step]) / this.frames.length}deg)`;
    this.showLists(step);
  }
}
