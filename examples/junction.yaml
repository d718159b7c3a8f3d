# A junction on a double line, with a branch, a goods siding and a headshunt.
#
#                                  ____<K4__________V4>____ 7 ______ <D __ Branch
#                                 /                        /
# WestUp ---- B> --- 2 ---- 8 -- 10 ---<K3----------V3>-- 9 -- 3 ----- <C -- EastUp
#                     \    /                                  /
# WestDown -- A> ------ 4-6 ---- 12 ---<K2----------V2>---- 5 -- 1 --- <E -- EastDown
#                                  \                            /
#                    Headshunt ---- 14 -<K1---------V1>---------
#                                    (slip) \__ KS2 __ goods __ Goods
format: 1
name: Kőhalom junction
rulebook: mav
speed: 120
gradient: 0

nodes:
  WestUp: {type: line}
  WestDown: {type: line}
  EastUp: {type: line}
  EastDown: {type: line}
  Branch: {type: line}
  Headshunt: {type: buffer}
  Goods: {type: buffer}
  2: {type: point, straight: left, diverging_speed: 80, clearance: 50}
  4: {type: point, straight: left, diverging_speed: 80, clearance: 50}
  6: {type: point, straight: right, diverging_speed: 40, clearance: 40}
  8: {type: point, straight: right, diverging_speed: 40, clearance: 40}
  10: {type: point, straight: right, diverging_speed: 40, clearance: 40}
  12: {type: point, straight: left, diverging_speed: 40, clearance: 40}
  14: {type: double_slip, diverging_speed: 40, clearance: 35}
  9: {type: point, straight: right, diverging_speed: 40, clearance: 40}
  7: {type: point, straight: right, diverging_speed: 40, clearance: 40}
  5: {type: point, straight: right, diverging_speed: 40, clearance: 40}
  3: {type: point, straight: right, diverging_speed: 40, clearance: 40}
  1: {type: point, straight: right, diverging_speed: 40, clearance: 40}

tracks:
  up-west: {from: WestUp, to: 2.tip, length: 1500}
  up-2-8: {from: 2.left, to: 8.right, length: 260}
  up-8-10: {from: 8.tip, to: 10.tip, length: 50}
  III: {from: 10.right, to: 9.tip, length: 900}
  up-9-3: {from: 9.right, to: 3.right, length: 130}
  up-east: {from: 3.tip, to: EastUp, length: 1500}
  down-west: {from: WestDown, to: 4.left, length: 1620}
  down-4-6: {from: 4.tip, to: 6.tip, length: 50}
  down-6-12: {from: 6.right, to: 12.tip, length: 140}
  II: {from: 12.left, to: 5.tip, length: 940}
  down-5-1: {from: 5.right, to: 1.right, length: 120}
  down-east: {from: 1.tip, to: EastDown, length: 1470}
  x2-4: {from: 2.right, to: 4.right, length: 120}
  x6-8: {from: 6.left, to: 8.left, length: 90}
  x5-3: {from: 5.left, to: 3.left, length: 90}
  x9-7: {from: 9.left, to: 7.left, length: 90}
  IV: {from: 10.left, to: 7.right, length: 990, speed: 40}
  branch: {from: 7.tip, to: Branch, length: 1500, speed: 60}
  x12-14: {from: 12.right, to: 14.a1, length: 90}
  headshunt: {from: Headshunt, to: 14.a2, length: 320, speed: 40, shunting_only: true}
  I: {from: 14.b2, to: 1.left, length: 970, speed: 40}
  goods: {from: 14.b1, to: Goods, length: 400, speed: 20, shunting_only: true}

signals:
  A: {type: main, role: entry, track: down-west, at: 1200, facing: forward}
  B: {type: main, role: entry, track: up-west, at: 1200, facing: forward}
  C: {type: main, role: entry, track: up-east, at: 300, facing: backward}
  E: {type: main, role: entry, track: down-east, at: 270, facing: backward}
  D: {type: main, role: entry, track: branch, at: 300, facing: backward}
  K1: {type: combined, role: exit, track: I, at: 90, facing: backward}
  K2: {type: combined, role: exit, track: II, at: 100, facing: backward}
  K3: {type: combined, role: exit, track: III, at: 100, facing: backward}
  K4: {type: main, role: exit, track: IV, at: 100, facing: backward}
  V1: {type: main, role: exit, track: I, at: 850, facing: forward}
  V2: {type: main, role: exit, track: II, at: 850, facing: forward}
  V3: {type: main, role: exit, track: III, at: 850, facing: forward}
  V4: {type: main, role: exit, track: IV, at: 850, facing: forward}
  T2: {type: shunting, track: headshunt, at: 270, facing: forward}
  T4: {type: shunting, track: goods, at: 60, facing: backward}
  2E: {type: shunting, track: up-west, at: 1470, facing: forward}
  4B: {type: shunting, track: down-west, at: 1550, facing: forward}
  TH2: {type: shunt_limit, track: up-west, at: 1260, facing: backward}
  TH4: {type: shunt_limit, track: down-west, at: 1260, facing: backward}

derailers:
  KS2: {track: goods, at: 50, facing: backward}

detectors:
  dA: {track: down-west, at: 1200}
  dB: {track: up-west, at: 1200}
  dC: {track: up-east, at: 300}
  dD: {track: branch, at: 300}
  dE: {track: down-east, at: 270}
  d2E: {track: up-west, at: 1470}
  d4B: {track: down-west, at: 1550}
  d2-8: {track: up-2-8, at: 130}
  d8-10: {track: up-8-10, at: 25}
  d4-6: {track: down-4-6, at: 25}
  d6-12: {track: down-6-12, at: 90}
  dx2-4: {track: x2-4, at: 60}
  dx6-8: {track: x6-8, at: 45}
  dx5-3: {track: x5-3, at: 45}
  dx9-7: {track: x9-7, at: 45}
  dx12-14: {track: x12-14, at: 48}
  dK1: {track: I, at: 90}
  dK2: {track: II, at: 100}
  dK3: {track: III, at: 100}
  dK4: {track: IV, at: 100}
  dV1: {track: I, at: 850}
  dV2: {track: II, at: 850}
  dV3: {track: III, at: 850}
  dV4: {track: IV, at: 850}
  dT2: {track: headshunt, at: 270}
  dT4: {track: goods, at: 60}
  d9-3: {track: up-9-3, at: 65}
  d5-1: {track: down-5-1, at: 60}
  d3: {track: up-east, at: 30}
  d1: {track: down-east, at: 30}
  d7: {track: branch, at: 30}

gradients:
  branch-climb: {track: branch, from: 500, gradient: 12}

platforms:
  P2: {track: II, from: 300, to: 600}
  P3: {track: III, from: 300, to: 600}
  P4: {track: IV, from: 300, to: 500}
