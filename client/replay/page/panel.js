// One policy in one size of memory: its totals, its memory, its sentence and its grid.
"use strict";

class Panel {
  /**
   * @param {PanelData} data
   * @param {boolean} countsReplacements
   * @param {() => void} answered Called when a victim has been picked.
   */
  constructor(data, countsReplacements, answered) {
    this.data = data;
    this.countsReplacements = countsReplacements;
    /** @type {Map<number, number>} The frame that was picked for each step. */
    this.picks = new Map();
    /** The step whose victim is being asked for, or 0. */
    this.question = 0;
    this.answered = answered;
    this.rows = rowsOf(data, "reference", "frames", "fault", "victims", "tlb");
    this.titleWidth = 0.6 * Math.max(...this.rows.map((row) => row.title.length));
    this.cellWidth = widthOf(this.rows);
    this.memory = new Memory(data, (frame) => this.pick(frame));
    this.totals = element("div", "totals");
    this.sentence = element("p", "said");
    this.sentence.setAttribute("aria-live", "polite");
    this.grid = element("div", "grid");
    // The longest sentence lies unseen under the current one, so that nothing moves between steps.
    const longest = data.steps.reduce((a, { explanation: b }) => (b.length > a.length ? b : a), "");
    const sentences = element("div", "sentence", this.sentence, element("p", "unseen", longest));
    this.verdict = element("span", "verdict");
    this.node = element(
      "section",
      "panel",
      element("div", "heading", element("h2", "", data.name), this.totals),
      element("div", "now", this.memory.node, element("div", "words", sentences, this.verdict)),
      this.grid,
    );
  }

  /**
   * @param {number} step
   * @returns {boolean}
   */
  hasVictim(step) {
    return this.data.steps[step]?.victims.length > 0;
  }

  /** @returns {boolean} */
  awaitsAnswer() {
    return this.question > 0 && !this.picks.has(this.question);
  }

  /** @param {number} frame */
  pick(frame) {
    if (!this.question || this.memory.buttons[frame]?.disabled !== false) return;
    this.picks.set(this.question, frame);
    this.answered();
  }

  /**
   * @param {number} step
   * @param {(column: number) => number | boolean} worth
   * @returns {number}
   */
  sumUpTo(step, worth) {
    let sum = 0;
    for (let column = 1; column <= step; column++) sum += Number(worth(column));
    return sum;
  }

  /** @param {number} step */
  showTotals(step) {
    const [fault] = rowsOf(this.data, "fault");
    const [tlb] = rowsOf(this.data, "tlb");
    const { steps } = this.data;
    const faults = this.sumUpTo(step, (i) => fault.cells[i][0] === "F");
    /** @type {[number, string][]} */
    const totals = [
      [faults, "fault"],
      [step - faults, "hit"],
    ];
    if (this.countsReplacements)
      totals.push([this.sumUpTo(step, (i) => this.hasVictim(i)), "replacement"]);
    if (steps.some(({ writes }) => writes > 0))
      totals.push([this.sumUpTo(step, (i) => steps[i].writes), "write"]);
    if (tlb) totals.push([this.sumUpTo(step, (i) => tlb.cells[i][0] !== ""), "TLB hit"]);
    this.totals.replaceChildren(
      ...totals.map(([count, noun]) =>
        element("span", "", element("b", "", `${count}`), ` ${noun}${count === 1 ? "" : "s"}`),
      ),
    );
  }

  /** @param {Moment} moment */
  showWords({ step, asking }) {
    const { steps } = this.data;
    const next = this.rows[0].cells[step + 1]?.[0];
    const start = step === 0 ? "Memory before the first reference." : steps[step].explanation;
    this.sentence.textContent = this.question
      ? `Page ${next} is next. Which page leaves?`
      : asking
        ? `Page ${next} is next.`
        : start;
    this.sentence.classList.toggle("question", this.question > 0);

    const picked = asking ? undefined : this.picks.get(step);
    const right = picked !== undefined && steps[step].victims.includes(picked);
    const score = [...this.picks].filter(([at, frame]) => steps[at].victims.includes(frame)).length;
    const wrong = () => `\u2717 Not ${this.memory.frames[picked ?? 0].cells[step - 1][0]}.`;
    this.verdict.className = `verdict ${right ? "right" : "wrong"}`;
    this.verdict.textContent =
      picked === undefined
        ? ""
        : `${right ? "\u2713 Right." : wrong()} ${score} of ${this.picks.size}`;
  }

  /** @param {Moment} moment */
  showGrid({ step, asking }) {
    const hasStart = this.memory.frames.some((row) => row.cells[0][1] !== "empty");
    const room = roomIn(this.grid, this.cellWidth, this.titleWidth);
    const now = step + Number(asking);
    const columns = columnsAround(now, hasStart ? 0 : 1, this.data.steps.length - 1, room, 1);
    this.grid.style.gridTemplateColumns = `${this.titleWidth}em repeat(${columns.length}, ${this.cellWidth}em)`;
    this.grid.replaceChildren(
      ...this.rows.flatMap((row) => [
        element("span", "title", row.title),
        ...columns.map((column) => {
          const known = row.group === "reference" ? column > 0 : column <= step;
          const [, tone, marks] = row.cells[column];
          const look = known ? `${tone} ${marks.includes("|") ? "tick" : ""}` : "";
          const className = `in-${row.group} ${look} ${column === now ? "current" : ""}`;
          return element("span", className, known ? cellText(row.cells[column]) : "");
        }),
      ]),
    );
  }

  /** @param {Moment} moment */
  show(moment) {
    this.question = moment.asking && this.hasVictim(moment.step + 1) ? moment.step + 1 : 0;
    this.showTotals(moment.step);
    this.memory.show(moment.step, this.question > 0, this.picks.get(this.question));
    this.showWords(moment);
    this.showGrid(moment);
  }
}
