// Charts of lines, bars and spans, in one style.
"use strict";

// Okabe and Ito's colours for colour-blind readers. Lines differ by dash and marker as well.
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#1b1f24"];
const DASHES = [[], [9, 5], [2, 4], [12, 4, 2, 4], [5, 5], [16, 5]];
const MARKERS = ["circle", "rect", "triangle", "rectRot", "crossRot"];
const BLACK = COLOURS.length - 1;

/**
 * @typedef {object} Axis
 * @property {string} label with the unit
 * @property {Formatter} [format] for a value by itself; ticks have `tick`
 * @property {Formatter} [tick]
 * @property {boolean} [log] if given at all, the reader may change it
 * @property {boolean} [whole]
 * @property {number} [min]
 * @property {number} [max]
 * @property {number} [reach] it goes at least so high
 * @property {Map<number, string>} [named] the only places with ticks
 *
 * @typedef {object} Line
 * @property {string} name
 * @property {Point[]} points
 * @property {Point[]} [pale] drawn behind it
 * @property {number} [style] by default, its place among the lines
 * @property {boolean} [markers]
 *
 * @typedef {object} Figure
 * @property {string} title
 * @property {string} [note]
 * @property {"wide" | "strip"} [shape] by default, half of a pair
 * @property {number} [aspect] width over height
 * @property {number} [least] the least height on a narrow screen, in pixels
 */

/**
 * Charts are drawn once the page has given them a size.
 * @type {(() => void)[]}
 */
const undrawn = [];

/** @type {(points: [number, number][], scale?: number) => Point[]} */
const pointsOf = (points, scale = 1) => points.map(([x, y]) => ({ x, y: y * scale }));

/** @type {Axis} */
const SHARE_AXIS = {
  label: "share of time (%)",
  format: percent,
  tick: (share) => `${figure(Number(share) * 100)}%`,
  max: 1,
};

/**
 * Powers of ten, with 2 and 5 between them while those are few.
 * @type {(min: number, max: number) => number[]}
 */
function logTicks(min, max) {
  const steps = max / min > 200 ? [1] : max / min > 5 ? [1, 2, 5] : [1, 1.5, 2, 3, 4, 5, 6, 8];
  const ticks = [];
  for (let power = Math.floor(Math.log10(min)); power <= Math.log10(max); power++) {
    ticks.push(...steps.map((step) => Number(`${step}e${power}`)));
  }
  return ticks.filter((tick) => tick >= min && tick <= max);
}

/**
 * The text, or its lines where it is wider than the room.
 * @type {(text: string, room: number) => string | string[]}
 */
function folded(text, room) {
  const ruler = newPen(1, 1, 1);
  ruler.font = `14px ${FONT}`;
  /** @type {string[]} */
  const lines = [];
  for (const word of text.split(" ")) {
    const longer = `${lines[lines.length - 1]} ${word}`;
    if (lines.length > 0 && ruler.measureText(longer).width <= room)
      lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines.length > 1 ? lines : text;
}

/**
 * A level axis has as many ticks as its labels leave room for, which a limit would overrule.
 * @type {(axis: Axis, upright?: boolean) => any}
 */
function scaleOf(axis, upright = false) {
  const { named, log } = axis;
  const title = log ? `${axis.label}, log scale` : axis.label;
  return {
    type: log ? "logarithmic" : "linear",
    beginAtZero: !log,
    min: axis.min,
    max: axis.max,
    title: { display: true, text: title },
    grid: { color: "#e6e9ed", borderColor: SOFT },
    ticks: {
      maxRotation: 0,
      autoSkipPadding: 12,
      maxTicksLimit: upright && !named ? 9 : undefined,
      precision: axis.whole ? 0 : undefined,
      includeBounds: false,
      callback: (/** @type {number} */ value) => named?.get(value) ?? (axis.tick ?? brief)(value),
    },
    beforeFit(/** @type {any} */ scale) {
      // An upright title has the chart's height, less that of the level axis.
      const room = scale.isHorizontal() ? scale.chart.width * 0.6 : scale.chart.height - 80;
      scale.options.title.text = folded(title, room);
    },
    afterBuildTicks(/** @type {any} */ scale) {
      const values = named ? [...named.keys()] : log ? logTicks(scale.min, scale.max) : null;
      if (values) scale.ticks = values.map((value) => ({ value }));
    },
  };
}

/** @type {(plugins: object, scales: object) => any} */
const optionsOf = (plugins, scales) => ({
  animation: false,
  maintainAspectRatio: false,
  devicePixelRatio: Math.max(window.devicePixelRatio, 2),
  layout: { padding: { top: 10, right: 16 } },
  plugins: { legend: { display: false }, ...plugins },
  scales,
});

/** @type {(canvas: HTMLCanvasElement, title: string) => void} */
function savePicture(canvas, title) {
  const download = `${title.toLowerCase().replace(/[^a-z0-9]+/g, "-")}.png`;
  Object.assign(document.createElement("a"), { download, href: canvas.toDataURL() }).click();
}

/**
 * @param {Figure} spec
 * @param {Record<string, Axis>} axes by the label of the button that makes each logarithmic
 * @param {() => object} configure gives the chart's configuration, from the axes as they then are
 * @param {(datasets: any[]) => Key[]} [keysOf] its legend
 * @returns {HTMLElement}
 */
function chartFigure(spec, axes, configure, keysOf = () => []) {
  const canvas = document.createElement("canvas");
  canvas.setAttribute("role", "img");
  canvas.setAttribute("aria-label", spec.title);
  const legend = element("div.legend");
  /** @type {Key[]} */
  let keys = [];
  const draw = () => {
    Chart.getChart(canvas)?.destroy();
    const chart = new Chart(canvas, configure());
    keys = keysOf(chart.data.datasets).filter(({ name }) => name);
    legend.replaceChildren(...keys.map((key) => legendItem(key, chart)));
  };
  undrawn.push(draw);
  const switches = Object.entries(axes).map(([label, axis]) => {
    const node = button(label, () => {
      axis.log = !axis.log;
      node.setAttribute("aria-pressed", String(axis.log));
      draw();
    });
    node.setAttribute("aria-pressed", String(axis.log));
    return axis.log !== undefined && node;
  });
  const plot = element("div.plot", canvas);
  if (spec.aspect) plot.style.setProperty("--shape", String(spec.aspect));
  if (spec.least) plot.style.setProperty("--least", `${spec.least}px`);
  const save = button("PNG", () => savePicture(withLegend(canvas, keys), spec.title));
  const caption = element("div.caption", element("h3", spec.title), ...switches, save);
  return element(
    spec.shape ? `figure.${spec.shape}` : "figure",
    element("figcaption", caption),
    legend,
    plot,
    spec.note ? note(spec.note) : null,
  );
}

/**
 * A log scale has no place for zero.
 * @type {(axis: Axis, value: number) => number}
 */
const placed = (axis, value) => (axis.log && value <= 0 ? NaN : value);

/** @type {(line: Line, place: number, y: Axis) => object} */
function lineDataset(line, place, y) {
  const style = line.style ?? place;
  const colour = COLOURS[style % COLOURS.length];
  return {
    label: line.name,
    data: line.points.map((point) => ({ ...point, y: placed(y, point.y) })),
    pale: line.pale,
    borderColor: colour,
    backgroundColor: colour,
    borderWidth: 2.75,
    borderDash: DASHES[style % DASHES.length],
    borderJoinStyle: "round",
    pointStyle: MARKERS[style % MARKERS.length],
    pointRadius: line.markers || line.points.length === 1 ? 4.5 : 0,
    pointHoverRadius: 6,
    clip: 8,
  };
}

/** @type {(axis: Axis, point: Point) => string} */
function valueText(axis, point) {
  const margin =
    point.high === undefined ? "" : ` ± ${(axis.format ?? figure)(point.high - point.y)}`;
  return (axis.format ?? figure)(point.y) + margin;
}

/**
 * Charts in a column line up, as their upright axes are equally wide.
 * @type {(scale: any) => void}
 */
const alignAxis = (scale) =>
  void (scale.width = Math.max(scale.width, scale.chart.width < 600 ? 0 : 104));

/**
 * Chart.js would fit the axis to the lines alone, and not to what is drawn behind them.
 * @type {(lines: Line[]) => number}
 */
const peakOf = (lines) =>
  lines
    .flatMap((line) => line.pale ?? line.points)
    .reduce((peak, { y, high }) => Math.max(peak, high || y || 0), 0);

/** @type {(bands: Band[]) => Key[]} */
const bandKeys = (bands) => (bands.length > 0 ? [patchKey("thrashing", BAND)] : []);

/**
 * @type {(spec: Figure & {x: Axis, y: Axis, lines: Line[], marks?: Mark[], bands?: Band[]}) =>
 *   HTMLElement}
 */
function lineChart(spec) {
  const [x, y] = [{ ...spec.x }, { ...spec.y }];
  const callbacks = {
    title: (/** @type {any[]} */ [{ raw }]) =>
      `${x.label}: ${x.named?.get(raw.x) ?? (x.format ?? figure)(raw.x)}`,
    label: (/** @type {any} */ { dataset, raw }) => `${dataset.label}: ${valueText(y, raw)}`,
  };
  const bands = spec.bands ?? [];
  const configure = () => ({
    type: "line",
    data: { datasets: spec.lines.map((line, place) => lineDataset(line, place, y)) },
    plugins: [paper, shadedBands(bands), backdrops, markLines(spec.marks ?? [])],
    options: {
      ...optionsOf(
        { tooltip: { callbacks } },
        {
          x: scaleOf(x),
          y: {
            ...scaleOf(y, true),
            suggestedMax: Math.max(peakOf(spec.lines), y.reach ?? 0) || undefined,
            afterFit: spec.shape === "strip" ? alignAxis : undefined,
          },
        },
      ),
      interaction: { mode: "nearest", intersect: false },
    },
  });
  return chartFigure(spec, { "log x": x, "log y": y }, configure, (lines) => [
    ...lines.map(lineKey),
    ...bandKeys(bands),
  ]);
}

/** @type {(text: string, room: number) => string} */
const clipped = (text, room) =>
  [...text].length > room ? `${[...text].slice(0, room - 1).join("")}…` : text;

/** @type {(labels: string[], room: number) => any} */
const namesScale = (labels, room) => ({
  type: "category",
  offset: true,
  grid: { display: false, borderColor: SOFT },
  ticks: {
    autoSkip: false,
    color: INK,
    callback: (/** @type {number} */ place) => clipped(labels[place], room),
  },
});

/**
 * Level bars in a group for each label. A line's points stand in the order of the labels.
 * @type {(spec: Figure & {labels: string[], by: string, value: Axis, lines: Line[]}) => HTMLElement}
 */
function barChart(spec) {
  const value = { ...spec.value };
  const height = 75 + spec.labels.length * (14 + 22 * spec.lines.length);
  const aspect = (spec.shape ? 1150 : 560) / height;
  const smallest = Math.min(
    ...spec.lines.flatMap((line) => line.points.map(({ y }) => (y > 0 ? y : Infinity))),
  );
  const configure = () => ({
    type: "bar",
    data: {
      labels: spec.labels,
      datasets: spec.lines.map(({ name, points }, style) => ({
        label: name,
        points,
        data: points.map((point) => placed(value, point.y)),
        backgroundColor: hatched(COLOURS[style % COLOURS.length], style),
      })),
    },
    plugins: [paper, barLabels(value.format ?? figure)],
    options: {
      ...optionsOf(
        { tooltip: { enabled: false } },
        {
          // On a log scale the bars start below the least value, or that one would not show.
          x: {
            ...scaleOf(value),
            suggestedMax: peakOf(spec.lines) || undefined,
            min: value.log && smallest < Infinity ? smallest / 2 : undefined,
          },
          y: {
            ...namesScale(spec.labels, innerWidth < 600 ? 14 : 28),
            title: { display: true, text: folded(spec.by, height - 60) },
          },
        },
      ),
      indexAxis: "y",
      layout: { padding: { right: 64 } },
    },
  });
  return chartFigure({ ...spec, aspect, least: height + 20 }, { log: value }, configure, (bars) =>
    bars.map((bar, place) => patchKey(bar.label, bar.backgroundColor, place)),
  );
}

/**
 * @type {(spec: Figure & {x: Axis, lanes: string[], spans: Span[], key: [string, string][], marks:
 *   Mark[], bands: Band[]}) => HTMLElement}
 */
function timelineChart(spec) {
  const y = namesScale(spec.lanes, 12);
  y.ticks.font = { size: 12 };
  y.afterFit = alignAxis;
  const height = 70 + spec.lanes.length * (spec.lanes.length > 20 ? 14 : 20);
  const configure = () => ({
    type: "bar",
    data: {
      labels: spec.lanes,
      datasets: [{ data: [] }],
    },
    plugins: [paper, shadedBands(spec.bands), laneSpans(spec.spans), markLines(spec.marks)],
    options: {
      ...optionsOf({}, { x: scaleOf(spec.x), y }),
      indexAxis: "y",
    },
  });
  return chartFigure(
    { ...spec, shape: "strip", aspect: 1150 / height, least: height },
    {},
    configure,
    () => [...spec.key.map(([name, colour]) => patchKey(name, colour)), ...bandKeys(spec.bands)],
  );
}

function drawCharts() {
  Object.assign(Chart.defaults.font, { family: FONT, size: 14 });
  Chart.defaults.color = SOFT;
  undrawn.splice(0).forEach((draw) => draw());
}
