// What `_compute` in sliding.py returns, for a page with no kernel.

function thinned(y, dt, scale, buckets) {
  const size = Math.ceil(y.length / buckets)
  const keep = [0]
  for (let start = 0; start < y.length; start += size) {
    let low = start, high = start
    for (let i = start; i < Math.min(start + size, y.length); i++) {
      if (y[i] < y[low]) low = i
      if (y[i] > y[high]) high = i
    }
    keep.push(Math.min(low, high), Math.max(low, high))
  }
  keep.push(y.length - 1)
  return {x: Float32Array.from(keep, (i) => i * dt), y: Float32Array.from(keep, (i) => y[i] * scale)}
}

function slideTables(a, dt, down, up, {g, scale, buckets}) {
  const ground = [], block = [], velocity = [], slip = [], sliding = {start: [], stop: []}
  rigid(a, dt, down, up, (v, d) => {
    const i = ground.length
    const now = i < a.length ? a[i] : 0
    if (v && !velocity[i - 1]) sliding.start.push((i - 1) * dt)
    if (!v && velocity[i - 1]) sliding.stop.push(i * dt)
    ground.push(now)
    block.push(v > 0 ? down : v < 0 ? -up : Math.min(Math.max(now, -up), down))
    velocity.push(v)
    slip.push(d)
  })
  const levels = [down / g, -up / g].filter(Number.isFinite)
  return {
    ground: thinned(ground, dt, 1 / g, buckets),
    block: thinned(block, dt, 1 / g, buckets),
    ky: {x: levels.flatMap(() => [0, (slip.length - 1) * dt, NaN]), y: levels.flatMap((k) => [k, k, k])},
    velocity: thinned(velocity, dt, scale, buckets),
    slip: thinned(slip, dt, scale, buckets),
    sliding,
  }
}

let prepared

// Dragging ky leaves the scaled record and the slip-against-ky curve as they are.
function prepare(values, page, up, onLogAxis) {
  const key = JSON.stringify({...values, ky: 0})
  if (prepared?.key === key) return prepared
  const {g, ratios} = page.constants
  const samples = decode(page.pool[values.record.column])
  const peak = samples.reduce((most, x) => Math.max(most, Math.abs(x)), 0)
  const factor = values.scaling === "pga" ? values.pga / peak : values.factor
  if (!Number.isFinite(factor)) return null
  const a = Float64Array.from(samples, (x) => x * g * (values.polarity === "normal" ? factor : -factor))
  const x = ratios.map((ratio) => ratio * (factor * peak || 1))
  const curve = {x, y: x.map((ky) => onLogAxis(rigid(a, values.record.dt, ky * g, up)))}
  return (prepared = {key, a, factor, pga: factor * peak, curve})
}

function twin(values, page) {
  const {g, unit, scale, leastSlip, likelyPga} = page.constants
  const {ky, record} = values
  const up = values.two_way ? values.ky_upslope * g : Infinity
  const onLogAxis = (slip) => (slip >= leastSlip ? slip * scale : NaN)
  const state = {tables: {}, readouts: [], warnings: [...record.doubts], error: ""}
  const motion = prepare(values, page, up, onLogAxis)
  if (!motion) return [{...state, error: "This record is zero throughout, so it cannot be scaled to a PGA."}, []]

  const {a, factor, pga, curve} = motion
  const slip = rigid(a, record.dt, ky * g, up)
  state.readouts = [
    ["Slip", `${(slip * scale).toFixed(2).replace(/^-(0\.00)$/, "$1")} ${unit}`],
    ["PGA", `${pga.toFixed(3)} g`],
    ["ky / PGA", pga ? (ky / pga).toFixed(2) : "no shaking"],
    ["Scale factor", factor.toFixed(2)],
  ]
  if (pga > likelyPga) state.warnings.push(`The PGA is ${pga.toPrecision(3)} g, which is more than almost any earthquake.`)
  const tables = {
    ...slideTables(a, record.dt, ky * g, up, page.constants),
    curve,
    point: {x: [ky], y: [onLogAxis(slip)]},
    scene: {unit: [unit]},
  }
  const pool = []
  for (const [name, table] of Object.entries(tables)) {
    state.tables[name] = Object.fromEntries(Object.entries(table).map(([key, column]) => [key, pool.push(column) - 1]))
  }
  return [state, pool]
}
