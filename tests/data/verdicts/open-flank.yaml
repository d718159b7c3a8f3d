# A branch line joins at point 1 with no signal, so nothing guards the flank 1.right.
format: 1
rulebook: mav
speed: 120
gradient: 0
nodes:
  West: {type: line}
  East: {type: line}
  Branch: {type: line}
  1: {type: point, straight: left, diverging_speed: 40, clearance: 45, throw_time: 3}
tracks:
  w: {from: West, to: 1.left, length: 1200}
  b: {from: Branch, to: 1.right, length: 1200}
  e: {from: 1.tip, to: East, length: 900}
signals:
  A: {type: main, track: w, at: 800, facing: forward}
detectors:
  dA: {track: w, at: 800}
  db: {track: b, at: 1100}
  de: {track: e, at: 50}
