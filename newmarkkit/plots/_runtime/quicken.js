// Work that Bokeh does on every repaint and that our figures do not need. The names are private,
// so each patch stands alone: if a later Bokeh drops its name, only that much speed is lost.

const PATCHES = {
  // It asks the page for a CSS override of each colour and font.
  overrides(inside) {
    inside("core/visuals/visual", "VisualProperties")._get_css_value = () => ""
  },
  // It measures an em.
  em(inside) {
    const plot = inside("models/plots/plot_canvas", "PlotView")
    const measure = Object.getOwnPropertyDescriptor(plot, "base_font_size").get
    Object.defineProperty(plot, "base_font_size", {
      get() {
        return (this.measuredEm ??= measure.call(this))
      },
    })
  },
  // It rewrites style sheets with the text that they have, and the page then restyles.
  styles(inside) {
    const sheet = inside("core/dom", "InlineStyleSheet")
    const write = sheet._update
    sheet._update = function (css) {
      if (css !== this.css) write.call(this, css)
    }
  },
  // It rebuilds a legend whenever the series change, though painting notices new labels anyway.
  legends(inside) {
    const legend = inside("models/annotations/legend", "LegendView")
    const watch = legend.on_transitive_change
    legend.on_transitive_change = function (property, action, options) {
      watch.call(this, property, action, {...options, recursive: false})
    }
  },
}

function quicken(Bokeh) {
  if (Bokeh.quickened) return
  Bokeh.quickened = []
  for (const [name, patch] of Object.entries(PATCHES)) {
    try {
      patch((module, type) => Bokeh.require(module)[type].prototype)
      Bokeh.quickened.push(name)
    } catch (error) {
      console.debug(`Bokeh repaints ${name} at its own pace:`, error)
    }
  }
}
