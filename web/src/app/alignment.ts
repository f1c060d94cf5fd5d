/** The sensors on the head, as a run would place them. */
import type { Point, Row, Scene } from "../data";
import { block, message } from "../dom";
import { Brain } from "../viewer/brain";
import { rowTable } from "../viewer/tables";
import { Pane } from "./pane";
import type { Command } from "./server";
import type { Values } from "./values";

const GROUPS = ["Recording", "Head", "Sources", "Sensors and model"];
const ADVICE =
  "Grid contacts should lie on the cortex, depth contacts within it, EEG on the scalp and MEG " +
  "outside it. If they do not, give trans, or run coregister. Bad channels are red.";

interface Shown {
  scene: Scene;
  distances: Row[];
  refusal?: string;
  notes: string[];
  warnings: string[];
}

function middleOf({ sensors }: Scene): Point {
  const mean = (axis: 0 | 1 | 2) =>
    sensors.reduce((sum, sensor) => sum + sensor.position_mm[axis], 0) / (sensors.length || 1);
  return [mean(0), mean(1), mean(2)];
}

export class AlignmentPane {
  readonly root = block("alignment");
  private readonly names = ["recording", "leadfield"];
  private readonly pane: Pane;

  constructor(
    localize: Command | undefined,
    private readonly values: Values,
    fail: (thrown: unknown) => string,
  ) {
    this.pane = new Pane(this.root, fail);
    for (const { title, options } of localize?.groups ?? [])
      if (GROUPS.includes(title)) this.names.push(...options.map(({ name }) => name));
  }

  async refresh(): Promise<void> {
    const options = this.values.pairs(this.names);
    if (!this.pane.isNew(options)) return;
    if (this.values.pairs(["head", "sources", "leadfield"]).length)
      await this.pane.show({ command: "show-alignment", options }, this.draw.bind(this));
    else this.pane.hint("Choose a head and sensors on the left.");
  }

  private async draw({ scene, distances, refusal, notes, warnings }: Shown, life: AbortSignal) {
    const picture = block("brain");
    const words = block(
      "",
      refusal !== undefined && message("error", refusal),
      ...warnings.map((text) => message("warning", text)),
      !scene.sensors.length && message("warning", "No sensor has a position: give sensors."),
      distances.length > 0 && rowTable(distances),
      ...[ADVICE, ...notes].map((text) => message("hint", text)),
    );
    this.root.replaceChildren(block("pictures", picture, words));
    const isDeep = scene.sensors.some(({ kind }) => kind === "seeg");
    (await Brain.create(picture, scene, isDeep, life)).face(middleOf(scene));
  }
}
