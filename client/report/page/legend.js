// A chart's legend. It is HTML, so that it wraps on a narrow screen and takes no room from the plot.
"use strict";

/**
 * @typedef {object} Key
 * @property {string} name
 * @property {(pen: CanvasRenderingContext2D) => void} paint draws its sample
 * @property {number} [dataset] which a click hides and shows
 */

const KEY_WIDTH = 36;
const KEY_HEIGHT = 14;

/** @type {(name: string, fill: string | CanvasPattern, dataset?: number) => Key} */
const patchKey = (name, fill, dataset) => ({
  name,
  dataset,
  paint(pen) {
    pen.fillStyle = fill;
    pen.fillRect(0, 1, KEY_WIDTH, KEY_HEIGHT - 2);
  },
});

/**
 * A line's dash, and its marker if it has one.
 * @type {(line: any, dataset: number) => Key}
 */
const lineKey = (line, dataset) => ({
  name: line.label,
  dataset,
  paint(pen) {
    pen.strokeStyle = pen.fillStyle = line.borderColor;
    pen.lineWidth = 3;
    pen.setLineDash(line.borderDash);
    pen.beginPath();
    pen.moveTo(0, KEY_HEIGHT / 2);
    pen.lineTo(KEY_WIDTH, KEY_HEIGHT / 2);
    pen.stroke();
    pen.setLineDash([]);
    pen.lineWidth = 2;
    const marker = { pointStyle: line.pointStyle, radius: line.pointRadius, borderWidth: 1 };
    Chart.helpers.drawPoint(pen, marker, KEY_WIDTH / 2, KEY_HEIGHT / 2);
  },
});

/** @type {(width: number, height: number, scale: number) => CanvasRenderingContext2D} */
function newPen(width, height, scale) {
  const size = { width: width * scale, height: height * scale };
  const canvas = Object.assign(document.createElement("canvas"), size);
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.scale(scale, scale);
  return pen;
}

/** @type {(key: Key, chart: any) => HTMLElement} */
function legendItem({ name, paint, dataset }, chart) {
  const pen = newPen(KEY_WIDTH, KEY_HEIGHT, 2);
  paint(pen);
  if (dataset === undefined) return element("span", pen.canvas, name);
  const item = button(name, () => {
    const hidden = chart.isDatasetVisible(dataset);
    chart.setDatasetVisibility(dataset, !hidden);
    chart.update();
    item.classList.toggle("off", hidden);
  });
  item.prepend(pen.canvas);
  return item;
}

/**
 * The chart under its legend, as the page has them, for saving.
 * @type {(plot: HTMLCanvasElement, keys: Key[]) => HTMLCanvasElement}
 */
function withLegend(plot, keys) {
  const [pitch, width, height] = [24, plot.clientWidth, plot.clientHeight];
  const ruler = newPen(1, 1, 1);
  ruler.font = `14px ${FONT}`;
  let [x, y] = [Infinity, -pitch];
  const placed = keys.map((key) => {
    const length = KEY_WIDTH + 24 + ruler.measureText(key.name).width;
    if (x + length > width) [x, y] = [0, y + pitch];
    x += length;
    return { key, left: x - length + 8, top: y + 8 };
  });
  const pen = newPen(width, y + pitch + height, plot.width / width);
  pen.fillStyle = "#fff";
  pen.fillRect(0, 0, width, y + pitch + height);
  pen.drawImage(plot, 0, y + pitch, width, height);
  pen.font = ruler.font;
  for (const { key, left, top } of placed) {
    pen.save();
    pen.translate(left, top);
    key.paint(pen);
    pen.fillStyle = INK;
    pen.fillText(key.name, KEY_WIDTH + 6, KEY_HEIGHT - 2);
    pen.restore();
  }
  return pen.canvas;
}
