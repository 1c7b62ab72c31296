// A chart or an explorer on a page with no kernel.

async function publish(parent, page) {
  if (page.title) element(parent, "div", "nk-title", page.title)
  const panel = element(parent, "div", "nk-controls")
  if (page.fixed.length) {
    element(parent, "div", "nk-fixed", page.fixed.map((pair) => pair.join(": ")).join("  ·  "))
  }
  const controls = {}
  for (const control of page.controls) {
    const cell = element(panel, "div", "nk-control")
    cell.dataset.name = control.name
    controls[control.name] = {...control, cell, model: (await embed(Bokeh, control.item, cell)).model}
  }
  for (const [label, texts] of page.buttons ?? []) {
    element(panel, "button", "nk-button", label).onclick = () => {
      for (const [name, text] of Object.entries(texts)) controls[name].model.value = text
    }
  }
  const view = await mount(Bokeh, parent, page.item)

  function update() {
    const index = (control) => control.texts.indexOf(control.model.value)
    for (const control of Object.values(controls)) {
      control.cell.hidden = control.when !== null && index(controls[control.when[0]]) !== control.when[1]
    }
    if (typeof twin === "function") {
      const values = Object.entries(page.values).map(([name, all]) => [name, all[name in controls ? index(controls[name]) : 0]])
      view.show(...twin(Object.fromEntries(values), page))
    } else {
      const key = Object.values(controls).map((control) => (control.cell.hidden ? control.start : index(control)))
      view.show(page.states[key.join()], page.pool)
    }
  }
  for (const {model} of Object.values(controls)) model.properties.value.change.connect(update)
  update()
}
