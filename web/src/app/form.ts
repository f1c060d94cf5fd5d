/** A command's form, made from its option tables. */
import { block, element, message } from "../dom";
import { blame } from "./blame";
import { Field, takesSeveral } from "./field";
import type { Picker } from "./picker";
import type { Call, Command, Forms, Option, Settings } from "./server";
import type { Values } from "./values";

/** What most runs need stands first; the rest is folded away by group. */
const FIRST = ["sensors", "kind", "head", "sources", "baseline", "window", "bad", "method"];

const quote = (word: string) =>
  /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;

export class Form {
  readonly root = block("fields");
  private readonly fields = new Map<string, Field>();
  private readonly ofMethod = block("");
  private methodFields: string[] = [];

  constructor(
    readonly command: Command,
    private readonly forms: Forms,
    private readonly values: Values,
    private readonly picker: Picker,
  ) {
    const all = command.groups.flatMap((group) => group.options);
    const usual = FIRST.flatMap((name) => all.find((option) => option.name === name) ?? []);
    const own = command.name === "localize" ? [] : (command.groups[0]?.options ?? []);
    const about = message("hint", command.summary);
    about.title = command.description ?? "";
    this.root.append(about, ...this.add([...command.arguments, ...own, ...usual]), this.ofMethod);
    for (const { title, options } of command.groups) {
      const rows = this.add(options);
      if (rows.length)
        this.root.append(element("details", {}, element("summary", {}, title), ...rows));
    }
    this.showMethod();
  }

  /** Gives the rows of those options that the form does not have yet. */
  private add(options: Option[]): HTMLElement[] {
    return options.flatMap((option) => {
      if (this.fields.has(option.name)) return [];
      const isMethod = option.name === "method" && option.value === "NAME";
      const choices = isMethod
        ? this.forms.methods.map(({ name }) => name).join("|")
        : option.choices;
      const field = new Field({ ...option, choices }, this.values, this.picker);
      this.fields.set(option.name, field);
      return field.root;
    });
  }

  private showMethod() {
    if (!this.command.takes_methods) return;
    for (const name of this.methodFields) this.fields.delete(name);
    const before = new Set(this.fields.keys());
    const given = this.values.list("method");
    const names = given.length ? given : [this.fields.get("method")?.option.default];
    this.ofMethod.replaceChildren(
      ...this.forms.methods
        .filter(({ name }) => names.includes(name))
        .map(({ name, summary, options }) =>
          element(
            "details",
            { open: given.length > 0 },
            element("summary", {}, `Options of ${name}`),
            message("hint", summary),
            ...this.add(options),
          ),
        ),
    );
    this.methodFields = [...this.fields.keys()].filter((name) => !before.has(name));
  }

  /** A value has changed. */
  refresh(name: string): void {
    this.fields.get(name)?.refresh();
    if (name === "method") this.showMethod();
  }

  /** The values in the group of that title. */
  group(title: string): Settings {
    const options = this.command.groups.find((group) => group.title === title)?.options ?? [];
    return this.values.pairs(options.map(({ name }) => name));
  }

  call(): Call {
    const options = this.values
      .pairs([...this.fields.keys()])
      .flatMap(([name, value]): Settings => {
        const field = this.fields.get(name);
        const several = field && takesSeveral(field.option);
        return several ? this.values.list(name).map((piece) => [name, piece]) : [[name, value]];
      });
    return { command: this.command.name, options, keep: true };
  }

  commandLine(): string {
    const words = this.call().options.flatMap(([name, value]) => {
      const isArgument = this.command.arguments.some((option) => option.name === name);
      if (isArgument && !value.startsWith("-")) return [value];
      if (this.fields.get(name)?.option.type === "flag") return [`--${name}`];
      return value.startsWith("--") ? [`--${name}=${value}`] : [`--${name}`, value];
    });
    const line = ["pial", this.command.name, ...words].map(quote).join(" ");
    return `cd ${quote(this.forms.folders[0] ?? ".")} && ${line}`;
  }

  /** Shows a message beside the field that it names, and gives that field. */
  showError(text: string): Field | undefined {
    const fields = [...this.fields.values()];
    for (const field of fields) field.setError("");
    const options = fields.map((field) => field.option);
    const blamed = this.fields.get(blame(text, options, this.values) ?? "");
    blamed?.setError(text);
    return blamed;
  }
}
