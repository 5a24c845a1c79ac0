// The moment that the page shows, and the buttons, keys and swipes that change it.
"use strict";

const SMALLEST_FONT = 16;
const LARGEST_FONT = 48;
const MOST_SHOWN_AT_FIRST = 4;
const SWIPE_PIXELS = 50;

/** @type {Data} */
const data = JSON.parse(byId("data").textContent ?? "");
// Only a policy that heeds the clock has its ticks marked.
const headings = data.panels.map((panel) => panel.rows[0]);
const references =
  headings.find((row) => row.cells.some((cell) => cell[2].includes("|"))) ?? headings[0];
const referenceWidth = widthOf([references]);
const lastStep = references.cells.length - 1;
const panels = data.panels.map(
  (panel) => new Panel(panel, data.book?.figure === "replacements", revealWhenAnswered),
);

/** @type {Moment} */
let moment = { step: 0, asking: false };
let timer = 0;

/** @returns {Panel[]} */
function shownPanels() {
  return panels.filter((panel) => !panel.node.hidden);
}

/**
 * @param {string} id
 * @returns {HTMLInputElement}
 */
function input(id) {
  return /** @type {HTMLInputElement} */ (byId(id));
}

/**
 * @param {string} id
 * @returns {boolean}
 */
function isPressed(id) {
  return byId(id).getAttribute("aria-pressed") === "true";
}

function showReferences() {
  const strip = byId("references");
  const now = moment.step + Number(moment.asking);
  const room = roomIn(strip, referenceWidth, 0);
  strip.replaceChildren(
    ...columnsAround(now, 1, lastStep, room, Math.floor(room / 2)).map((step) => {
      const cell = references.cells[step];
      const when = step === now ? "current" : step < now ? "past" : "";
      const button = element(
        "span",
        `${when} ${cell[2].includes("|") ? "tick" : ""}`,
        cellText(cell),
      );
      button.style.width = `${referenceWidth}em`;
      button.addEventListener("click", () => goTo(step));
      return button;
    }),
  );
}

function show() {
  showReferences();
  for (const panel of shownPanels()) panel.show(moment);
  byId("place").textContent = `${moment.step + Number(moment.asking)} of ${lastStep}`;
}

/** Finds the largest type in which everything fits the screen. Sizes do not change with the step. */
function fit() {
  const root = document.documentElement;
  const main = byId("panels");
  let [fits, tooLarge] = [SMALLEST_FONT, LARGEST_FONT + 1];
  /** @param {number} size */
  const tryFont = (size) => {
    root.style.fontSize = `${size}px`;
    show();
    const parts = [main, ...shownPanels().map((panel) => panel.node)];
    return (
      main.scrollHeight <= main.clientHeight &&
      parts.every((part) => part.scrollWidth <= part.clientWidth)
    );
  };
  while (tooLarge - fits > 1) {
    const size = Math.floor((fits + tooLarge) / 2);
    if (tryFont(size)) fits = size;
    else tooLarge = size;
  }
  tryFont(fits);
}

/** @param {boolean} on */
function play(on) {
  clearInterval(timer);
  byId("play").setAttribute("aria-pressed", `${on}`);
  if (on && moment.step === lastStep) goTo(0);
  // A question holds it up until it is answered.
  const seconds = Math.max(0.2, Number(input("pace").value) || 2);
  if (on) timer = setInterval(() => moment.asking || next(), 1000 * seconds);
}

/** @param {number} step */
function goTo(step) {
  moment = { step: Math.max(0, Math.min(step, lastStep)), asking: false };
  if (moment.step === lastStep && isPressed("play")) play(false);
  show();
}

function next() {
  const coming = moment.step + 1;
  if (
    moment.asking ||
    !isPressed("ask") ||
    !shownPanels().some((panel) => panel.hasVictim(coming))
  ) {
    goTo(coming);
    return;
  }
  for (const panel of panels) panel.picks.delete(coming);
  moment = { step: moment.step, asking: true };
  show();
}

function back() {
  goTo(moment.asking ? moment.step : moment.step - 1);
}

function revealWhenAnswered() {
  if (shownPanels().some((panel) => panel.awaitsAnswer())) show();
  else next();
}

function toggleAsking() {
  byId("ask").setAttribute("aria-pressed", `${!isPressed("ask")}`);
  goTo(moment.step);
}

function toggleFullScreen() {
  if (document.fullscreenElement) document.exitFullscreen();
  else document.documentElement.requestFullscreen?.();
}

const options = /** @type {HTMLDialogElement} */ (byId("options"));

/** @type {Record<string, () => void>} By the id of a button. */
const actions = {
  first: () => goTo(0),
  back,
  next,
  last: () => goTo(lastStep),
  play: () => play(!isPressed("play")),
  ask: toggleAsking,
  more: () => options.showModal(),
};

/** @type {Record<string, () => void>} A presenter's remote control sends Page Up and Page Down. */
const keys = {
  home: actions.first,
  arrowleft: back,
  pageup: back,
  arrowright: next,
  pagedown: next,
  " ": next,
  end: actions.last,
  p: actions.play,
  a: actions.ask,
  g: () => input("grids").click(),
  f: toggleFullScreen,
  "?": actions.more,
};

/** @param {KeyboardEvent} event */
function onKey(event) {
  const pressesButton = event.key === " " && event.target instanceof HTMLButtonElement;
  if (options.open || pressesButton || event.ctrlKey || event.metaKey || event.altKey) return;
  const action = /^\d$/.test(event.key)
    ? () =>
        shownPanels()
          .find((panel) => panel.awaitsAnswer())
          ?.pick(Number(event.key))
    : keys[event.key.toLowerCase()];
  if (!action) return;
  event.preventDefault();
  action();
}

function listenForSwipes() {
  /** @type {Touch | undefined} */
  let start;
  const main = byId("panels");
  main.addEventListener(
    "touchstart",
    (event) => {
      const zoomed = (visualViewport?.scale ?? 1) > 1.01;
      start = event.touches.length === 1 && !zoomed ? event.touches[0] : undefined;
    },
    { passive: true },
  );
  // Left to the browser, a swipe starts an unseen fling, which swallows the next tap.
  main.addEventListener("touchmove", (event) => {
    const { clientX, clientY } = event.touches[0];
    if (
      start &&
      event.cancelable &&
      Math.abs(clientX - start.clientX) > Math.abs(clientY - start.clientY)
    )
      event.preventDefault();
  });
  main.addEventListener("touchend", (event) => {
    const end = event.changedTouches[0];
    if (!start) return;
    const across = end.clientX - start.clientX;
    if (Math.abs(across) > Math.max(SWIPE_PIXELS, 2 * Math.abs(end.clientY - start.clientY)))
      (across < 0 ? next : back)();
  });
}

/** A few panels all show. Of many, those in the first size of memory do. */
function offerPanels() {
  const first = data.panels[0].frames;
  const alike = panels.filter(({ data: { frames } }) => frames === first || frames === null);
  const shown = (panels.length <= MOST_SHOWN_AT_FIRST ? panels : alike).slice(
    0,
    MOST_SHOWN_AT_FIRST,
  );
  for (const panel of panels) {
    const box = Object.assign(document.createElement("input"), { type: "checkbox" });
    box.checked = shown.includes(panel);
    panel.node.hidden = !box.checked;
    box.addEventListener("change", () => {
      panel.node.hidden = !box.checked;
      fit();
    });
    byId("choices").append(element("label", "", box, ` ${panel.data.name}`));
    byId("panels").append(panel.node);
  }
  if (shown.length < panels.length) byId("more").append(` (+${panels.length - shown.length})`);
}

function writeKey() {
  const key = data.panels.map((panel) => panel.key).reduce((a, b) => (b.length > a.length ? b : a));
  const captions = data.panels.filter((panel) => panel.caption);
  const lines = [
    key,
    ...new Set(captions.map((panel) => `${panel.name.split(", ")[0]}. ${panel.caption}`)),
  ];
  if (data.book) lines.push(`The rules are those of ${data.book.title}. ${data.book.note ?? ""}`);
  byId("key").append(...lines.map((line) => element("p", "", line)));
}

offerPanels();
writeKey();
for (const [id, action] of Object.entries(actions))
  byId(id).addEventListener("click", (event) => {
    // After a click with the mouse, Space should step on and not press this button again.
    if (event.detail > 0) byId(id).blur();
    action();
  });
input("grids").addEventListener("change", () => {
  document.body.classList.toggle("no-grids", !input("grids").checked);
  fit();
});
input("pace").addEventListener("change", () => play(isPressed("play")));
addEventListener("keydown", onKey);
addEventListener("resize", fit);
listenForSwipes();
fit();
