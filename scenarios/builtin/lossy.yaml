name: lossy
description: Delivery, latency and energy on a shadowed field, under TDMA and CSMA
repetitions: 10
topology:
  kind: geometric
  nodes: 100
  field: [150, 150]
  range: 60
  sink: corner
  link_cost: etx          # keeps plans off the links that shadowing has spoilt
sources: all
strategies: [spt, steiner, matching]
functions: [constant, sqrt, linear]
simulation:
  rounds: 10
  period: 10s
  jitter: 50ms
  radio: {kind: telosb, startup: 183us}
  channel: {kind: log-distance, shadowing_db: 4}
sweep:
  simulation.mac: [tdma, csma]
