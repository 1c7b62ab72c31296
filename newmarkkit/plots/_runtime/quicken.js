// Work that Bokeh does on every repaint and that our figures do not need. The names are private,
// so if a later Bokeh drops them, only the speed is lost.

function quicken(Bokeh) {
  if (Bokeh.quickened) return
  Bokeh.quickened = true
  try {
    const inside = (module, name) => Bokeh.require(module)[name].prototype
    // It asks the page for a CSS override of each colour and font, and for the size of an em.
    inside("core/visuals/visual", "VisualProperties")._get_css_value = () => ""
    const plot = inside("models/plots/plot_canvas", "PlotView")
    const measure = Object.getOwnPropertyDescriptor(plot, "base_font_size").get
    Object.defineProperty(plot, "base_font_size", {
      get() {
        return (this.measuredEm ??= measure.call(this))
      },
    })
    // It rewrites style sheets with the text that they have, and the page then restyles.
    const sheet = inside("core/dom", "InlineStyleSheet")
    const write = sheet._update
    sheet._update = function (css) {
      if (css !== this.css) write.call(this, css)
    }
    // It rebuilds a legend whenever the series change, though painting notices new labels anyway.
    const legend = inside("models/annotations/legend", "LegendView")
    const watch = legend.on_transitive_change
    legend.on_transitive_change = function (property, action, options) {
      watch.call(this, property, action, {...options, recursive: false})
    }
  } catch (error) {
    console.debug("Bokeh repaints at its own pace:", error)
  }
}
