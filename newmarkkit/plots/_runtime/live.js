// The notebook's end of `View`: it asks the kernel for its figures, then shows each new state.

// BokehJS comes from the kernel, so that it needs no network and matches the Python package.
function loadBokeh(buffer) {
  const other = globalThis.Bokeh
  globalThis.Bokeh = undefined
  new Function(new TextDecoder().decode(buffer)).call(globalThis)
  const loaded = globalThis.Bokeh
  globalThis.Bokeh = other ?? loaded
  return loaded
}

// If a busy browser takes over 2 s to load this module, anywidget drops every later message from
// the kernel. The module has loaded by now, so messages can go straight to ipywidgets' own handler.
async function keepListening(model) {
  const whole = await model.widget_manager.get_model(model.get("identity"))
  const {_handle_comm_msg: handle} = Object.getPrototypeOf(whole.constructor.prototype)
  whole.comm.on_msg(handle.bind(whole))
}

function render({model, el}) {
  const libraries = (globalThis.newmarkkitBokeh ??= {})
  const version = model.get("version")
  const me = Math.random()
  const waiting = element(el, "div", "nk-fixed", "Waiting for the kernel. If it is idle, run this cell again.")
  let view
  let queue = Promise.resolve()

  async function receive(message, buffers) {
    if (message.to && message.to !== me) return
    if (buffers.length) libraries[version] ??= loadBokeh(buffers[0])
    if ("item" in message && libraries[version]) {
      waiting.remove()
      view?.remove()
      view = await mount(libraries[version], el, JSON.parse(message.item))
    }
    view?.show(message.state, message.pool)
  }
  const enqueue = (message, buffers) => {
    queue = queue.then(() => receive(message, buffers ?? [])).catch(console.error)
  }
  el.style.width = "100%"
  model.on("msg:custom", enqueue)
  keepListening(model)
    .catch(console.debug) // Not every front end has ipywidgets' models.
    .then(() => model.send({from: me, needs_bokeh: !libraries[version]}))
  return () => {
    model.off("msg:custom", enqueue)
    view?.remove()
  }
}

export default {render}
