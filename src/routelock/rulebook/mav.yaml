# Rulebook for MÁV, the Hungarian state railway. Metres, km/h, seconds, per mille.
# To make your own: `routelock rulebook mav > mine.yaml`, edit it, and pass `--rulebook mine.yaml`.
# A value marked [own] is routelock's choice where the sources give none. Check it before use.
format: 1
name: mav

# Used where a layout is silent. Every use is listed among the findings.
defaults:
  speed: 40                  # [own]
  diverging_speed: 40
  clearance: 50              # [own] from the node to the clearance mark

detection:                   # [own]
  before_signal: 5           # a detector this near counts as the signal's own
  beyond_signal: 50
  past_clearance_mark: 4.2   # where an assumed detector goes on a siding

# The signal types that start and end routes. No route runs past a signal listed under `ends`.
routes:
  train:
    starts: [main, combined, block, virtual]
    ends: [main, combined, block, virtual, buffer_stop]
  shunt:
    starts: [shunting, combined]
    ends: [shunting, combined, main, block, buffer_stop, shunt_limit]
  shunting_speed: 40

composites:
  end_at: [entry, block]     # roles and types of signal that a composite does not pass
  most_parts: 4              # [own]

ranking:
  method: stepwise           # or global
  order: [time, exclusions]  # criteria 2 and 3, after the lowest speed
  time_tolerance: 1          # [own] running times this close count as equal
  weights:                   # what an excluded variant counts for
    straight: 1              # one that takes no diverging leg
    shunting: 1
    shared_length: false     # true: weigh each by the length of the sections shared
  exclusions_for_composites: false     # use criterion 3 on branches that hold a main signal
  shunting_detours_need_buttons: false # true: no shunting default over a train's detour branch

flank:
  search_limit: 10000        # [own] past this distance the flank counts as open
  signals: [main, combined, shunting, block]   # the types that can guard a flank
  look_past_near_signals: false
  # [own] A guard point's own section is not checked vacant if it reaches no further than this
  # towards the route. Otherwise a train on the parallel track would drop the signal.
  guard_section_length: 200

# The distance before a signal over which its gradient is measured.
braking_distances:
  - {distance: 1000}         # [own] for every speed

overlaps:
  method: optimal            # routes, distance, staged or optimal
  locks_points: true
  most_directions:           # for each signal; none here. SIMIS IS allows 4, Elektra 2
  short_form:                # route or distance, if the interlocking knows only one form
  long_form:
  gradient_beyond_signal: false   # true: the fall within the overlap counts too
  # The fall is that of the steepest piece of any approach [own].
  # In each table, the first row whose conditions hold gives the length.
  short:
    - {fall_up_to: 10, length: 50}
    - {length: 300}
  long:                      # for poor sight or adhesion
    - {length: 300}
  shunt:
    - {fall_up_to: 2.5, usable_at_least: 300, unless_demanded: true, length: 0}
    - {fall_up_to: 2.5, length: 50}
    - {usable_at_least: 500, length: 50}
    - {length: 100}
  shunt_approach: 300        # the distance over which a shunting move's gradient is measured
  work_limit: 10             # [own] for `optimal`, in the solver's deterministic seconds

# The sources give no MÁV figures for these, so their tables are not written. The `hev` rulebook
# explains the settings.
aspects:
run_on:
destination_release:
