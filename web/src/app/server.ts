/** The routes of src/server. */
import type { Summary } from "../data";

export interface Option {
  name: string;
  type: "flag" | "integer" | "number" | "numbers" | "text" | "list" | "input" | "output";
  unit: string;
  choices?: string;
  default?: string;
  value?: string;
  help: string;
}

export interface Command {
  name: string;
  summary: string;
  description?: string;
  json_only?: string;
  takes_methods: boolean;
  arguments: Option[];
  groups: { title: string; options: Option[] }[];
}

export interface Forms {
  version: string;
  folders: string[];
  commands: Command[];
  methods: { name: string; summary: string; options: Option[] }[];
}

export type Settings = [name: string, value: string][];

export interface Call {
  command: string;
  options: Settings;
  /** Store the result in pial-runs. */
  keep?: boolean;
}

export interface Outcome<Described = Summary> {
  summary: Described;
  kept?: string;
  kind?: string;
}

export interface Watcher {
  signal?: AbortSignal;
  onProgress?: (stage: string, fraction: number) => void;
}

type Line<Described> = Partial<Outcome<Described>> & {
  progress?: string;
  fraction?: number;
  error?: string;
};

function address(route: string, query: Record<string, string> = {}): string {
  const token = new URLSearchParams(location.search).get("token") ?? "";
  return `${route}?${new URLSearchParams({ ...query, token }).toString()}`;
}

export const fileAddress = (path: string) => address("file", { path });

async function request(route: string, settings?: RequestInit): Promise<Response> {
  const response = await fetch(address(route), settings).catch(() => {
    throw new Error("pial gui does not answer.\nStart it again, and open its new address.");
  });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

export const loadForms = async () => (await (await request("forms")).json()) as Forms;

async function* linesOf({ body }: Response): AsyncGenerator<string> {
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  let start = "";
  for (let piece; (piece = (await reader?.read())?.value) !== undefined;) {
    const [end = "", ...others] = piece.split("\n");
    const lines = [start + end, ...others];
    start = lines.pop() ?? "";
    yield* lines.filter(Boolean);
  }
}

/** Throws the command's message if it fails. Aborting the signal stops the run. */
export async function run<Described = Summary>(
  call: Call,
  { signal, onProgress }: Watcher = {},
): Promise<Outcome<Described>> {
  const response = await request("run", { method: "POST", body: JSON.stringify(call), signal });
  let last: Line<Described> = {};
  for await (const text of linesOf(response)) {
    last = JSON.parse(text) as Line<Described>;
    if (last.progress) onProgress?.(last.progress, last.fraction ?? 0);
  }
  if (last.summary) return { ...last, summary: last.summary };
  throw new Error(last.error ?? "The run ended without a result.\nIt may have run out of memory.");
}
