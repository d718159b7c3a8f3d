# A circle line with one loop, and no detectors given.
format: 1
name: Circle with a loop
speed: 80
gradient: 0
nodes:
  1: {type: point, straight: right, diverging_speed: 40, clearance: 40, throw_time: 3}
  2: {type: point, straight: left, diverging_speed: 40, clearance: 40, throw_time: 3}
tracks:
  M: {from: 1.right, to: 2.left, length: 600}
  S: {from: 1.left, to: 2.right, length: 600}
  r: {from: 2.tip, to: 1.tip, length: 3000}
signals:
  A: {type: main, track: r, at: 2700, facing: forward}
  VM: {type: main, track: M, at: 500, facing: forward}
  VS: {type: main, track: S, at: 500, facing: forward}
