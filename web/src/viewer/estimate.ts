/** Links an estimate's brain, slices, plots and peaks to one time. */
import type { Dipole, Estimate, Summary } from "../data";
import { block, button, choice, element, labelled, message, reasonOf } from "../dom";
import { Brain } from "./brain";
import { colorbar } from "./colorbar";
import { css, GREY, peakColor } from "./colors";
import { Movie } from "./movie";
import { Shapes } from "./shapes";
import { Slices } from "./slices";
import { rowTable } from "./tables";
import { formatNumber, heading } from "./units";
import { drawTitled, estimatePlots, swatch } from "./waveforms";

const MAP = "map";

export class EstimateView {
  private readonly shown = element("select");
  private readonly time = element("input", { type: "range", min: "0", ariaLabel: "Time" });
  private readonly clock = element("output");
  private readonly threshold = element("input", { type: "range", max: "99", value: "50" });
  private readonly legend = block("bar legend");
  private readonly peaks: Dipole[];
  private movie?: Movie;
  private brain?: Brain;
  private slices?: Slices;
  private redraws: (() => void)[] = [];
  private pending = 0;

  constructor(
    private readonly estimate: Estimate,
    private readonly summary: Summary,
    private readonly life: AbortSignal,
  ) {
    this.peaks = summary.peaks ?? [];
    this.time.max = String(estimate.movie.times_ms.length - 1);
    const columns = summary.columns?.map((name, i) =>
      choice(heading(name.replace(/_(m|Am)$/, "")), `${i}`),
    );
    const whole = choice(estimate.map ? `the ${summary.method ?? "whole"} map` : "all times", MAP);
    const hasWhole = estimate.map ?? summary.dipoles?.length;
    this.shown.append(...(columns ?? [...(hasWhole ? [whole] : []), choice("one time")]));
    if (columns) this.threshold.value = "0";
    this.shown.oninput = this.threshold.oninput = () => this.update();
    this.time.oninput = () => this.goTo(this.time.valueAsNumber);
  }

  async draw(holder: HTMLElement): Promise<void> {
    const { estimate, summary, life } = this;
    const [left, right, below] = [block("brain"), block("plots"), block("")];
    const timed = !summary.columns && estimate.movie.times_ms.length > 1;
    holder.append(
      block(
        "bar",
        labelled("Show", this.shown),
        timed && block("bar time", this.time, this.clock),
        block("screen", labelled("Threshold", this.threshold)),
      ),
      block("pictures", left, right),
      this.peaks.length ? this.peakTable() : "",
      below,
    );
    const movie = (this.movie = await Movie.create(estimate, summary.columns));
    const first = this.peaks[0];
    this.time.value = String(movie.frameNearest(first?.time_ms ?? 0));
    const linked = {
      bands: () => [{ from: this.now(), to: this.now(), color: "#d6336c" }],
      onClick: (time: number) => this.goTo(movie.frameNearest(time)),
    };
    const plots = await estimatePlots(estimate, summary);
    this.redraws = plots.map((plot) => drawTitled(right, { ...plot, ...linked }, life));
    try {
      const seeThrough = !!summary.dipoles || (!estimate.map && this.peaks.length > 0);
      this.brain = await Brain.create(left, estimate.scene, seeThrough, life);
      if (estimate.mri)
        this.slices = await Slices.create(below, estimate.mri, estimate.scene, life);
    } catch (thrown) {
      left.append(message("warning", reasonOf(thrown)));
    }
    left.append(this.legend);
    this.paint();
    if (first) this.turnTo(first);
    else this.brain?.look(90, 15);
  }

  private now = () => this.estimate.movie.times_ms[this.time.valueAsNumber] ?? NaN;

  private peakTable(): HTMLElement {
    const table = rowTable(this.peaks, ["talairach_mm"], (index) => {
      const peak = this.peaks[index];
      const link = button("", () => {
        if (!peak || !this.movie) return;
        if (peak.time_ms !== null) this.time.value = String(this.movie.frameNearest(peak.time_ms));
        this.paint();
        this.turnTo(peak);
      });
      link.append(swatch(css(peakColor(index)), `${index + 1}`));
      link.title = "Show this peak";
      return link;
    });
    table.classList.add("peaks");
    return table;
  }

  private turnTo(peak: Dipole) {
    this.brain?.face(peak.position_mm);
    this.slices?.cutAt(peak.position_mm);
  }

  private goTo(frame: number) {
    this.time.value = String(frame);
    if (!this.summary.columns) this.shown.value = "one time";
    this.update();
  }

  /** Once a screen frame, however fast a slider moves. */
  private update() {
    cancelAnimationFrame(this.pending);
    this.pending = requestAnimationFrame(() => {
      if (this.life.aborted) return;
      this.paint();
      this.brain?.draw();
    });
  }

  private markDipoles(isWhole: boolean) {
    const shapes = new Shapes();
    this.peaks.forEach(({ position_mm, orientation }, index) => {
      shapes.ball(position_mm, index ? 1.6 : 2.2, peakColor(index));
      if (orientation) shapes.rod(position_mm, orientation, 14, 0.7, peakColor(index));
    });
    for (const { position_mm, time_ms, peak } of this.summary.dipoles ?? [])
      if (isWhole || this.movie?.frameNearest(time_ms ?? 0) === this.time.valueAsNumber)
        shapes.ball(
          position_mm,
          isWhole ? 1 : 3,
          typeof peak === "number" ? peakColor(peak) : GREY,
          3,
        );
    this.brain?.mark("dipoles", shapes);
  }

  private paint() {
    const isWhole = this.shown.value === MAP;
    const index = this.summary.columns ? Number(this.shown.value) : this.time.valueAsNumber;
    const picture = isWhole ? this.movie?.map : this.movie?.frame(index);
    const high = picture?.greatest ?? 0;
    const low = (high * this.threshold.valueAsNumber) / 100;
    const layer = { values: picture?.values ?? new Float32Array(), low, high };
    this.brain?.paint(layer);
    this.slices?.paint(layer);
    this.markDipoles(isWhole);
    this.legend.replaceChildren(...(picture ? colorbar(layer, picture) : []));
    this.clock.value = this.time.ariaValueText = `${formatNumber(this.now())} ms`;
    for (const redraw of this.redraws) redraw();
  }
}
