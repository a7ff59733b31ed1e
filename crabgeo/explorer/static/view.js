// What part of the sea the map shows. It is a Mercator map, so north is up and an edge along a
// parallel or a meridian is straight. Any other edge is straight in degrees, as Python takes it.

const RADIANS = Math.PI / 180;
const LONGEST_STEP_DEGREES = 0.1;
const [LEAST_SCALE, MOST_SCALE] = [8, 6000];

const northing = (latitude) => Math.asinh(Math.tan(latitude * RADIANS)) / RADIANS;
const latitudeOf = (north) => Math.atan(Math.sinh(north * RADIANS)) / RADIANS;
export const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

/** The centre as a longitude and a northing, the pixels to a degree of longitude, and the size. */
export const view = { x: -170, y: northing(57), scale: 80, width: 1, height: 1 };

export function toScreen([longitude, latitude]) {
  return [
    view.width / 2 + (longitude - view.x) * view.scale,
    view.height / 2 - (northing(latitude) - view.y) * view.scale,
  ];
}

export function toDegrees([x, y]) {
  return [
    view.x + (x - view.width / 2) / view.scale,
    latitudeOf(view.y - (y - view.height / 2) / view.scale),
  ];
}

export function panBy(dx, dy) {
  view.x = clamp(view.x - dx / view.scale, -205, -140);
  view.y = clamp(view.y + dy / view.scale, northing(48), northing(72));
}

export function zoomBy(factor, about = [view.width / 2, view.height / 2]) {
  const held = toDegrees(about);
  view.scale = clamp(view.scale * factor, LEAST_SCALE, MOST_SCALE);
  const [x, y] = toScreen(held);
  panBy(about[0] - x, about[1] - y);
}

export function fitTo(points, margin = 55) {
  const range = (values) => [Math.min, Math.max].map((pick) => values.reduce((one, other) => pick(one, other)));
  const [west, east] = range(points.map(([x]) => x));
  const [south, north] = range(points.map(([, y]) => northing(y)));
  const scale = Math.min((view.width - 2 * margin) / (east - west), (view.height - 2 * margin) / (north - south));
  Object.assign(view, { x: (west + east) / 2, y: (south + north) / 2, scale: clamp(scale, LEAST_SCALE, 600) });
}

export function isInView([x, y], margin = 0) {
  return x > -margin && y > -margin && x < view.width + margin && y < view.height + margin;
}

/** Give a line as SVG path data, bending each slanting edge as the projection does. */
export function linePath(points) {
  const steps = [];
  points.forEach(([x, y], index) => {
    const [fromX, fromY] = points[Math.max(index - 1, 0)];
    const pieces = x === fromX ? 1 : Math.ceil(Math.abs(y - fromY) / LONGEST_STEP_DEGREES) || 1;
    for (let piece = 1; piece <= pieces; piece += 1) {
      const share = piece / pieces;
      const [left, top] = toScreen([fromX + (x - fromX) * share, fromY + (y - fromY) * share]);
      steps.push(`${left.toFixed(1)} ${top.toFixed(1)}`);
    }
  });
  return `M${steps.join("L")}`;
}

export function polygonsPath(polygons) {
  return polygons.flat().map((ring) => `${linePath([...ring, ring[0]])}Z`).join("");
}
