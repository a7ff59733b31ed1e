// Numbers and positions as text. What is not known is a dash, never a zero.

const UNKNOWN = "–";

/** Three significant figures, and every digit before the point up to a million. */
export function number(value) {
  if (value == null) return UNKNOWN;
  if (Math.abs(value) >= 1e6) return `${number(value / 1e6)} M`;
  const digits = Math.abs(value) >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 };
  return value.toLocaleString("en-US", digits).replace("-", "−");
}

/** Python sends tonnes, and says once which unit to show them in. */
export const units = { name: "t", per_t: 1 };

export const inUnits = (tonnes) => (tonnes == null ? null : tonnes * units.per_t);

export const weight = (tonnes) => (tonnes == null ? UNKNOWN : `${number(inUnits(tonnes))} ${units.name}`);

export const weightChange = (tonnes) => (tonnes > 0 ? "+" : "") + weight(tonnes);

export function percentChange(ratio) {
  if (ratio == null) return UNKNOWN;
  const percent = Math.abs(100 * (ratio - 1));
  if (percent < 1e-7) return "no change";
  const size = percent < 0.1 ? "<0.1" : percent.toFixed(percent < 10 ? 1 : 0);
  return `${ratio > 1 ? "+" : "−"}${size}%`;
}

export const crabYear = (year) => `${year}/${String(year + 1).slice(2)}`;

function degreesAndMinutes(degrees, decimals) {
  const minutes = Number((degrees * 60).toFixed(decimals));
  const rest = Number((minutes % 60).toFixed(decimals));
  return `${Math.floor(minutes / 60)}°${rest < 10 ? "0" : ""}${rest}′`;
}

export const latitude = (degrees, decimals = 1) => `${degreesAndMinutes(degrees, decimals)}N`;

/** Longitudes run from −360 to 0 here, so that a boundary can cross 180°. */
export function longitude(degrees, decimals = 1) {
  if (degrees < -180) return `${degreesAndMinutes(degrees + 360, decimals)}E`;
  return `${degreesAndMinutes(-degrees, decimals)}W`;
}

export const position = ([x, y], decimals = 1) => `${latitude(y, decimals)} ${longitude(x, decimals)}`;
