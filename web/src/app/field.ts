/** One option as a labelled control, with its help and the place for its error. */
import { block, button, choice, element } from "../dom";
import type { Picker } from "./picker";
import type { Option } from "./server";
import type { Values } from "./values";

export const takesSeveral = (option: Option) => option.value?.endsWith("...") ?? false;

function makeControl(option: Option): HTMLInputElement | HTMLSelectElement {
  if (option.type === "flag") return element("input", { type: "checkbox" });
  if (option.type === "text" && option.choices) {
    const unset = choice(option.default ? `${option.default} (default)` : "not given", "");
    return element("select", {}, unset, ...option.choices.split("|").map((word) => choice(word)));
  }
  const shape = option.type === "numbers" ? (option.value ?? "") : "";
  return element("input", {
    type: "text",
    placeholder: option.default ?? shape,
    spellcheck: false,
  });
}

export class Field {
  readonly root: HTMLElement;
  private readonly control: HTMLInputElement | HTMLSelectElement;
  private readonly error = element("p", { className: "error", role: "alert", hidden: true });

  constructor(
    readonly option: Option,
    private readonly values: Values,
    picker: Picker,
  ) {
    const { name, unit, help } = option;
    const control = (this.control = makeControl(option));
    const words =
      option.type !== "text" && option.choices ? `: ${option.choices.replaceAll("|", ", ")}` : "";
    const hint = element("p", { className: "help", id: `help-${name}` }, help + words);
    control.id = `field-${name}`;
    control.title = help;
    this.error.id = `error-${name}`;
    control.setAttribute("aria-describedby", `${this.error.id} ${hint.id}`);
    control.oninput = () => {
      const isFlag = control.type === "checkbox";
      values.set(name, isFlag ? (control.checked ? "true" : "") : control.value);
    };
    const takesList = takesSeveral(option) || ["head", "sources"].includes(name);
    const browse = button("…", async () => {
      const picked = await picker.choose(`Choose ${name}`, takesList);
      if (!picked) return;
      values.set(name, [...(picked.append ? values.list(name) : []), picked.path].join(","));
      control.dispatchEvent(new Event("change", { bubbles: true }));
    });
    browse.ariaLabel = browse.title = `Browse for ${name}`;
    const title = name.replaceAll("-", " ") + (unit ? ` (${unit})` : "");
    const isPath = option.type === "input" || takesList;
    const label = element("label", { htmlFor: control.id }, title);
    this.root = block(
      "field",
      label,
      block("control", control, isPath && browse),
      this.error,
      hint,
    );
    this.refresh();
  }

  refresh(): void {
    const value = this.values.get(this.option.name);
    if (this.control.type === "checkbox") this.control.checked = value !== "";
    else if (this.control.value !== value) this.control.value = value;
    if (document.activeElement !== this.control) this.control.scrollLeft = this.control.scrollWidth;
    this.setError("");
  }

  setError(text: string): void {
    this.error.textContent = text;
    this.error.hidden = !text;
    this.control.ariaInvalid = text ? "true" : null;
    if (!text) return;
    this.root.closest("details")?.setAttribute("open", "");
    this.root.scrollIntoView({ block: "nearest" });
  }

  focus(): void {
    this.control.focus();
  }
}
