// The twin of sliding/_rigid_kernel.py for a constant ky. A browser test holds the two together.

// When the speed first returns to zero, under x'' = excess + jerk·t.
function stopTime(speed, excess, jerk) {
  const square = excess * excess - 2 * jerk * speed
  if (excess < 0 && square >= 0) return (2 * speed) / (Math.sqrt(square) - excess)
  return jerk < 0 ? (excess + Math.sqrt(square)) / -jerk : Infinity
}

// Returns the final slip in m. Accelerations are in m/s², and `up` is Infinity for one-way sliding.
// `note` gets the velocity and slip at each sample, and each step after the last until rest.
function rigid(a, dt, down, up, note) {
  const last = a.length - 1
  let slip = 0, speed = 0, direction = 0
  for (let i = 0; ; i++) {
    note?.(direction * speed, slip)
    if (i >= last && direction === 0) return slip
    let ground = i < last ? a[i] : 0
    const rate = i < last ? (a[i + 1] - a[i]) / dt : 0
    let left = i < last || note ? dt : Infinity
    let stopped = 0
    while (left > 0) {
      // Rounding must not restart the block the way it has just stopped going.
      if (direction === 0 && ground > down && stopped <= 0) direction = 1
      else if (direction === 0 && ground < -up && stopped >= 0) direction = -1
      let excess = direction > 0 ? ground - down : -ground - up
      if (direction === 0) {
        const gap = rate > 0 ? down - ground : up + ground
        if (rate === 0 || gap >= Math.abs(rate) * left) break
        const wait = Math.max(gap, 0) / Math.abs(rate)
        ground += rate * wait
        left -= wait
        direction = Math.sign(rate)
        excess = 0
      }
      const jerk = direction * rate
      const stop = stopTime(speed, excess, jerk)
      const t = Math.min(left, stop)
      slip += direction * Math.max(t * (speed + t * (excess / 2 + (t * jerk) / 6)), 0)
      speed = Math.max(speed + t * (excess + (t * jerk) / 2), 0)
      if (t === stop || speed === 0) [speed, direction, stopped] = [0, 0, direction]
      ground += rate * t
      left -= t
    }
  }
}
