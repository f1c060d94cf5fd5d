/** An estimate's map and frames, as values to colour. */
import { unpack, unpackFloats, type Estimate } from "../data";
import { shownUnit } from "./units";

const FULL_LEVEL = 127;
const NO_VALUE = -128;

export interface Picture {
  values: Float32Array;
  /** The size at the end of the colour bar. */
  greatest: number;
  isSigned: boolean;
  unit: string;
}

const greatestOf = (values: Iterable<number>) =>
  [...values].reduce(
    (most, value) => (Number.isFinite(value) ? Math.max(most, Math.abs(value)) : most),
    0,
  );

export class Movie {
  private readonly isSigned: boolean;

  private constructor(
    private readonly estimate: Estimate,
    private readonly levels: Int8Array,
    private readonly columns: string[] | undefined,
    readonly map: Picture | undefined,
  ) {
    this.isSigned = levels.some((level) => level < 0 && level !== NO_VALUE);
  }

  static async create(estimate: Estimate, columns?: string[]) {
    const [factor, unit] = shownUnit(estimate.map_unit ?? "");
    const stored = estimate.map ? await unpackFloats(estimate.map) : undefined;
    const values = stored?.map((value) => factor * value);
    const map = values && {
      values,
      greatest: greatestOf(values),
      isSigned: values.some((value) => value < 0),
      unit,
    };
    return new Movie(estimate, new Int8Array(await unpack(estimate.movie.levels)), columns, map);
  }

  /** Times share one colour bar. Columns each have their own, and end in their unit. */
  frame(index: number): Picture {
    const { scales } = this.estimate.movie;
    const count = this.levels.length / scales.length;
    const ending = /_(m|Am)$/.exec(this.columns?.[index] ?? "")?.[1];
    const [factor, unit] = shownUnit(ending ?? this.estimate.unit);
    const scale = factor * (scales[index] ?? 0);
    const values = Float32Array.from(
      this.levels.subarray(index * count, (index + 1) * count),
      (level) => (level === NO_VALUE ? NaN : (level * scale) / FULL_LEVEL),
    );
    if (this.columns) return { values, unit, greatest: scale, isSigned: values.some((v) => v < 0) };
    return { values, unit, greatest: factor * greatestOf(scales), isSigned: this.isSigned };
  }

  frameNearest(time: number): number {
    const gaps = this.estimate.movie.times_ms.map((own) => Math.abs(own - time));
    return gaps.indexOf(Math.min(...gaps));
  }
}
