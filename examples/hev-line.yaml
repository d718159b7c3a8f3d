# A single HÉV line: two passing stations, a terminus, a block post and three level crossings.
#
#           Alsórét                        Malomkert                Révpart
#           _______                         _______                  ______ Z2
# City ----/-------\---- AS22 -- 26a ------/-------\---- AS52 ------/------ Z1
format: 1
name: Révpart line
rulebook: hev
speed: 80
gradient: 0

areas:
  Ar: {name: Alsórét}
  Mk: {name: Malomkert}
  Rp: {name: Révpart}

nodes:
  City: {type: line, chainage: 0+00}
  Ar/2: {type: point, area: Ar, straight: right, diverging_speed: 40, clearance: 35}
  Ar/1: {type: point, area: Ar, straight: left, diverging_speed: 40, clearance: 35}
  Mk/2: {type: point, area: Mk, straight: right, diverging_speed: 40, clearance: 35}
  Mk/1: {type: point, area: Mk, straight: left, diverging_speed: 40, clearance: 35}
  Rp/2: {type: point, area: Rp, straight: right, diverging_speed: 40, clearance: 35}
  Rp/end1: {type: buffer, area: Rp}
  Rp/end2: {type: buffer, area: Rp}

tracks:
  City-Ar: {from: City, to: Ar/2.tip, length: 1000}
  Ar/I: {from: Ar/2.right, to: Ar/1.left, length: 400, area: Ar}
  Ar/II: {from: Ar/2.left, to: Ar/1.right, length: 400, area: Ar, speed: 40}
  Ar-Mk: {from: Ar/1.tip, to: Mk/2.tip, length: 2600}
  Mk/I: {from: Mk/2.right, to: Mk/1.left, length: 400, area: Mk}
  Mk/II: {from: Mk/2.left, to: Mk/1.right, length: 400, area: Mk, speed: 40}
  Mk-Rp: {from: Mk/1.tip, to: Rp/2.tip, length: 1800}
  Rp/I: {from: Rp/2.right, to: Rp/end1, length: 320, area: Rp, speed: 40}
  Rp/II: {from: Rp/2.left, to: Rp/end2, length: 320, area: Rp, speed: 40}

signals:
  Ar/A: {type: main, role: entry, area: Ar, track: City-Ar, at: 850, facing: forward}
  Ar/K1: {type: main, role: exit, track: Ar/I, at: 90, facing: backward}
  Ar/K2: {type: main, role: exit, track: Ar/II, at: 90, facing: backward}
  Ar/V1: {type: main, role: exit, track: Ar/I, at: 310, facing: forward}
  Ar/V2: {type: main, role: exit, track: Ar/II, at: 310, facing: forward}
  Ar/B: {type: main, role: entry, area: Ar, track: Ar-Mk, at: 150, facing: backward}
  26a: {type: block, track: Ar-Mk, at: 1250, facing: forward}
  27a: {type: block, track: Ar-Mk, at: 1350, facing: backward}
  Mk/A: {type: main, role: entry, area: Mk, track: Ar-Mk, at: 2450, facing: forward}
  Mk/K1: {type: main, role: exit, track: Mk/I, at: 90, facing: backward}
  Mk/K2: {type: main, role: exit, track: Mk/II, at: 90, facing: backward}
  Mk/V1: {type: main, role: exit, track: Mk/I, at: 310, facing: forward}
  Mk/V2: {type: main, role: exit, track: Mk/II, at: 310, facing: forward}
  Mk/B: {type: main, role: entry, area: Mk, track: Mk-Rp, at: 150, facing: backward}
  Rp/A: {type: main, role: entry, area: Rp, track: Mk-Rp, at: 1650, facing: forward}
  Rp/K1: {type: main, role: exit, track: Rp/I, at: 90, facing: backward}
  Rp/K2: {type: main, role: exit, track: Rp/II, at: 90, facing: backward}
  Rp/Z1: {type: buffer_stop, track: Rp/I, at: 270, facing: forward}
  Rp/Z2: {type: buffer_stop, track: Rp/II, at: 270, facing: forward}
  Ar/AEj: {type: distant, announces: Ar/A, area: Ar, track: City-Ar, at: 350, facing: forward}
  26aEj: {type: distant, announces: 26a, track: Ar-Mk, at: 750, facing: forward}
  27aEj: {type: distant, announces: 27a, track: Ar-Mk, at: 1850, facing: backward}
  Mk/BEj: {type: distant, announces: Mk/B, area: Mk, track: Mk-Rp, at: 650, facing: backward}
  Rp/AEj: {type: distant, announces: Rp/A, area: Rp, track: Mk-Rp, at: 1150, facing: forward}

detectors:
  Ar/dA: {track: City-Ar, at: 850}
  Ar/d2: {track: City-Ar, at: 975}
  Ar/dK1: {track: Ar/I, at: 90}
  Ar/dK2: {track: Ar/II, at: 90}
  Ar/dV1: {track: Ar/I, at: 310}
  Ar/dV2: {track: Ar/II, at: 310}
  Ar/d1: {track: Ar-Mk, at: 25}
  Ar/dB: {track: Ar-Mk, at: 150}
  d26a: {track: Ar-Mk, at: 1250}
  d27a: {track: Ar-Mk, at: 1350}
  Mk/dA: {track: Ar-Mk, at: 2450}
  Mk/d2: {track: Ar-Mk, at: 2575}
  Mk/dK1: {track: Mk/I, at: 90}
  Mk/dK2: {track: Mk/II, at: 90}
  Mk/dV1: {track: Mk/I, at: 310}
  Mk/dV2: {track: Mk/II, at: 310}
  Mk/d1: {track: Mk-Rp, at: 25}
  Mk/dB: {track: Mk-Rp, at: 150}
  Rp/dA: {track: Mk-Rp, at: 1650}
  Rp/d2: {track: Mk-Rp, at: 1775}
  Rp/dK1: {track: Rp/I, at: 90}
  Rp/dK2: {track: Rp/II, at: 90}

gradients:
  down-to-the-ferry: {track: Mk-Rp, from: 1200, to: 1600, gradient: -18}

platforms:
  Ar/P1: {track: Ar/I, from: 130, to: 270}
  Ar/P2: {track: Ar/II, from: 130, to: 270}
  Mk/P1: {track: Mk/I, from: 130, to: 270}
  Mk/P2: {track: Mk/II, from: 130, to: 270}
  Rp/P1: {track: Rp/I, from: 120, to: 260}
  Rp/P2: {track: Rp/II, from: 120, to: 260}

level_crossings:
  AS22: {track: Ar-Mk, at: 800, barriers: true, width: 7, angle: 90}
  Mk/SR2: {track: Ar-Mk, at: 2520, area: Mk, type: foot, barriers: false, width: 3, angle: 90}
  AS52: {track: Mk-Rp, at: 850, barriers: true, width: 6, angle: 70}
