name: stack
description: What a good aggregation tree saves over RPL and CTP on radios that sleep, and what it costs
repetitions: 10
topology:
  kind: geometric
  nodes: 100
  field: [200, 200]
  range: 50
  sink: corner
  link_cost: etx
sources: {kind: random, count: 32}
strategies:               # header_bytes: 0 gives all the same header, the one below
  - {kind: rpl, header_bytes: 0}
  - {kind: rpl, header_bytes: 0, merge: false, label: rpl-unmerged}
  - {kind: ctp, header_bytes: 0}
  - {kind: rpl, header_bytes: 0, objective: aggregation, label: rpl-aggregation}
  - spt                   # planned, with no routing traffic at all
  - minimax
functions: [sqrt]
certify: true
simulation:
  warmup: 15m
  rounds: 20
  period: 60s
  jitter: 10s
  reading_bytes: 16
  header_bytes: 8
  radio: {kind: telosb, startup: 183us}
  channel: log-distance
sweep:
  simulation.mac:
    - lpl
    - {label: tsch, value: {kind: tsch, schedule: orchestra, backoff: receiver-cells}}
