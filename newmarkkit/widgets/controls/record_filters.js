// Magnitude against distance. A click sends {pick}, a drag {box}, and the button an empty {box}.
const [WIDTH, HEIGHT] = [330, 200];
const [LEFT, RIGHT, TOP, BOTTOM] = [40, WIDTH - 10, 6, HEIGHT - 34];
const NEAREST_KM = 0.1; // A logarithmic axis has no zero.
const REACH = 9; // How near the pointer must be to a dot.
const HINT = "Click a dot to choose it, or drag a box to filter.";

function add(parent, tag, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

// A straight line between values and pixels, both ways.
function scale(values, margin, from, to) {
  const low = Math.min(...values) - margin;
  const high = Math.max(...values) + margin;
  return {
    low,
    high,
    pixel: (value) => from + ((value - low) / (high - low)) * (to - from),
    value: (pixel) => low + ((pixel - from) / (to - from)) * (high - low),
  };
}

function drawAxes(svg, x, y) {
  const grid = { stroke: "currentColor", opacity: 0.15 };
  const multiples = x.high - x.low > 2 ? [1, 3] : [1, 2, 5];
  for (let power = Math.floor(x.low); power <= x.high; power++) {
    for (const multiple of multiples) {
      const km = Number((multiple * 10 ** power).toPrecision(1));
      const across = x.pixel(Math.log10(km));
      if (across < LEFT || across > RIGHT) continue;
      add(svg, "path", { d: `M${across} ${TOP}V${BOTTOM}`, ...grid });
      add(svg, "text", { x: across, y: BOTTOM + 13, "text-anchor": "middle" }, km);
    }
  }
  const step = y.high - y.low > 4 ? 1 : 0.5;
  for (let magnitude = Math.ceil(y.low / step) * step; magnitude <= y.high; magnitude += step) {
    const down = y.pixel(magnitude);
    add(svg, "path", { d: `M${LEFT} ${down}H${RIGHT}`, ...grid });
    add(svg, "text", { x: LEFT - 4, y: down + 4, "text-anchor": "end" }, magnitude.toFixed(1));
  }
  add(svg, "path", { d: `M${LEFT} ${TOP}V${BOTTOM}H${RIGHT}`, stroke: "currentColor", fill: "none" });
  const middle = { "text-anchor": "middle" };
  add(svg, "text", { x: (LEFT + RIGHT) / 2, y: HEIGHT - 5, ...middle }, "Rupture distance (km)");
  const upright = `translate(11 ${(TOP + BOTTOM) / 2}) rotate(-90)`;
  add(svg, "text", { transform: upright, ...middle }, "Magnitude");
}

function render({ model, el }) {
  const points = model.get("points");
  const logs = points.map(([, , km]) => Math.log10(Math.max(km, NEAREST_KM)));
  const x = scale(logs, 0.12, LEFT, RIGHT);
  const y = scale(points.map(([, magnitude]) => magnitude), 0.25, BOTTOM, TOP);
  const dots = points.map(([, magnitude], index) => [x.pixel(logs[index]), y.pixel(magnitude)]);

  el.style.cssText = "display:block;color:var(--jp-widgets-color,inherit);font-size:12px";
  const svg = add(el, "svg", {
    viewBox: `0 0 ${WIDTH} ${HEIGHT}`,
    role: "img",
    "aria-label": "Magnitude against distance",
    "font-size": 11,
    fill: "currentColor",
    style: "display:block;width:100%;max-width:460px;cursor:crosshair;user-select:none",
  });
  drawAxes(svg, x, y);
  // One path holds all the dots of a kind, which keeps thousands of them quick.
  const layer = (stroke, width, opacity) =>
    add(svg, "path", { stroke, "stroke-width": width, opacity, "stroke-linecap": "round" });
  const all = layer("#999", 3.5, 0.4);
  const marked = { passing: layer("#0072B2", 4.5, 0.8), chosen: layer("#D55E00", 9, 1) };
  const box = add(svg, "path", { fill: "#0072B222", stroke: "#0072B2" });
  const outline = (some) => some.map(([across, down]) => `M${across} ${down}h0`).join("");
  all.setAttribute("d", outline(dots));
  for (const [name, path] of Object.entries(marked)) {
    const draw = () => path.setAttribute("d", outline(model.get(name).map((index) => dots[index])));
    model.on(`change:${name}`, draw);
    draw();
  }

  const footer = el.appendChild(document.createElement("div"));
  footer.style.cssText = "display:flex;gap:6px;align-items:start;min-height:32px;margin:2px";
  const caption = Object.assign(document.createElement("span"), { textContent: HINT });
  caption.style.cssText = "flex:1;overflow-wrap:anywhere";
  const reset = Object.assign(document.createElement("button"), { textContent: "Clear box" });
  reset.className = "jupyter-button";
  reset.style.cssText = "height:22px;line-height:22px;font-size:12px";
  reset.onclick = () => model.send({ box: {} });
  footer.append(caption, reset);

  function position(event) {
    const point = new DOMPoint(event.clientX, event.clientY);
    const { x: across, y: down } = point.matrixTransform(svg.getScreenCTM().inverse());
    return [across, down];
  }

  // The components of a recording share a dot, so each click takes the next of them.
  function under([across, down]) {
    const gap = (index) => Math.hypot(dots[index][0] - across, dots[index][1] - down);
    const near = model.get("passing").filter((index) => gap(index) < REACH);
    const least = Math.min(...near.map(gap));
    const twins = near.filter((index) => gap(index) === least);
    const chosen = new Set(model.get("chosen"));
    return twins[(twins.findLastIndex((index) => chosen.has(index)) + 1) % twins.length];
  }

  let start = null;
  const dragged = (end) => start && Math.hypot(end[0] - start[0], end[1] - start[1]) > 5;
  svg.onpointerdown = (event) => {
    if (event.button !== 0) return;
    start = position(event);
    svg.setPointerCapture(event.pointerId);
  };
  svg.onpointermove = (event) => {
    const end = position(event);
    if (dragged(end)) {
      box.setAttribute("d", `M${start}H${end[0]}V${end[1]}H${start[0]}Z`);
      return;
    }
    const [name, magnitude, km] = points[under(end)] ?? [];
    caption.textContent = name === undefined ? HINT : `${name}: M ${magnitude}, ${km} km`;
  };
  svg.onpointercancel = svg.onpointerleave = () => {
    start = null;
    box.removeAttribute("d");
    caption.textContent = HINT;
  };
  svg.onpointerup = (event) => {
    const end = position(event);
    const rising = (a, b) => a - b;
    if (dragged(end)) {
      const km = (across) => (across <= LEFT ? 0 : 10 ** x.value(across));
      const distance = [start[0], end[0]].map(km).sort(rising);
      const magnitude = [start[1], end[1]].map(y.value).sort(rising);
      model.send({ box: { distance, magnitude } });
    } else if (start && under(end) !== undefined) {
      model.send({ pick: under(end) });
    }
    start = null;
    box.removeAttribute("d");
  };
}

export default { render };
