# Rulebook for the Budapest suburban lines (HÉV), after guideline VME-95-01/NE-2022/1 v2.0.
# Metres, km/h, seconds, per mille. `routelock rulebook mav` explains every setting.
# A value marked [own] is routelock's choice where the guideline gives none. Check it before use.
format: 1
name: hev

defaults:
  speed: 40                  # [own]
  diverging_speed: 40
  clearance: 50              # [own]

detection:
  before_signal: 1           # 4.4.47-K
  beyond_signal: 50
  past_clearance_mark: 4.2   # 4.4.45-K

routes:                      # 4.6.7-K to 4.6.9-K
  train:
    starts: [main, combined, block, virtual]
    ends: [main, combined, block, virtual, buffer_stop]
  shunt:
    starts: [shunting, combined]
    ends: [shunting, combined, main, block, buffer_stop, shunt_limit]
  shunting_speed: 40

composites:
  end_at: [entry]            # 4.6.10-K: through the blocks, up to the next entry signal
  most_parts: 6              # [own]

ranking:                     # [own] as for MÁV
  method: stepwise
  order: [time, exclusions]
  time_tolerance: 1
  weights: {straight: 1, shunting: 1, shared_length: false}
  exclusions_for_composites: false
  shunting_detours_need_buttons: false

flank:
  search_limit: 10000        # [own]
  signals: [main, combined, shunting, block]   # 4.6.55-V3
  look_past_near_signals: true                 # 4.6.55-V4
  guard_section_length: 200  # [own]

braking_distances:           # §3.3.1
  - {up_to_speed: 60, distance: 300}
  - {up_to_speed: 80, distance: 500}
  - {distance: 700}

overlaps:
  method: distance
  locks_points: false        # 4.6.46-K
  gradient_beyond_signal: true    # [own] the guideline does not say where to measure
  # 4.6.54-K. Between two columns the steeper one counts [own]; past 40 there is no value.
  short: &table
    - {fall_up_to: 10, length: 50}
    - {fall_up_to: 15, length: 53}
    - {fall_up_to: 20, length: 56}
    - {fall_up_to: 25, length: 60}
    - {fall_up_to: 30, length: 64}
    - {fall_up_to: 35, length: 69}
    - {fall_up_to: 40, length: 75}
  long:                      # there is no long mode: the short overlaps serve in both
  shunt: *table
  shunt_approach: 300        # [own]
  work_limit: 10             # [own]

aspects:                     # 4.5.23-K to 4.5.44-K
  announce_full: green       # the upper lamp, which announces the next signal
  announce_stop: yellow
  steps:                     # the reduced speeds; one with no `announce` is announced as the next lower
    - {speed: 80, lamps: yellow and a green bar, announce: flashing green}
    - {speed: 60, lamps: yellow and a yellow bar}
    - {speed: 40, lamps: yellow, announce: flashing yellow}
  continuity: 2.5            # times the general braking distance: the farthest signal announced
  distant_margin: 200        # a distant stands at the general braking distance, or this much more
  braking:                   # Annex 1, service braking
    deceleration: 1.0
    reaction_time: 1
    gravity: 9.81            # [own] with rounding up, this reproduces the annex's table
  requirements:              # the ids that findings cite
    {speed: 4.5.24-K, braking: 4.5.80-K, announcement: 4.5.84-K, distant: 4.5.85-K}

run_on:                      # 4.3.63-K: as far as a vehicle runs while a point is thrown
  speed: 25
  least: 18
  throw_time: 6              # [own] for a point that gives none: the longer mean time of 4.3.38

destination_release:         # 4.6.66-K, by the track from the last point's section to the signal
  - {up_to: 150, seconds: 30}
  - {up_to: 200, seconds: 45}
  - {up_to: 250, seconds: 60}
  - {up_to: 300, seconds: 75}
  - {seconds: 90}
