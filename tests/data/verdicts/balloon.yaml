# A 5 km balloon loop with full detection and a flank guard G.
format: 1
name: Balloon
speed: 80
gradient: 0
nodes:
  W: {type: line}
  1: {type: point, straight: left, diverging_speed: 40, clearance: 40, throw_time: 3}
tracks:
  w: {from: W, to: 1.tip, length: 2000}
  b: {from: 1.left, to: 1.right, length: 5000}
signals:
  G: {type: shunting, track: b, at: 60, facing: backward, shunt_start: false}
  A: {type: main, role: entry, track: w, at: 1700, facing: forward}
  X: {type: main, role: exit, track: b, at: 4880, facing: forward}
platforms:
  P: {track: b, from: 300, to: 500}
detectors:
  dA: {track: w, at: 1700}
  d1: {track: w, at: 1970}
  dl: {track: b, at: 60}
  dX: {track: b, at: 4880}
