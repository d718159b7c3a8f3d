# A passing loop with a siding.
format: 1
name: loop
rulebook: mav
speed: 120
gradient: 0
nodes:
  W: {type: line}
  E: {type: line}
  Stop: {type: buffer}
  2: {type: point, straight: left, diverging_speed: 40, clearance: 45, throw_time: 3}
  1: {type: point, straight: right, diverging_speed: 40, clearance: 45, throw_time: 3}
  3: {type: point, straight: left, diverging_speed: 40, clearance: 45, throw_time: 3}
tracks:
  w: {from: W, to: 2.tip, length: 1500}
  II: {from: 2.left, to: 1.right, length: 900, speed: 40}
  I: {from: 2.right, to: 3.tip, length: 780}
  t: {from: 3.left, to: 1.left, length: 120}
  sid: {from: 3.right, to: Stop, length: 300, shunting_only: true}
  e: {from: 1.tip, to: E, length: 1500}
signals:
  A: {type: main, role: entry, track: w, at: 1200, facing: forward}
  B: {type: main, role: entry, track: e, at: 300, facing: backward}
  K1: {type: main, role: exit, track: I, at: 100, facing: backward}
  V1: {type: main, role: exit, track: I, at: 720, facing: forward}
  K2: {type: main, role: exit, track: II, at: 100, facing: backward}
  V2: {type: main, role: exit, track: II, at: 800, facing: forward}
derailers:
  KS1: {track: sid, at: 52, facing: backward}
detectors:
  dA: {track: w, at: 1200}
  dB: {track: e, at: 300}
  dK1: {track: I, at: 100}
  dV1: {track: I, at: 720}
  dK2: {track: II, at: 100}
  dV2: {track: II, at: 800}
  dt: {track: t, at: 60}
  ds: {track: sid, at: 56}
