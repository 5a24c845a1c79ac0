// The page for one run, and for several.
"use strict";

/** @type {(summary: Summary) => string} */
const progressText = ({ state, time_s: time }) =>
  `${state} ${state === "running" || state === "paused" ? "at" : "after"} ${seconds(time)}`;

/** @type {(config: Summary["config"]) => string[]} */
const replacementFacts = ({ reclaim = "policy", policy, scope }) =>
  reclaim === "policy" ? [policy, `${scope} scope`] : [`Linux’s ${reclaim} reclaim`];

/** @type {(summary: Summary) => string[]} */
const machineFacts = ({ config, frames, page_size: size, process_count: processes }) => [
  several(processes, "process", "processes"),
  `${several(frames, "frame")} of ${bytes(size)}`,
  ...(config.paging === "pure"
    ? ["pure paging"]
    : [...replacementFacts(config), `load control ${config["load-control"]}`]),
];

/** @type {(summary: Summary) => HTMLElement} */
const runVerdict = ({ error, verdict: text, thrashing }) =>
  verdict([error ? `It failed. ${error}` : "", text].filter(Boolean), thrashing || Boolean(error));

/**
 * A run that did not reach its end is repeated as far as it got.
 * @type {(summary: Summary) => string[]}
 */
const runCommand = ({ state, time_ns: ns }) =>
  state === "done" || state === "failed" || ns === 0
    ? ["run", "-"]
    : ["run", "-", "--set", `duration=${ns}ns`];

/** @type {(run: Run) => Child[]} */
const repetition = ({ summary, events }) => [
  recipe(runCommand(summary), summary.mix_text, summary.version),
  events.steering.length > 0 &&
    note("It was also steered while it ran, which that command does not repeat:"),
  events.steering.length > 0 &&
    table(events.steering, [
      { title: "at", cell: (event) => seconds(event.time_s) },
      { title: "command", text: true, cell: (event) => event.kind },
      { title: "what", text: true, cell: eventText },
    ]),
];

/** @type {(run: Run, counters: Counter[]) => Child[]} */
function runPage(run, counters) {
  const { summary } = run;
  const began = summary.time_s > 0;
  const results = () => [
    headline([
      ["CPU use", percent(summary.cpu_utilization), "of the time, on references"],
      ["Disk use", percent(summary.disk_utilization), "of the time, busy"],
      ["Page faults", brief(summary.faults), `in ${brief(summary.references)} references`],
      [
        "Working sets",
        count(summary.mean_working_set),
        `pages, in ${count(summary.frames - summary.os_frames)} frames`,
      ],
      ["Effective access", nanoseconds(summary.eat_ns), `slowdown ${times(summary.slowdown)}`],
      ["Fairness", index(summary.fairness), "Jain’s index; 1 is even"],
    ]),
    section("Over time", ...runCharts(run)),
    episodeSection(summary),
    summary.process_count > 0 &&
      section("Processes", ...processTables(summary), ...responseTable(summary)),
    accessSection(summary),
    eventSection(run),
    section("Counters", counterTables(summary, counters)),
  ];
  return [
    heading(`run ${summary.run}`, fileName(summary.mix), [
      progressText(summary),
      ...(began ? machineFacts(summary) : []),
      steeringMarks(run, false).length > 0 && "then steered",
    ]),
    runVerdict(summary),
    ...(began ? results() : []),
    section("To repeat it", ...repetition(run)),
  ];
}

/**
 * Every setting in a mix's canonical text, by the name that --set knows.
 * @type {(text: string) => Map<string, string>}
 */
function settingsIn(text) {
  const settings = new Map();
  let prefix = "";
  for (const line of text.split("\n")) {
    const [, name] = /^\[\w+ ?(.*)\]$/s.exec(line) ?? [];
    const [, key, value] = /^([\w-]+) = (.*)$/s.exec(line) ?? [];
    if (name !== undefined) prefix = name && `${name}.`;
    if (key) settings.set(prefix + key, value);
  }
  return settings;
}

/**
 * The settings that all the runs have, but not alike.
 * @type {(runs: Run[]) => [string, string[]][]}
 */
function differences(runs) {
  const all = runs.map((run) => settingsIn(run.summary.mix_text));
  return [...all[0].keys()]
    .filter(
      (key) =>
        all.every((one) => one.has(key)) && all.some((one) => one.get(key) !== all[0].get(key)),
    )
    .map((key) => [key, all.map((one) => String(one.get(key)))]);
}

/**
 * A run is called after what sets it apart, while that is short.
 * @type {(runs: Run[]) => string[]}
 */
function runNames(runs) {
  const apart = differences(runs);
  const oneMix = runs.every((run) => run.summary.mix === runs[0].summary.mix);
  return runs.map(({ summary }, i) => {
    const settings =
      oneMix && apart.length <= 2 ? apart.map(([key, values]) => `${key} = ${values[i]}`) : [];
    return `Run ${summary.run}: ${settings.join(", ") || fileName(summary.mix)}`;
  });
}

/** @type {(runs: Run[]) => HTMLElement} */
function sideBySide(runs) {
  /** @type {(label: string, cell: (summary: Summary) => string) => [string, string[]]} */
  const row = (label, cell) => [label, runs.map((run) => cell(run.summary))];
  const rows = [
    row("Mix", (summary) => summary.mix),
    ...differences(runs),
    row("State", progressText),
    ...MEASURES.map((measure) => row(measure.title, (summary) => measureText(measure, summary))),
  ];
  return table(rows, [
    { title: "", text: true, cell: ([label]) => label },
    ...runs.map((run, i) => ({
      title: `Run ${run.summary.run}`,
      cell: (/** @type {[string, string[]]} */ [, cells]) => cells[i],
    })),
  ]);
}

/** @type {(runs: Run[], counters: Counter[]) => Child[]} */
function runsPage(runs, counters) {
  const names = runNames(runs);
  const mixes = new Set(runs.map((run) => fileName(run.summary.mix)));
  return [
    heading("runs", [...mixes].join(", "), [
      `runs ${runs.map((run) => run.summary.run).join(", ")}`,
    ]),
    element(
      "div.pair",
      ...runs.map((run, i) => element("section", element("h3", names[i]), runVerdict(run.summary))),
    ),
    sideBySide(runs),
    runs.some((run) => run.summary.time_s > 0) &&
      section("Over time", ...overlaidCharts(runs, names)),
    ...runs.map((run, i) =>
      section(
        names[i],
        ...(run.summary.time_s > 0
          ? [
              balanceTimeline(run, "The balance set"),
              ...kindTable(run.summary),
              ...responseTable(run.summary),
              element("h3", "Counters"),
              counterTables(run.summary, counters),
            ]
          : []),
        element("h3", "To repeat it"),
        ...repetition(run),
      ),
    ),
  ];
}
