// The charts of runs against simulated time.
"use strict";

/** Past so many samples, a line joins their means, and they stand behind it in pale. */
const BUSY_SAMPLES = 150;
/** Past so many, the daemon samples less and less often. */
const EVEN_SAMPLES = 10000;

/** @type {(run: Run, key: string, name: string, style: number) => Line} */
function sampledLine({ series }, key, name, style) {
  const samples = pointsOf(series.lines[key].samples);
  if (series.count <= BUSY_SAMPLES) return { name, style, points: samples };
  const means = pointsOf(series.lines[key].means);
  const end = { ...means[means.length - 1], x: samples[samples.length - 1].x };
  return { name, style, points: [{ ...means[0], x: 0 }, ...means, end], pale: samples };
}

/** @type {(run: Run, name: string) => Line} */
const memoryLine = ({ series }, name) => ({
  name,
  style: BLACK,
  points: pointsOf(series.lines.memory.samples),
});

/** @type {(runs: Run[]) => Axis} */
function timeAxis(runs) {
  const max = Math.max(...runs.map((run) => run.summary.time_s));
  const [size, unit] = unitFor(max, TIME_UNITS);
  return {
    label: `simulated time (${unit})`,
    min: 0,
    max,
    format: seconds,
    tick: (time) => figure(Number(time) / size),
  };
}

/** @type {(run: Run, labelled: boolean) => Mark[]} */
const steeringMarks = (run, labelled) =>
  run.events.steering
    .filter((event) => !event.detail.startsWith("pace="))
    .map((event) => ({
      x: event.time_s,
      label: !labelled ? "" : event.kind === "set" ? event.detail : event.kind,
    }));

/** @type {(run: Run) => Band[]} */
const thrashingBands = ({ summary }) =>
  (summary.episodes ?? []).map((episode) => ({ from: episode.start_s, to: episode.end_s }));

/** @type {(runs: Run[]) => string} */
function samplingNote(runs) {
  const most = Math.max(...runs.map((run) => run.series.count));
  if (most > EVEN_SAMPLES)
    return "Bold lines are means of the pale samples. Later samples are longer, and so smoother.";
  if (most > BUSY_SAMPLES)
    return "Bold lines are means. The pale ones behind them are the samples, with their peaks.";
  return most < 10
    ? `It has only ${several(most, "sample")}; a shorter “sample” setting gives more.`
    : "";
}

/** @type {Axis} */
const FAULT_AXIS = { label: "per second", log: false };
/** @type {Axis} */
const PAGE_AXIS = { label: "pages", whole: true, format: count };

/** @type {(run: Run) => Child[]} */
function runCharts(run) {
  const { summary } = run;
  /**
   * @type {(title: string, y: Axis, lines: ([string, string, number] | false)[], ...more: Line[])
   *   => HTMLElement}
   */
  const chart = (title, y, lines, ...more) =>
    lineChart({
      title,
      shape: "strip",
      x: timeAxis([run]),
      y,
      lines: [...lines.flatMap((line) => (line ? [sampledLine(run, ...line)] : [])), ...more],
      marks: steeringMarks(run, y === SHARE_AXIS),
      bands: thrashingBands(run),
    });
  const waited = run.series.lines.waiting.samples.some(([, processes]) => processes > 0);
  const exact = run.series.lines.exact_working_set.samples.some(([, pages]) => pages > 0);
  return [
    note(samplingNote([run])),
    chart("CPU and disk use", SHARE_AXIS, [
      ["cpu", "CPU on references", 0],
      ["disk", "disk busy", 1],
      summary.system_ns > 0 && ["system", "CPU on traps, switches and walks", 2],
    ]),
    chart("Page faults", FAULT_AXIS, [
      ["faults", "faults", 0],
      summary.page_outs > 0 && ["page_outs", "pages written out", 1],
      summary.minor_faults > 0 && ["major_faults", "major faults", 2],
    ]),
    chart(
      "Working sets against memory",
      PAGE_AXIS,
      [
        ["working_set", "working sets of the balance set", 0],
        waited && ["demand", "of all processes", 1],
        exact && ["exact_working_set", "of all processes, exact", 2],
      ],
      memoryLine(run, "memory"),
    ),
    balanceTimeline(run, "The balance set"),
    summary.process_count > 1 &&
      chart("What the processes are doing", { label: "processes", whole: true }, [
        ["runnable", "running or ready", 0],
        ["blocked", "waiting for a page", 1],
        waited && ["waiting", "outside the balance set", 2],
      ]),
  ];
}

/** @type {(runs: Run[], names: string[]) => Child[]} */
function overlaidCharts(runs, names) {
  /** @type {(title: string, y: Axis, key: string, ...more: Line[]) => HTMLElement} */
  const chart = (title, y, key, ...more) =>
    lineChart({
      title,
      shape: "strip",
      aspect: 3.6,
      x: timeAxis(runs),
      y,
      lines: [...runs.map((run, i) => sampledLine(run, key, names[i], i)), ...more],
    });
  const bySize = new Map(runs.map((run) => [run.summary.frames - run.summary.os_frames, run]));
  const memories = [...bySize].map(([size, run]) =>
    memoryLine(run, `memory of ${count(size)} frames`),
  );
  return [
    note(samplingNote(runs)),
    chart("CPU use", SHARE_AXIS, "cpu"),
    chart("Disk use", SHARE_AXIS, "disk"),
    chart("Page faults", FAULT_AXIS, "faults"),
    chart("Working sets of the balance set, against memory", PAGE_AXIS, "working_set", ...memories),
  ];
}

/** Whether each of these events leaves a process in the balance set. */
const LEAVES_ACTIVE = new Map([
  ["admit", true],
  ["swap-in", true],
  ["swap-out", false],
  ["defer", false],
  ["hold", false],
]);

/**
 * A process is in the balance set from its arrival unless an event says otherwise. Its arrival is
 * not always logged, but follows from its end and its age.
 * @type {(run: Run, process: Process, lane: number) => Span[]}
 */
function spansOf({ summary, events }, process, lane) {
  const moves = events.moves.filter(([, pid]) => pid === process.pid);
  const death = moves.find(([, , kind]) => kind === "exit" || kind === "kill")?.[0];
  const end = death ?? events.thinned_from_s ?? summary.time_s;
  const known = death !== undefined || process.state !== "ended";
  let from = known ? (death ?? summary.time_s) - process.elapsed_ns / 1e9 : (moves[0]?.[0] ?? end);
  let active = true;
  /** @type {Span[]} */
  const spans = [];
  /** @type {(to: number) => void} */
  const until = (to) => {
    // Times are rounded, so an arrival may seem to come just before its own event.
    if (to - from > summary.time_s * 1e-8) {
      spans.push({
        lane,
        from,
        to,
        colour: active ? COLOURS[0] : COLOURS[4],
        height: active ? 0.74 : 0.16,
      });
    }
    from = to;
  };
  for (const [time, , kind] of moves.filter((move) => LEAVES_ACTIVE.has(move[2]))) {
    until(time);
    active = Boolean(LEAVES_ACTIVE.get(kind));
  }
  until(end);
  return spans;
}

/** @type {(run: Run, title: string) => Child} */
function balanceTimeline(run, title) {
  const { processes, process_count: total } = run.summary;
  const cut = run.events.thinned_from_s;
  const remarks = [
    total > processes.length &&
      `These are the first ${processes.length} of ${count(total)} processes.`,
    cut !== null && `It stops at ${seconds(cut)}, as the log keeps only some of the later events.`,
  ];
  return (
    processes.length > 0 &&
    timelineChart({
      title,
      note: remarks.filter(Boolean).join(" "),
      x: timeAxis([run]),
      lanes: processes.map((process) => `${clipped(process.name, 9)} ${process.pid}`),
      spans: processes.flatMap((process, lane) => spansOf(run, process, lane)),
      key: [
        ["in the balance set (thick)", COLOURS[0]],
        ["swapped out or held (thin)", COLOURS[4]],
      ],
      marks: steeringMarks(run, false),
      bands: thrashingBands(run),
    })
  );
}
