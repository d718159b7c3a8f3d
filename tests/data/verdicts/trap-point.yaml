# A loop whose exit has a trap point T and a 30 m sand drag.
format: 1
name: Loop with trap point
rulebook: mav
speed: 80
gradient: 0
nodes:
  W: {type: line}
  E: {type: line}
  Sand: {type: buffer, train_end: false, shunt_end: false}
  1: {type: point, straight: right, diverging_speed: 40, clearance: 40, throw_time: 3}
  2: {type: point, straight: left, diverging_speed: 40, clearance: 40, throw_time: 3}
  T: {type: point, straight: left, diverging_speed: 40, clearance: 20, throw_time: 3, flank: {left: {search: false}}}
tracks:
  w: {from: W, to: 1.tip, length: 2000}
  M: {from: 1.right, to: 2.left, length: 800}
  S: {from: 1.left, to: T.tip, length: 730}
  sand: {from: T.left, to: Sand, length: 30}
  x: {from: T.right, to: 2.right, length: 70}
  e: {from: 2.tip, to: E, length: 2000}
signals:
  A: {type: main, role: entry, track: w, at: 1700, facing: forward}
  VM: {type: main, role: exit, track: M, at: 700, facing: forward}
  VS: {type: main, role: exit, track: S, at: 720, facing: forward}
  B: {type: main, role: entry, track: e, at: 300, facing: backward}
  KM: {type: main, role: exit, track: M, at: 100, facing: backward}
  KS: {type: main, role: exit, track: S, at: 100, facing: backward}
