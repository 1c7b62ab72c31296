// The notebook's end of `View`: it asks the kernel for its figures, then shows each new state.

// The kernel redraws the notebook's picture once the controls have rested for this many seconds.
// That takes it a moment, so it waits longer while the pointer is near and may start a drag.
const REST = 2
const REST_UNDER_POINTER = 8

// BokehJS comes from the kernel, so that it needs no network and matches the Python package.
// It attaches itself to `this`. Our copy stays off the window, where `bokeh.io.show` has its own.
function loadBokeh(buffer) {
  const holder = {}
  new Function(new TextDecoder().decode(buffer)).call(holder)
  return holder.Bokeh
}

// JupyterLab 4.7 loads MathJax 4 soon after it shows any HTML, such as our picture. From then on
// `bokeh.io.output_notebook` fails, because it calls a function by its name in MathJax 3.
function keepMathJaxName(tries = 1000) {
  const loader = globalThis.MathJax?.loader
  if (loader?.preLoaded) loader.preLoad ??= () => {}
  else if (tries) setTimeout(keepMathJaxName, 20, tries - 1)
}

function render({model, el}) {
  const libraries = (globalThis.newmarkkitBokeh ??= {})
  if (!libraries.watching) keepMathJaxName()
  libraries.watching = true
  const version = model.get("version")
  const me = Math.random()
  const waiting = element(el, "div", "nk-fixed", "Waiting for the kernel. If it is idle, run this cell again.")
  const hidePicture = element(el, "style")
  // If a busy browser takes over 2 s to load this module, anywidget drops every later message from
  // the kernel. So they come to the widget's layout, in any front end that keeps a model for it.
  const inbox = model.get("layout")?.on ? model.get("layout") : model
  let view, resting
  let queue = Promise.resolve()

  function rest(seconds) {
    clearTimeout(resting)
    resting = setTimeout(() => {
      const explorer = el.closest(".nk-explorer") ?? el
      const near = explorer.matches(":hover") && seconds < REST_UNDER_POINTER
      if (near || explorer.matches(":active")) rest(seconds + REST)
      else model.send({event: "rested"})
    }, 1000 * REST)
  }

  async function receive(message, buffers) {
    if (message.to && message.to !== me) return
    if (buffers.length) libraries[version] ??= loadBokeh(buffers[0])
    if ("item" in message && libraries[version]) {
      view?.remove()
      view = await mount(libraries[version], el, JSON.parse(message.item))
      waiting.remove()
      hidePicture.textContent = `.nk-still-${model.get("identity")} { display: none }`
    }
    view?.show(message.state, message.pool)
    rest(REST)
  }
  const enqueue = (message, buffers) => {
    queue = queue.then(() => receive(message, buffers ?? [])).catch(console.error)
  }
  el.style.width = "100%"
  inbox.on("msg:custom", enqueue)
  model.send({event: "appeared", from: me, needs_bokeh: !libraries[version], by_layout: inbox !== model})
  return () => {
    inbox.off("msg:custom", enqueue)
    clearTimeout(resting)
    hidePicture.remove()
    view?.remove()
    model.send({event: "removed", from: me})
  }
}

export default {render}
