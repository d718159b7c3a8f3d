# A passing loop whose crossing has its strike-in detector 117 m before the road.
format: 1
name: Nyárfás passing loop
rulebook: mav
speed: 100
gradient: 0                  # level, wherever no gradient is given

nodes:
  West: {type: line}
  East: {type: line}
  2: {type: point, straight: right, diverging_speed: 40, clearance: 45, throw_time: 3}
  1: {type: point, straight: left, diverging_speed: 40, clearance: 45, throw_time: 3}

tracks:
  west: {from: West, to: 2.tip, length: 1400}
  I: {from: 2.right, to: 1.left, length: 800}
  II: {from: 2.left, to: 1.right, length: 800, speed: 40}
  east: {from: 1.tip, to: East, length: 1400}

signals:
  A: {type: main, role: entry, track: west, at: 1100, facing: forward}
  B: {type: main, role: entry, track: east, at: 300, facing: backward}
  K1: {type: main, role: exit, track: I, at: 100, facing: backward}
  K2: {type: main, role: exit, track: II, at: 100, facing: backward}
  V1: {type: main, role: exit, track: I, at: 700, facing: forward}
  V2: {type: main, role: exit, track: II, at: 700, facing: forward}
  AEj: {type: distant, announces: A, track: west, at: 400, facing: forward}
  BEj: {type: distant, announces: B, track: east, at: 1000, facing: backward}

detectors:
  dA: {track: west, at: 1100}
  dS: {track: west, at: 1080}
  dM: {track: west, at: 700}
  d2: {track: west, at: 1370}
  dK1: {track: I, at: 100}
  dK2: {track: II, at: 100}
  dV1: {track: I, at: 700}
  dV2: {track: II, at: 700}
  d1: {track: east, at: 30}
  dB: {track: east, at: 300}

platforms:
  P1: {track: I, from: 300, to: 500}

level_crossings:
  X: {track: west, at: 1200, barriers: true, width: 6, angle: 90, gauge: 4, mode: supervised, backward_mode: rigid, strike_in: [dS]}
