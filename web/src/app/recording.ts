/** The recording, on which bad channels, the baseline and the window are marked. */
import { unpackTraces, type Traces } from "../data";
import { block, button, checkbox, choice, element, labelled } from "../dom";
import { Pane } from "./pane";
import { drawChannels } from "./channels";
import type { Values } from "./values";
import { swatch } from "../viewer/waveforms";

const READING = "recording kind rate start signal-unit transpose variable partial condition".split(
  " ",
);
const STRETCHES = { baseline: "#4c8bf52e", window: "#f5a6233d" };

interface Shown {
  rate_hz: number;
  start_ms: number;
  end_ms: number;
  segments: number;
  condition?: string;
  is_epoch: boolean;
  traces: Traces;
}

function describe({ traces, rate_hz, start_ms, end_ms, segments, condition, is_epoch }: Shown) {
  const part = is_epoch ? `one of ${segments} epochs` : condition;
  const times = `${Math.round(start_ms)} to ${Math.round(end_ms)} ms`;
  const facts = [`${traces.channels.length} channels`, `${+rate_hz.toFixed(2)} Hz`, times, part];
  return facts.filter(Boolean).join(" · ");
}

export class RecordingPane {
  readonly root = block("recording");
  private readonly dragging = element(
    "select",
    {},
    choice("window"),
    choice("baseline"),
    choice("view"),
  );
  private readonly pane: Pane;
  private view?: [number, number];
  private gain = 1;

  private onChange?: (name: string) => void;

  constructor(
    private readonly values: Values,
    fail: (thrown: unknown) => string,
  ) {
    this.pane = new Pane(this.root, fail);
    values.watch((name) => this.onChange?.(name));
  }

  /** Reads it again if the form now names another. */
  async refresh(): Promise<void> {
    if (this.pane.isNew(this.values.pairs(READING))) await this.load(undefined);
  }

  private async load(view: [number, number] | undefined) {
    const options = this.values.pairs(READING);
    this.view = view;
    if (view) options.push(["window", view.join()]);
    if (this.values.get("recording"))
      await this.pane.show({ command: "show-recording", options }, this.draw.bind(this));
    else this.pane.hint("Choose a recording on the left, or try the demo.");
  }

  private tools(shown: Shown, [from, to]: [number, number]): HTMLElement[] {
    const length = to - from;
    const move = (start: number, span: number) => {
      const first = Math.max(Math.min(start, shown.end_ms - span), shown.start_ms);
      return this.load([first, Math.min(first + span, shown.end_ms)]);
    };
    const magnify = (factor: number) => {
      this.gain *= factor;
      return this.load(this.view);
    };
    return [
      button("Earlier", () => move(from - length, length)),
      button("Later", () => move(to, length)),
      button("Zoom in", () => move(from + length / 4, length / 2)),
      button("Zoom out", () => move(from - length / 2, 2 * length)),
      button("Taller", () => magnify(2)),
      button("Flatter", () => magnify(0.5)),
    ];
  }

  private badBoxes({ channels }: Traces): HTMLElement[] {
    return channels.map(({ name, bad }) => {
      const box = checkbox(name, bad || this.values.list("bad").includes(name), (on) => {
        const others = this.values.list("bad").filter((other) => other !== name);
        this.values.set("bad", [...others, ...(on ? [name] : [])].join(","));
      });
      box.title = bad ? `${name} is marked bad in its file` : `Mark ${name} as bad`;
      box.querySelector("input")?.toggleAttribute("disabled", bad);
      return box;
    });
  }

  private async draw(shown: Shown, life: AbortSignal) {
    const lines = await unpackTraces(shown.traces);
    const { channels } = shown.traces;
    const tools = this.tools(shown, [lines.times[0] ?? 0, lines.times.at(-1) ?? 0]);
    const focused =
      this.root.contains(document.activeElement) && document.activeElement?.textContent;
    const [overview, stack] = [block("plot"), block("plot")];
    const names = block("names", ...this.badBoxes(shown.traces));
    const keys = Object.entries(STRETCHES).map(([name, color]) => swatch(color, name));
    this.root.replaceChildren(
      block("bar", labelled("Drag to set the", this.dragging), ...tools),
      block("bar hint", `${describe(shown)}. Tick a channel to mark it bad.`, ...keys),
      overview,
      block("stack", names, stack),
    );
    tools.find((tool) => tool.textContent === focused)?.focus();
    const marks = {
      bands: () =>
        Object.entries(STRETCHES).map(([name, color]) => {
          const [from = NaN, to = NaN] = this.values.list(name).map(Number);
          return { from, to, color };
        }),
      onDrag: (from: number, to: number) => this.drag(shown, from, to),
    };
    let redraw = () => {};
    let drawing = new AbortController();
    life.addEventListener("abort", () => drawing.abort());
    const drawAll = () => {
      drawing.abort();
      drawing = new AbortController();
      const bad = channels.map((one) => one.bad || this.values.list("bad").includes(one.name));
      names.querySelectorAll("input").forEach((box, c) => (box.checked = bad[c] ?? false));
      redraw = drawChannels(
        { overview, stack },
        channels,
        lines,
        bad,
        this.gain,
        marks,
        drawing.signal,
      );
    };
    drawAll();
    this.onChange = (name) => {
      if (!life.aborted && name === "bad") drawAll();
      else if (!life.aborted) redraw();
    };
  }

  private drag({ rate_hz, start_ms, end_ms }: Shown, from: number, to: number) {
    const step = 1000 / rate_hz;
    const snap = (time: number) =>
      +Math.min(
        start_ms + step * Math.max(Math.round((time - start_ms) / step), 0),
        end_ms,
      ).toFixed(3);
    if (this.dragging.value === "view") void this.load([snap(from), snap(to)]);
    else this.values.set(this.dragging.value, `${snap(from)},${snap(to)}`);
  }
}
