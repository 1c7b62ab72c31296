// Draws the `scene` that Python sends, and reports each edit. Python alone decides what is valid.
// Users' text only ever goes into the page as textContent or as an input's value.
// `inputs.js` and `frame.js` are joined in front of this file.
const DRAG_PIXELS = 3; // a shorter movement is a click
const REST = 3000; // ms with no edit, after which the kernel redraws the notebook's picture

function render({ model, el }) {
  const shown = {}; // the `scene` and the `result` that the kernel last sent
  const scene = () => shown.scene;
  const selected = () => scene().lines.find((line) => line.key === model.get("selected")) ?? scene().lines[0];
  let dragging = false;
  let resting;

  function send(edit, details = {}) {
    root.classList.add("nk-busy"); // the result on show is no longer that of the section
    model.send({ edit, ...details });
  }

  function select(key) {
    model.set("selected", key);
    model.save_changes();
  }

  function download() {
    const url = URL.createObjectURL(new Blob([scene().file], { type: "application/json" }));
    html("a", { href: url, download: "section.json" }).click();
    setTimeout(() => URL.revokeObjectURL(url), 60_000);
  }

  const readouts = html("div", { className: "nk-readouts" });
  const hint = html("div", { className: "nk-hint" });
  const messages = html("div", { role: "alert" });
  const canvas = svg("svg", { role: "img", "aria-label": "The section" });
  const undo = button("Undo", "Undo", () => send("undo"));
  const redo = button("Redo", "Redo", () => send("redo"));
  const facing = html("select", { label: "Sliding", onchange: () => send("facing", { facing: facing.value || null }) });
  facing.append(new Option("Sliding either way", ""), new Option("Sliding to the left", "left"), new Option("Sliding to the right", "right"));
  const refine = html("input", { type: "checkbox", onchange: () => send("refine", { refine: refine.checked }) });
  const depth = textInput({ placeholder: "any" }, (text) => send("min_depth", { text }));
  const depthLabel = html("span");
  const chooser = html("select", { label: "Line", onchange: () => select(chooser.value) });
  const water = button("", "", () => send(scene().has_water ? "remove_water" : "add_water"));
  const addLayer = button("Add a layer", "Add a layer", () => send("add_layer"));
  const points = inputTable("nk-points");
  const soils = inputTable("nk-soils");
  const bar = (...children) => html("div", { className: "nk-bar" }, ...children);
  const root = html(
    "div",
    { className: "nk-editor" },
    bar(
      undo,
      redo,
      button("Download", "Download", download),
      facing,
      html("label", {}, refine, "Search beyond circles"),
      html("label", {}, depthLabel, depth),
    ),
    readouts,
    canvas,
    hint,
    messages,
    html(
      "div",
      { className: "nk-tables" },
      html("div", {}, bar(chooser), points.box),
      html("div", { className: "nk-grow" }, bar(addLayer, water), soils.box),
    ),
  );
  root.dataset.lmSuppressShortcuts = "true"; // keys typed here are not the notebook's commands
  const hidePicture = html("style", { textContent: `.nk-still-${model.get("identity")} { display: none }` });
  el.textContent = "Waiting for the kernel. If it is idle, run this cell again.";

  // Where the pointer is in the section, rounded to about a pixel.
  function pointAt(frame, event) {
    const box = canvas.getBoundingClientRect();
    const step = 10 ** Math.floor(Math.log10(2 / frame.scale));
    return frame.point([event.clientX - box.left, event.clientY - box.top]).map((v) => tidy(Math.round(v / step) * step));
  }

  function handle(frame, line, index, outline) {
    const [cx, cy] = frame.pixel(line.points[index]);
    const chosen = line.key === selected().key;
    const crowded = line.points.length > frame.width / 12;
    const name = `${line.name}, point ${index + 1}`;
    const dot = svg("circle", { cx, cy, r: chosen && !crowded ? 6 : 3.5, "aria-label": name }, svg("title", {}, name));
    dot.classList.toggle("nk-chosen", chosen);
    dot.onpointerdown = (start) => {
      if (start.button) return;
      start.preventDefault();
      dot.setPointerCapture(start.pointerId);
      dragging = true;
      let place = null;
      dot.onpointermove = (event) => {
        if (!place && Math.hypot(event.clientX - start.clientX, event.clientY - start.clientY) < DRAG_PIXELS) return;
        place = pointAt(frame, event);
        // A point that moves almost straight up or across keeps its other coordinate exactly.
        if (Math.abs(event.clientX - start.clientX) < DRAG_PIXELS || line.level) place[0] = null;
        if (Math.abs(event.clientY - start.clientY) < DRAG_PIXELS) place[1] = null;
        const point = place.map((value, axis) => value ?? line.points[index][axis]);
        const [u, v] = frame.pixel(point);
        dot.setAttribute("cx", u);
        dot.setAttribute("cy", v);
        const moved = line.level ? line.points.map(([x]) => [x, point[1]]) : line.points.with(index, point);
        outline.setAttribute("d", pathOf(frame, moved, line.closed));
        outline.classList.add("nk-chosen");
      };
      dot.onpointerup = dot.onpointercancel = (event) => {
        dot.onpointermove = dot.onpointerup = dot.onpointercancel = null;
        dragging = false;
        if (place && event.type === "pointerup") send("move_point", { line: line.key, index, x: place[0], y: place[1] });
        else draw();
        select(line.key);
      };
    };
    return dot;
  }

  // The piece of a line that is nearest to a point.
  function nearestPiece(line, [x, y]) {
    const ends = line.closed ? [...line.points, line.points[0]] : line.points;
    const pieces = ends.slice(1).map(([x2, y2], index) => {
      const [x1, y1] = ends[index];
      const along = ((x - x1) * (x2 - x1) + (y - y1) * (y2 - y1)) / ((x2 - x1) ** 2 + (y2 - y1) ** 2);
      const share = Math.min(Math.max(along, 0.02), 0.98);
      return { index, share, gap: Math.hypot(x1 + share * (x2 - x1) - x, y1 + share * (y2 - y1) - y) };
    });
    return pieces.reduce((best, piece) => (piece.gap < best.gap ? piece : best));
  }

  function draw() {
    if (dragging || !root.clientWidth) return;
    const { regions, pools, supports, lines, unit } = scene();
    const { mass, surface } = shown.result;
    const frame = frameOf(scene(), root.clientWidth);
    const shape = (points, closed, attributes) => svg("path", { d: pathOf(frame, points, closed), ...attributes });
    canvas.setAttribute("height", frame.height);
    canvas.replaceChildren(axes(frame, unit));
    for (const { rings, colour } of regions) {
      const d = rings.map((ring) => pathOf(frame, ring, true)).join("");
      canvas.append(svg("path", { d, fill: colour, class: "nk-region" }));
    }
    canvas.append(...pools.map((ring) => shape(ring, true, { class: "nk-pool" })));
    canvas.append(...supports.map((points) => shape(points, false, { class: "nk-support" })));
    if (mass) canvas.append(shape(mass, true, { class: "nk-mass" }), shape(surface, false, { class: "nk-surface" }));
    // The chosen line goes last, so that its points lie on top of any that they share.
    const chosen = selected();
    const handles = [];
    for (const line of [...lines.filter((other) => other !== chosen), chosen]) {
      const outline = shape(line.points, line.closed, { class: `nk-line nk-${line.kind}` });
      outline.classList.toggle("nk-chosen", line === chosen);
      canvas.append(outline, shape(line.points, line.closed, { class: "nk-grip", "data-line": line.key }));
      handles.push(...line.points.map((_, index) => handle(frame, line, index, outline)));
    }
    canvas.append(...handles);
    // Choosing a line redraws it, so its second click is known by the count, not as a dblclick.
    canvas.onmousedown = (event) => {
      const line = lines.find((one) => one.key === event.target.dataset.line);
      if (!line) return;
      event.preventDefault();
      if (event.detail === 2) {
        const { index, share } = nearestPiece(line, pointAt(frame, event));
        send("add_point", { line: line.key, index, share });
      }
      select(line.key);
    };
  }

  function showPoints() {
    const { lines, unit } = scene();
    const line = selected();
    chooser.replaceChildren(...lines.map((one) => new Option(one.name, one.key)));
    chooser.value = line.key;
    const rows = line.points.map((point, index) => {
      const where = { line: line.key, index };
      const input = (axis, i) => ({
        label: `${axis} of point ${index + 1}`,
        value: point[i],
        change: (text) => send("move_point", { ...where, [axis]: text }),
      });
      const add = button("+", `Add a point after point ${index + 1}`, () => send("add_point", where));
      const remove = button("×", `Remove point ${index + 1}`, () => send("remove_point", where));
      if (line.level) return [null, new Text("level"), input("y", 1), line.kind === "base" && add, null];
      return [new Text(index + 1), input("x", 0), input("y", 1), add, remove];
    });
    points.show(line.key, ["", `x (${unit})`, `y (${unit})`, "", ""], line.level ? rows.slice(0, 1) : rows);
  }

  function showSoils() {
    const { columns, soils: table, layered } = scene();
    const rows = table.map(({ values, colour, note }, index) => {
      const swatch = html("span", { className: "nk-swatch" });
      swatch.style.background = colour;
      const inputs = columns.map(
        ({ field, heading }) =>
          field in values && {
            label: `${heading} of soil ${index + 1}`,
            value: values[field],
            wide: field === "name",
            change: (text) => send("set_soil", { index, field, text }),
          },
      );
      const remove = layered && table.length > 1 && button("×", `Remove layer ${index + 1}`, () => send("remove_layer", { index }));
      return [swatch, ...inputs, remove, html("span", { className: "nk-hint", textContent: note })];
    });
    const key = [layered, table.map(({ colour, note }) => [colour, note])];
    soils.show(key, ["", ...columns.map(({ heading }) => heading), "", ""], rows);
  }

  function showScene() {
    const now = scene();
    hint.textContent = `Drag a point, or type it below. Double-click a line to add a point. ${now.loads}`;
    undo.disabled = !now.can_undo;
    redo.disabled = !now.can_redo;
    facing.value = now.facing ?? "";
    refine.checked = now.refine;
    depthLabel.textContent = `Least depth (${now.unit})`;
    depth.show(now.min_depth);
    addLayer.hidden = !now.layered;
    water.textContent = now.has_water ? "Remove the water table" : "Add a water table";
    showPoints();
    showSoils();
    showResult();
  }

  function showResult() {
    const { result } = shown;
    const card = ([label, value]) =>
      html(
        "div",
        { className: "nk-readout" },
        html("div", { className: "nk-label", textContent: label }),
        html("div", { className: "nk-value", textContent: value }),
      );
    const note = (className) => (textContent) => html("div", { className, textContent });
    readouts.replaceChildren(...Object.entries(result.readouts).map(card));
    messages.replaceChildren(
      ...[...scene().errors, ...result.errors].map(note("nk-error")),
      ...[...scene().warnings, ...result.warnings].map(note("nk-warning")),
    );
    root.classList.remove("nk-busy");
    clearTimeout(resting);
    resting = setTimeout(() => model.send({ edit: "rested" }), REST);
    draw();
  }

  function receive(message) {
    Object.assign(shown, message);
    if (!shown.scene || !shown.result) return;
    if (!root.parentNode) el.replaceChildren(root, hidePicture);
    if (message.scene) showScene();
    else showResult();
  }

  function showChoice() {
    if (!root.parentNode) return;
    showPoints();
    draw();
  }

  // anywidget drops the kernel's messages if this module was slow to load; the layout's arrive.
  const inbox = model.get("layout")?.on ? model.get("layout") : model;
  inbox.on("msg:custom", receive);
  model.on("change:selected", showChoice);
  model.send({ by_layout: inbox !== model });
  let width = 0;
  const observer = new ResizeObserver(() => {
    if (root.clientWidth !== width) requestAnimationFrame(draw);
    width = root.clientWidth;
  });
  observer.observe(root);
  return () => {
    observer.disconnect();
    clearTimeout(resting);
    inbox.off("msg:custom", receive);
    model.off("change:selected", showChoice);
  };
}

export default { render };
