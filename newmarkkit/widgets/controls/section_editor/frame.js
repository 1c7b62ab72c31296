// The frame of the editor's drawing: its scale, its axes and the paths within it.
const SVG = "http://www.w3.org/2000/svg";
const MARGIN = { left: 58, right: 14, top: 10, bottom: 40 };
const HEIGHTS = { least: 170, most: 380 }; // of the drawing, in pixels

function svg(tag, attributes = {}, ...children) {
  const element = document.createElementNS(SVG, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

// The least of 1, 2 or 5 times a power of ten that is `size` or more.
function roundStep(size) {
  const power = 10 ** Math.floor(Math.log10(size));
  return power * [1, 2, 5, 10].find((step) => step * power >= size);
}

const tidy = (value) => Number(value.toPrecision(10));

// Maps the section to pixels and back, with equal scales.
function frameOf(scene, width) {
  const [left, bottom, right, top] = scene.bounds;
  const across = width - MARGIN.left - MARGIN.right;
  const scale = Math.min(across / (1.04 * (right - left)), HEIGHTS.most / (1.3 * (top - bottom)));
  const down = Math.max(HEIGHTS.least, 1.3 * (top - bottom) * scale);
  const x0 = (left + right) / 2 - across / scale / 2;
  // Most of the spare height goes above the ground, where it can be dragged to.
  const y0 = bottom - 0.25 * (down / scale - (top - bottom));
  return {
    scale,
    width,
    height: down + MARGIN.top + MARGIN.bottom,
    limits: [x0, y0, x0 + across / scale, y0 + down / scale],
    pixel: ([x, y]) => [MARGIN.left + (x - x0) * scale, MARGIN.top + down - (y - y0) * scale],
    point: ([u, v]) => [x0 + (u - MARGIN.left) / scale, y0 + (MARGIN.top + down - v) / scale],
  };
}

function pathOf(frame, points, closed) {
  return "M" + points.map((point) => frame.pixel(point).join(",")).join("L") + (closed ? "Z" : "");
}

function axes(frame, unit) {
  const [x0, y0, x1, y1] = frame.limits;
  const [left, bottom] = frame.pixel([x0, y0]);
  const [right, top] = frame.pixel([x1, y1]);
  const group = svg("g", { class: "nk-axes" });
  const ticks = (low, high, pixels) => {
    const step = roundStep(pixels / frame.scale);
    const first = Math.ceil(low / step);
    return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => tidy((first + i) * step));
  };
  for (const x of ticks(x0, x1, 60)) {
    const [u] = frame.pixel([x, 0]);
    group.append(svg("path", { d: `M${u},${top}V${bottom}` }), svg("text", { x: u, y: bottom + 15 }, x));
  }
  for (const y of ticks(y0, y1, 30)) {
    const [, v] = frame.pixel([0, y]);
    const text = svg("text", { x: left - 6, y: v + 4, class: "nk-end" }, y);
    group.append(svg("path", { d: `M${left},${v}H${right}` }), text);
  }
  group.append(
    svg("text", { x: (left + right) / 2, y: bottom + 34 }, `Distance (${unit})`),
    svg("text", { transform: `translate(13,${(top + bottom) / 2}) rotate(-90)` }, `Elevation (${unit})`),
  );
  return group;
}
