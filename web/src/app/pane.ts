/** A part of the page that shows the server's answer to the form's latest values. */
import { message } from "../dom";
import { run, type Call, type Settings } from "./server";

export class Pane {
  private source = "";
  private life = new AbortController();

  /** `fail` shows an error in the form, and gives its text. */
  constructor(
    private readonly root: HTMLElement,
    private readonly fail: (thrown: unknown) => string,
  ) {}

  /** Whether these differ from the last values that could be shown. */
  isNew(options: Settings): boolean {
    const before = this.source;
    this.source = JSON.stringify(options);
    return this.source !== before;
  }

  hint(text: string): void {
    this.life.abort();
    this.root.replaceChildren(message("hint", text));
    this.root.ariaBusy = "false";
  }

  /** Ends the earlier request, and what was drawn of it. */
  async show(call: Call, draw: (shown: never, life: AbortSignal) => Promise<void>): Promise<void> {
    this.life.abort();
    const { signal } = (this.life = new AbortController());
    this.root.ariaBusy = "true";
    try {
      await draw((await run<never>(call, { signal })).summary, signal);
    } catch (thrown) {
      if (signal.aborted) return;
      this.source = "";
      this.root.replaceChildren(message("warning", this.fail(thrown)));
    }
    this.root.ariaBusy = "false";
  }
}
