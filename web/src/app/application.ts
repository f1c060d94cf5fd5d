/** The application: a command's form on the left, and what it is about on the right. */
import { block, button, choice, element, labelled, message, reasonOf } from "../dom";
import { AlignmentPane } from "./alignment";
import { Form } from "./form";
import { Picker } from "./picker";
import { RecordingPane } from "./recording";
import { ResultsPane } from "./results";
import { Runner } from "./runner";
import { loadForms, run, type Forms, type Watcher } from "./server";
import { Tabs } from "./tabs";
import { Values } from "./values";

const MAIN_COMMANDS = ["localize", "map", "resolution", "study"];

class Application {
  private readonly values = new Values();
  private readonly picker: Picker;
  private readonly commands = element("select");
  private readonly fields = block("scroll");
  private readonly line = element("textarea", {
    readOnly: true,
    rows: 3,
    ariaLabel: "Command line",
  });
  private readonly runner = new Runner((thrown) => this.fail(thrown));
  private readonly results = new ResultsPane({
    clusterAgain: (path) => {
      this.choose("cluster");
      this.values.set("estimate", path);
    },
    figureOptions: () => this.form?.group("Figures") ?? [],
  });
  private readonly tabs: Tabs<"Recording" | "Alignment" | "Results">;
  private form?: Form;

  constructor(private readonly forms: Forms) {
    const blame = (thrown: unknown) => {
      this.form?.showError(reasonOf(thrown));
      return reasonOf(thrown);
    };
    this.picker = new Picker(forms.folders);
    this.tabs = new Tabs({
      Recording: new RecordingPane(this.values, blame),
      Alignment: new AlignmentPane(this.find("localize"), this.values, blame),
      Results: { root: this.results.root },
    });
    this.values.watch((name) => {
      this.form?.refresh(name);
      this.line.value = this.form?.commandLine() ?? "";
    });
  }

  private find = (name: string) => this.forms.commands.find((command) => command.name === name);

  draw(page: HTMLElement) {
    const names = this.forms.commands.map(({ name }) => name).filter((name) => name !== "demo");
    const ordered = new Set([...MAIN_COMMANDS.filter((name) => names.includes(name)), ...names]);
    this.commands.append(...[...ordered].map((name) => choice(name)));
    this.commands.onchange = () => this.choose(this.commands.value);
    const copy = button("Copy command", () => this.copy());
    const foot = block(
      "foot",
      block("bar", ...this.runner.buttons, copy),
      this.runner.progress,
      this.line,
    );
    const form = element("form", { ariaLabel: "Options" }, this.fields, foot);
    form.onchange = () => this.tabs.refresh();
    form.onsubmit = (event) => {
      event.preventDefault();
      void this.runner.attempt((watcher) => this.run(watcher));
    };
    page.className = "application";
    page.append(
      element("header", {}, element("h1", {}, "pial"), labelled("Command", this.commands)),
      element(
        "nav",
        {},
        this.tabs.bar,
        button("Open a result", () => this.openResult()),
        button("Try the demo", () => this.runner.attempt((watcher) => this.runDemo(watcher))),
      ),
      form,
      element("main", {}, this.tabs.body),
    );
    this.choose("localize");
    this.tabs.open("Recording");
  }

  private choose(name: string) {
    const command = this.find(name);
    if (!command) return;
    this.commands.value = this.values.command = name;
    this.form = new Form(command, this.forms, this.values, this.picker);
    this.fields.replaceChildren(this.form.root);
    this.line.value = this.form.commandLine();
  }

  private fail(thrown: unknown) {
    const field = this.form?.showError(reasonOf(thrown));
    field?.focus();
    this.runner.say(field ? `Not done: see ${field.option.name}.` : reasonOf(thrown), true);
  }

  private present(show: () => void) {
    this.tabs.open("Results");
    show();
  }

  private async run(watcher: Watcher) {
    if (!this.form) return;
    const call = this.form.call();
    const hidden = this.form.command.json_only?.split(" ") ?? [];
    this.form.showError("");
    this.present(await this.results.ofRun(call, await run(call, watcher), hidden, watcher));
  }

  /** Leaves the form as the demo's own call of localize, whose words need no quotes. */
  private async runDemo(watcher: Watcher) {
    const demo = { command: "demo", options: [] };
    const { summary } = await run<{ command: string; estimate: string }>(demo, watcher);
    const words = ["--recording", ...summary.command.split(" ").slice(2)];
    this.values.clear();
    this.choose("localize");
    for (let i = 0; i < words.length; i += 2)
      this.values.set(words[i]?.slice(2) ?? "", words[i + 1] ?? "");
    this.present(await this.results.ofFile(summary.estimate, watcher));
  }

  private async openResult() {
    const picked = await this.picker.choose("Choose a stored result (.h5)");
    if (!picked) return;
    await this.runner.attempt(async (watcher) =>
      this.present(await this.results.ofFile(picked.path, watcher)),
    );
  }

  private async copy() {
    this.line.select();
    await navigator.clipboard.writeText(this.line.value).then(
      () => this.runner.say("Copied."),
      () => this.runner.say("Press Ctrl-C to copy it."),
    );
  }
}

export async function startApplication(page: HTMLElement): Promise<void> {
  try {
    new Application(await loadForms()).draw(page);
  } catch (thrown) {
    page.append(message("error", reasonOf(thrown)));
  }
}
