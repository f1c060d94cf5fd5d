/** How numbers and their names are shown. */

const SHOWN: Record<string, [factor: number, unit: string]> = {
  V: [1e6, "µV"],
  T: [1e15, "fT"],
  "T/m": [1e13, "fT/cm"],
  "A m": [1e9, "nAm"],
  Am: [1e9, "nAm"],
  m: [1e3, "mm"],
};

export const shownUnit = (si: string) => SHOWN[si] ?? [1, si];

export function formatNumber(exact: number): string {
  const value = Number(exact.toPrecision(12));
  const size = Math.abs(value);
  if (Number.isInteger(value) && size < 1e9) return String(value);
  if (size >= 1e6 || size < 1e-3) return value.toExponential(2);
  return size >= 100 ? value.toFixed(1) : value.toPrecision(3);
}

/** The endings of keys, as src/base/summary.c has them. */
const ENDINGS: Record<string, string> = {
  mm: "mm",
  mm2: "mm²",
  mm3: "mm³",
  ms: "ms",
  hz: "Hz",
  nAm: "nAm",
  uV: "µV",
  fT: "fT",
  fT_per_cm: "fT/cm",
  s_per_m: "S/m",
  percent: "%",
  db: "dB",
  deg: "°",
};

/** "position_mm" becomes "position (mm)". */
export function heading(key: string): string {
  const ending = Object.keys(ENDINGS).find((one) => key.endsWith(`_${one}`));
  const name = ending ? key.slice(0, -ending.length - 1) : key;
  const words = name.replaceAll("_", " ").replace(/^mni$/, "MNI").replace(/^tal/, "Tal");
  return ending ? `${words} (${ENDINGS[ending]})` : words;
}
