# Every key has a default, so delete what you do not need.
# Check this file with `aggsim validate`, and run it with `aggsim run`.
description: A commented scenario to start from
seed: 1
repetitions: 10          # networks at each point of the sweep

topology:
  kind: geometric        # geometric | grid | clusters | file (with path, relative to this file)
  nodes: 200
  field: [200, 200]      # metres
  range: 40              # metres, or unlimited; or give degree: 12
  sink: corner           # corner | center | random | a node's id | [x, y], which adds a node there
  link_cost: energy      # energy | distance | hops | etx | given

sources: {kind: random, count: 32}     # all | random | event | list | file

# `aggsim list` shows every strategy and function, with its options.
strategies: [spt, steiner, matching, frt, {kind: last, stretch: 2}]
functions: [constant, log, sqrt, linear, min(8)]
certify: false           # true proves how near each tree is to the optimum

simulation:
  rounds: 10             # or until-dead
  period: 1s
  reading_bytes: 32
  header_bytes: 0
  radio: first-order     # unit | first-order | two-ray | cc2650 | telosb | nrf52840 | cc2420 | custom
  mac: ideal             # ideal | tdma | csma | lpl | tsch
  channel: disk          # disk | log-distance | measured
  battery_j: unlimited

# Any key can be swept, by a list or by a range; every combination is run.
# sweep:
#   topology.nodes: [100, 200, 400]
#   strategies.last.stretch: {from: 1.5, to: 3, step: 0.5}
