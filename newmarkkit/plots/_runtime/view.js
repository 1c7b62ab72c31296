// What a chart or an explorer looks like in the browser, with a kernel or without one.

function element(parent, tag, className = "", text = "") {
  const child = parent.appendChild(document.createElement(tag))
  child.className = className
  child.textContent = text
  return child
}

function floats(base64, Type = Float32Array) {
  const text = atob(base64)
  const bytes = new Uint8Array(text.length)
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i)
  return new Type(bytes.buffer)
}

// The inverse of `Pool.add` in page.py.
function decode(column) {
  if (typeof column === "string") return floats(column)
  if (column.doubles) return floats(column.doubles, Float64Array)
  return column.ragged ? column.ragged.map(decode) : column
}

async function embed(Bokeh, item, parent) {
  const views = await Bokeh.embed.embed_item(item, parent)
  return {views, model: [...views][0].model}
}

// A legend's item has one label, or one for each distinct text in a column of its table.
function labelsOf({label, renderers, visible}) {
  if (!visible || label === null) return []
  if (!label.field) return [String(label.value ?? label)]
  return [...new Set(renderers[0]?.data_source.data[label.field] ?? [])].map(String)
}

// Bokeh clips a legend that is wider than its plot, so fold it into as many columns as fit.
function foldLegends(view) {
  const ruler = document.createElement("canvas").getContext("2d")
  ruler.font = "12px helvetica, sans-serif"
  for (const child of view.child_views ?? []) foldLegends(child)
  for (const legend of [...(view.model.above ?? []), ...(view.model.below ?? [])]) {
    if (legend.type !== "Legend") continue
    const labels = legend.items.flatMap(labelsOf)
    const widths = labels.map((label) => ruler.measureText(label).width + 42)
    const needs = (n) => Array.from({length: n}, (_, c) => Math.max(...widths.filter((_, i) => i % n === c)))
    let columns = Math.max(labels.length, 1)
    const room = view.el.clientWidth - 80
    while (columns > 1 && needs(columns).reduce((a, b) => a + b) > room) columns--
    legend.ncols = columns
    // On a phone even one label may be too long.
    const shrink = Math.min(1, (room - 20) / (Math.max(...widths, 43) - 42))
    const size = `${Math.max(8, Math.floor(12 * shrink))}px`
    if (legend.label_text_font_size !== size) legend.label_text_font_size = size
  }
}

async function mount(Bokeh, parent, item) {
  quicken(Bokeh)
  const root = element(parent, "div", "nk-view tex2jax_ignore mathjax_ignore")
  const top = element(root, "div", "nk-top")
  const readouts = element(top, "div", "nk-readouts")
  const messages = element(root, "div", "nk-messages")
  messages.setAttribute("role", "status")
  const figures = element(root, "div", "nk-figures")
  const plot = item && (await embed(Bokeh, item, figures))
  const named = (name) => plot?.model.document.get_model_by_name(name)
  const fold = () => plot && foldLegends([...plot.views][0])
  // Measuring the page on every change would slow a drag, and few legends take labels from a table.
  const relabels = [...(plot?.model.references() ?? [])].some((m) => m.type === "LegendItem" && m.label?.field)
  const resizing = new ResizeObserver(() => requestAnimationFrame(fold))
  resizing.observe(figures)
  const view = {root, top, named, tables: {}, shown: 0, onShow: () => {}}
  const drawn = {}

  // `state.tables` holds indices into `pool`, where each distinct column is stored once.
  view.show = (state, pool) => {
    readouts.replaceChildren()
    for (const [label, text] of state.readouts) {
      const card = element(readouts, "div", "nk-readout")
      element(card, "div", "nk-label", label)
      element(card, "div", text.length > 24 ? "nk-value nk-long" : "nk-value", text)
    }
    messages.replaceChildren()
    if (state.error) element(messages, "div", "nk-error", state.error)
    for (const text of state.warnings) element(messages, "div", "nk-warning", text)
    figures.classList.toggle("nk-void", Boolean(state.error))
    for (const name of new Set([...Object.keys(drawn), ...Object.keys(state.tables)])) {
      const columns = Object.entries(state.tables[name] ?? {}).map(([key, i]) => [key, pool[i]])
      const same = (old) => old?.length === columns.length && columns.every(([, c], i) => c === old[i][1])
      if (same(drawn[name])) continue
      drawn[name] = columns
      // A table that this state lacks is emptied, so that no earlier result stays on show.
      const emptied = Object.keys(view.tables[name] ?? {}).map((key) => [key, []])
      view.tables[name] = Object.fromEntries([...emptied, ...columns.map(([k, c]) => [k, decode(c)])])
      named(`table:${name}`)?.setv({data: view.tables[name]}, {check_eq: false})
    }
    if (relabels || !view.shown) fold()
    view.onShow()
    root.dataset.shown = ++view.shown
  }
  view.remove = () => {
    resizing.disconnect()
    plot?.views.clear()
    root.remove()
  }
  if (typeof addScene === "function") addScene(view)
  root.view = view
  return view
}
