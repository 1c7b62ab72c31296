// The block on its incline, played in step with the time cursor. It needs no kernel.

const SCENE = `
<svg viewBox="0 0 440 140" role="img" aria-label="A block sliding down an incline" font-size="12">
  <g data-part="ground">
    <path d="M10 46 L420 126 V138 H10 Z" fill="#e6dcc8" stroke="#8a7a5c"/>
    <g transform="translate(10 46) rotate(11.04)">
      <g data-part="ruler" fill="#444" text-anchor="middle"></g>
      <rect data-part="outline" y="-32" width="64" height="32" fill="none" stroke="#8a8a8a" stroke-dasharray="3"/>
      <g data-part="block">
        <rect data-part="body" y="-32" width="64" height="32" rx="2" stroke="#222"/>
        <path data-part="inertia" transform="translate(32 -16) rotate(-11.04)" stroke="#222" stroke-width="2" fill="none"/>
      </g>
    </g>
  </g>
  <text data-part="slip" x="436" y="18" text-anchor="end" font-size="16" font-weight="600"/>
  <text data-part="state" x="436" y="34" text-anchor="end" fill="#555"/>
</svg>
<div class="nk-player">
  <button data-part="play" type="button">Play</button>
  <input data-part="time" type="range" min="0" step="any" aria-label="Time">
  <span data-part="clock"></span>
</div>`
const TRAVEL = 290
const BLOCK = 64

function valueAt({x, y}, time) {
  const i = x.findIndex((t) => t > time)
  if (i < 1) return y.at(i)
  return y[i - 1] + ((y[i] - y[i - 1]) * (time - x[i - 1])) / (x[i] - x[i - 1])
}

function roundStep(span) {
  const power = 10 ** Math.floor(Math.log10(span / 5))
  return power * [1, 2, 5, 10].find((n) => span / (n * power) <= 5)
}

function addScene(view) {
  const scene = element(view.top, "div", "nk-scene")
  scene.innerHTML = SCENE
  const parts = Object.fromEntries([...scene.querySelectorAll("[data-part]")].map((e) => [e.dataset.part, e]))
  const shift = (part, x) => part.setAttribute("transform", `translate(${x} 0)`)
  // Until it is played, the scene shows the end of the earthquake.
  let time = Infinity, end = 0, peak = 1, place, frame = null

  function draw() {
    const {slip, ground, sliding, scene: {unit}} = view.tables
    const now = Math.min(time, end)
    const moving = sliding.start.some((start, i) => start < now && now < sliding.stop[i])
    const push = now < end ? valueAt(ground, now) / peak : 0
    const tip = 52 * push, barb = -Math.sign(push) * Math.min(6, Math.abs(tip))
    // The ground's own movement is schematic. It is in phase for harmonic shaking.
    shift(parts.ground, 8 * push)
    shift(parts.block, place(valueAt(slip, now)) - BLOCK)
    parts.body.setAttribute("fill", moving ? "#e69f00" : "#56b4e9")
    parts.inertia.setAttribute("d", `M0 0 H${tip} m${barb} ${barb * 0.7} L${tip} 0 l${barb} ${-barb * 0.7}`)
    parts.slip.textContent = `${valueAt(slip, now).toFixed(1)} ${unit[0]}`
    parts.state.textContent = now === end ? "after the earthquake" : `${moving ? "sliding" : "holding"}; the arrow is its inertia`
    parts.time.value = now
    parts.clock.textContent = `t = ${now.toFixed(2)} s`
    view.named("cursor").setv({location: now < end ? now : 0, visible: now < end})
  }

  function pause() {
    cancelAnimationFrame(frame)
    frame = null
    parts.play.textContent = "Play"
  }

  function play() {
    // Start a little before the first slip, since records may open with a long quiet spell.
    if (time >= end) time = Math.max((view.tables.sliding.start[0] ?? 0) - 2, 0)
    let before = performance.now()
    const step = () => {
      time += Math.min(performance.now() - before, 100) / 1000
      before = performance.now()
      frame = requestAnimationFrame(step)
      if (time >= end || !scene.isConnected) {
        time = Infinity
        pause()
      }
      draw()
    }
    parts.play.textContent = "Pause"
    step()
  }

  parts.play.onclick = () => (frame === null ? play() : pause())
  parts.time.oninput = () => {
    pause()
    time = Number(parts.time.value)
    draw()
  }
  view.onShow = () => {
    const {slip, ground} = view.tables
    scene.hidden = !slip?.x.length
    if (scene.hidden) return pause()
    parts.time.max = end = slip.x.at(-1)
    peak = Math.max(...ground.y.map(Math.abs)) || 1
    const step = roundStep(Math.max(Math.max(...slip.y) - Math.min(...slip.y), 1))
    const low = Math.floor(Math.min(...slip.y) / step)
    const high = Math.max(Math.ceil(Math.max(...slip.y) / step), low + 4)
    place = (d) => BLOCK + 20 + (TRAVEL * (d / step - low)) / (high - low)
    const ticks = Array.from({length: high - low + 1}, (_, i) => Number(((low + i) * step).toPrecision(6)))
    parts.ruler.innerHTML = ticks
      .map((d) => `<path d="M${place(d)} 0 v5" stroke="#444"/><text x="${place(d)}" y="16">${d}</text>`)
      .join("")
    shift(parts.outline, place(0) - BLOCK)
    draw()
  }
}
