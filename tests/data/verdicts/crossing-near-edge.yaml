# A supervised level crossing 200 m from the layout's edge.
format: 1
rulebook: mav
speed: 100
gradient: 0
nodes:
  West: {type: line}
  East: {type: line}
tracks:
  t: {from: West, to: East, length: 1500}
signals:
  A: {type: main, track: t, at: 100, facing: forward}
detectors:
  dA: {track: t, at: 100}
  dB: {track: t, at: 300}
level_crossings:
  X: {track: t, at: 200, barriers: true, width: 6, angle: 90, gauge: 4, mode: supervised}
