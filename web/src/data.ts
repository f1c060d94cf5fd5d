/** What src/view/report/parts.h writes. Lengths are mm and times ms. */

/** Little-endian bytes, deflated, in base 64. */
export type Packed = string;
export type Point = [number, number, number];
export type Json = string | number | boolean | null | Json[] | Row;
export interface Row {
  [key: string]: Json | undefined;
}

export interface Scene {
  frame: string;
  surfaces: { name: string; first_source: number | null; vertices: Packed; triangles: Packed }[];
  sensors: { name: string; kind: string; bad: boolean; position_mm: Point }[];
  sources?: Packed;
  spacing_mm?: number;
}

export interface Channel {
  name: string;
  kind: string;
  unit: string;
  bad: boolean;
}

export interface Traces {
  channels: Channel[];
  start_ms: number;
  step_ms: number;
  values: Packed;
}

export interface Scan {
  shape: Point;
  corner_mm: Point;
  step_mm: number;
  greys: Packed;
}

export interface Estimate {
  scene: Scene;
  unit: string;
  epochs: number;
  movie: {
    gated: boolean;
    samples_per_frame: number;
    times_ms: number[];
    scales: number[];
    levels: Packed;
  };
  map?: Packed;
  map_unit?: string;
  mri?: Scan;
  waveforms?: Traces;
  signals?: Traces;
}

export type Dipole = Row & {
  position_mm: Point;
  time_ms: number | null;
  orientation: Point | null;
  nearest_channel?: string;
  peak?: number | null;
};

export type Summary = Row & {
  method?: string;
  peaks?: Dipole[];
  dipoles?: Dipole[];
  /** The names of the samples, where they are not times. */
  columns?: string[];
  model_order?: number[][];
  times_ms?: number[];
  notes?: string[];
  warnings?: string[];
};

export interface Result {
  name: string;
  summary?: Summary;
  origin?: { version?: string; calls?: string[]; notes?: string[]; warnings?: string[] };
  estimate?: Estimate;
  table?: { rows: Row[]; row_count: number };
  signals?: Traces;
  /** The address of a picture of it. */
  figure?: string;
}

export interface Report {
  version: string;
  results: Result[];
}

export async function unpack(packed: Packed): Promise<ArrayBuffer> {
  const text = atob(packed);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Response(stream).arrayBuffer();
}

export const unpackFloats = async (packed: Packed) => new Float32Array(await unpack(packed));

export interface Lines {
  times: number[];
  rows: Float32Array[];
}

export async function unpackTraces(traces: Traces): Promise<Lines> {
  const values = await unpackFloats(traces.values);
  const length = values.length / traces.channels.length;
  return {
    times: Array.from({ length }, (_, i) => traces.start_ms + i * traces.step_ms),
    rows: traces.channels.map((_, c) => values.subarray(c * length, (c + 1) * length)),
  };
}

export function pointAt(points: Float32Array, index: number): Point {
  return [points[3 * index] ?? 0, points[3 * index + 1] ?? 0, points[3 * index + 2] ?? 0];
}
