/** All of one result: warnings first, then pictures, numbers, and how it was made. */
import type { Result } from "../data";
import { block, element, message, reasonOf } from "../dom";
import { EstimateView } from "./estimate";
import { rowTable, summaryTables } from "./tables";
import { drawTitled, signalPlots } from "./waveforms";

/** Keys that are drawn, shown elsewhere, or too long to read. */
const DRAWN = [
  "discrepancy_by_sample",
  "peaks",
  "dipoles",
  "columns",
  "is_difference",
  "model_order",
  "times_ms",
  "notes",
  "warnings",
];

function remarks({ estimate, table, summary }: Result): string[] {
  const thinning = estimate?.movie.samples_per_frame ?? 1;
  return [
    estimate && !summary?.columns && !summary?.peaks?.length && "No peak was found.",
    estimate?.scene.frame === "unknown" &&
      "The files name no frame, so left and right are not marked: --frame names it.",
    estimate?.movie.gated && "At one time, the brain shows moments only where the map is high.",
    thinning > 1 && `The brain shows the strongest of every ${thinning} samples.`,
    estimate && estimate.epochs > 1 && `The brain shows the first of ${estimate.epochs} epochs.`,
    table &&
      table.row_count > table.rows.length &&
      `The first ${table.rows.length} of ${table.row_count} rows are shown.`,
  ].filter((text) => typeof text === "string");
}

function provenance(result: Result): HTMLElement {
  const { calls = [], version, notes = result.summary?.notes ?? [] } = result.origin ?? {};
  return block(
    "provenance",
    ...[...remarks(result), ...notes].map((text) => message("hint", text)),
    version !== undefined && element("h3", {}, `Made by pial ${version} with`),
    ...calls.map((call) => element("pre", {}, call)),
  );
}

/** `panel` must be on the page. It is busy until all is drawn. */
export async function drawResult(panel: HTMLElement, result: Result, life: AbortSignal) {
  const { summary = {}, estimate, table, signals, figure } = result;
  const warnings = result.origin?.warnings ?? summary.warnings ?? [];
  const pictures = block("");
  panel.ariaBusy = "true";
  panel.append(
    ...warnings.map((text) => message("warning", text)),
    pictures,
    summaryTables(summary, DRAWN),
    table && !summary.results ? rowTable(table.rows) : "",
    provenance(result),
  );
  try {
    if (figure) pictures.append(element("img", { src: figure, alt: `A figure of ${result.name}` }));
    if (estimate) await new EstimateView(estimate, summary, life).draw(pictures);
    if (signals) for (const plot of await signalPlots(signals)) drawTitled(pictures, plot, life);
  } catch (thrown) {
    pictures.append(message("error", `This result cannot be drawn: ${reasonOf(thrown)}`));
  }
  panel.ariaBusy = "false";
}
