/** The data that client/replay/page.c writes. Column 0 is the start, and column n is step n. */

/** Text, a class for its look, and its marks: > hand, ' used, * dirty, | a tick follows. */
type Cell = [text: string, tone: string, marks: string];

interface Row {
  group: "reference" | "frames" | "fault" | "victims" | "tlb" | "list" | "notes" | "figure";
  /** Empty where the row continues the one above. */
  title: string;
  cells: Cell[];
}

interface Step {
  explanation: string;
  /** The frames that lose their pages. */
  victims: number[];
  writes: number;
  /** The use bits cleared in search of a victim. */
  cleared: number;
}

interface PanelData {
  name: string;
  frames: number | null;
  caption: string;
  key: string;
  useBits: boolean;
  rows: Row[];
  steps: Step[];
}

interface Data {
  panels: PanelData[];
  book: { title: string; figure: string; note: string | null } | null;
}

/** What every panel shows. */
interface Moment {
  step: number;
  /** The victims of the next step are being asked for. */
  asking: boolean;
}
