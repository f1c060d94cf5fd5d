/** The results so far, each with its export and, for particles, its way to new clusters. */
import type { Result, Traces } from "../data";
import { block, button, choice, element, message, reasonOf } from "../dom";
import { Gallery } from "../viewer/gallery";
import { fileAddress, run, type Call, type Outcome, type Settings, type Watcher } from "./server";

const FORMATS: Record<string, Record<string, string>> = {
  estimate: {
    "Report (.html)": ".html",
    "Table (.tsv)": ".tsv",
    "Figure (.png)": ".png",
    "Figure (.svg)": ".svg",
    "Figure (.pdf)": ".pdf",
    "MNE (.stc)": ".stc",
    "Dipoles (.dip)": ".dip",
    "NIfTI (.nii.gz)": ".nii.gz",
    "GIfTI (.gii)": ".gii",
    "MATLAB (.mat)": ".mat",
    "NumPy (.npy)": ".npy",
    "pial (.h5)": ".h5",
  },
  table: { "Table (.tsv)": ".tsv", "Figure (.png)": ".png", "Figure (.pdf)": ".pdf" },
  recording: { "EDF (.edf)": ".edf", "FIFF (.fif)": ".fif", "NumPy (.npy)": ".npy" },
};

const nameOf = (path: string) => path.slice(path.lastIndexOf("/") + 1);
const conversion = (path: string): Call => ({ command: "convert", options: [["file", path]] });

/** The call, writing `path` alone, and with `changes` in place of its own values for them. */
function withOutput({ command, options }: Call, path: string, changes: Settings): Call {
  const changed = ["output", ...changes.map(([name]) => name)];
  const kept = options.filter(([name]) => !changed.includes(name));
  return { command, options: [...kept, ...changes, ["output", path]] };
}

/** Some formats make a file for each hemisphere, under names that a note gives. */
async function write(call: Call, path: string): Promise<Node[]> {
  const { summary } = await run(call);
  const remarks = [...(summary.warnings ?? []), ...(summary.notes ?? [])];
  const link = element("a", { href: fileAddress(path), download: nameOf(path) }, "Download it");
  const isSplit = remarks.some((text) => /[-.]lh\b/.test(text));
  const done = element("p", { role: "status" }, ...(isSplit ? [] : [`Wrote ${path}. `, link]));
  return [done, ...remarks.map((text) => message("hint", text))];
}

function exporter(callFor: (path: string) => Call, stem: string, kind: string): HTMLElement {
  const formats = Object.entries(FORMATS[kind] ?? { "pial (.h5)": ".h5" });
  const format = element(
    "select",
    { ariaLabel: "Format" },
    ...formats.map((one) => choice(...one)),
  );
  const name = element("input", {
    type: "text",
    ariaLabel: "File name",
    value: stem + format.value,
  });
  const outcome = block("outcome");
  format.onchange = () => (name.value = name.value.replace(/(\.nii)?\.[^./]*$|$/, format.value));
  const form = element("form", { className: "bar" }, format, name, element("button", {}, "Export"));
  form.onsubmit = (event) => {
    event.preventDefault();
    outcome.replaceChildren(message("hint", "Writing…"));
    write(callFor(name.value), name.value).then(
      (nodes) => outcome.replaceChildren(...nodes),
      (thrown: unknown) => outcome.replaceChildren(message("error", reasonOf(thrown))),
    );
  };
  return block("export", form, outcome);
}

async function load(path: string, kind: string, watcher: Watcher): Promise<Result> {
  const name = nameOf(path);
  if (kind === "recording") {
    const call: Call = { command: "show-recording", options: [["recording", path]] };
    return { name, signals: (await run<{ traces: Traces }>(call, watcher)).summary.traces };
  }
  if (kind !== "estimate" && kind !== "table") return { name };
  const call: Call = { command: "show-result", options: [["path", path]] };
  return (await run<{ result: Result }>(call, watcher)).summary.result;
}

/** Not every table has a figure. */
async function drawFigure(
  path: string,
  settings: Settings,
  watcher: Watcher,
): Promise<string | undefined> {
  const figure = path.replace(/\.h5$/, ".png");
  return run(withOutput(conversion(path), figure, settings), watcher).then(
    () => fileAddress(figure),
    () => undefined,
  );
}

interface Owner {
  clusterAgain: (path: string) => void;
  /** As the form has them now. */
  figureOptions: () => Settings;
}

export class ResultsPane {
  private readonly gallery = new Gallery();
  private readonly empty = message("hint", "Results appear here after a run.");
  readonly root = block("results", this.empty, this.gallery.root);

  constructor(private readonly owner: Owner) {}

  /** Fetches what a run has kept. The function that it gives shows it. */
  async ofRun(call: Call, outcome: Outcome, hidden: string[], watcher: Watcher) {
    const { kept, kind = "" } = outcome;
    const result = kept ? await load(kept, kind, watcher) : { name: call.command };
    const own = Object.entries(outcome.summary).filter(([key]) => !hidden.includes(key));
    result.summary = { ...result.summary, ...Object.fromEntries(own) };
    if (kept && kind === "table")
      result.figure = await drawFigure(kept, this.owner.figureOptions(), watcher);
    // Maps of several quantities are a table only to the command that made them.
    const maker = result.summary.columns ? call : undefined;
    return () => this.show(result, kept, kind, maker);
  }

  async ofFile(path: string, watcher: Watcher) {
    const result = await load(path, "estimate", watcher);
    return () => this.show(result, path, result.table ? "table" : "estimate");
  }

  private show(result: Result, path: string | undefined, kind: string, maker?: Call) {
    const tools = block("bar tools screen");
    if (path && result.summary?.model_order)
      tools.append(button("Cluster again", () => this.owner.clusterAgain(path)));
    if (path) {
      const callFor = (output: string) =>
        withOutput(maker ?? conversion(path), output, this.owner.figureOptions());
      tools.append(exporter(callFor, nameOf(path).replace(/\.h5$/, ""), kind));
    }
    this.empty.remove();
    this.gallery.show(this.gallery.add(result, tools));
  }
}
