// What the client hands to the page. docs/protocol.md describes the members that the daemon gives.

declare const Chart: any;

type XY = [number, number][];

interface PageData {
  version: string;
  runs?: Run[];
  counters?: Counter[];
  study?: Study;
  metric?: string;
  curve?: Curve;
  prediction?: Prediction;
}

interface Counter {
  name: string;
  kind: "total" | "level";
  help: string;
}

interface Run {
  summary: Summary;
  /** `count` is that of the samples before thinning. */
  series: { count: number; lines: Record<string, { samples: XY; means: XY }> };
  events: {
    /** Those of the listed processes, until `thinned_from_s`. */
    moves: [time_s: number, pid: number, kind: string][];
    thinned_from_s: number | null;
    tally: Record<string, { count: number; latest: RunEvent }>;
    steering: RunEvent[];
  };
}

interface RunEvent {
  time_s: number;
  kind: string;
  pid: number | null;
  name: string | null;
  reason: string;
  detail: string;
}

interface Usage {
  references: number;
  faults: number;
  swap_outs: number;
  mean_working_set: number;
  slowdown: number | null;
  longest_wait_s: number;
}

interface Kind extends Usage {
  name: string;
  count: number;
  fairness: number | null;
  responses: number | null;
  response_median_s: number | null;
  response_p99_s: number | null;
  response_worst_s: number | null;
}

interface Process extends Usage {
  pid: number;
  name: string;
  state: string;
  end_reason: string | null;
  elapsed_ns: number;
}

/** It has every system counter too. */
interface Summary extends Omit<Usage, "longest_wait_s"> {
  run: number;
  mix: string;
  mix_text: string;
  version: string;
  config: Record<string, string>;
  state: string;
  error: string | null;
  verdict: string;
  thrashing: boolean;
  time_ns: number;
  time_s: number;
  frames: number;
  os_frames: number;
  page_size: number;
  system_ns: number;
  minor_faults: number;
  page_outs: number;
  cpu_utilization: number | null;
  disk_utilization: number | null;
  eat_ns: number | null;
  eat_memory_ns: number | null;
  eat_walk_ns: number | null;
  eat_trap_ns: number | null;
  eat_fault_ns: number | null;
  episode_count: number | null;
  episodes: { start_s: number; end_s: number; detail: string | null }[] | null;
  fairness: number | null;
  process_count: number;
  processes: Process[];
  kinds: Kind[];
}

interface Varied {
  key: string;
  values: (string | number)[];
  numbers: (number | null)[];
  unit: "s" | "bytes" | null;
}

interface StudyPoint {
  settings: Record<string, string | number>;
  runs: number[];
  thrashing: number;
  mean: Record<string, number | null>;
  ci95: Record<string, number | null> | null;
}

interface Study {
  study: number;
  kind: "sweep" | "compare";
  mix: string;
  mix_text: string;
  version: string;
  state: string;
  varied: Varied[];
  seeds: number | null;
  kinds: string[];
  total: number;
  done: number;
  failed: number;
  error: string | null;
  missing_shards: number[];
  points: StudyPoint[];
  verdict: string | null;
}

interface Anomaly {
  policy: string;
  frames: number;
  faults: number;
  previous_frames: number;
  previous_faults: number;
}

interface Picture {
  column_width: number;
  order: "address" | "first-use";
  /** From the bottom: each row's first page, and a digit from 0 to 4 for each column. */
  labels: string[];
  rows: string[];
}

interface Curve {
  curve: number;
  trace: {
    name: string;
    format: string;
    page_size: number | null;
    references: number;
    pages: number;
    processes: number;
  };
  knee: number | null;
  knee_faults: number | null;
  /** Faults against frames. */
  lru: XY;
  opt: XY | null;
  policies: Record<string, XY>;
  anomalies: Anomaly[];
  picture: Picture | null;
  /** Against the window. */
  space_time: XY;
  window_faults: XY;
}
