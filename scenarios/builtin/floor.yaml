# `aggsim reproduce floor` takes its fields and grids from here, and adds the
# floor under every plan's worst ratio. Run as a scenario, it certifies minimax.
name: floor
description: How low the worst ratio of one tree can be, against k (Goel and Estrin's open question)
repetitions: 3
topology: {kind: geometric, nodes: 225, sink: corner, link_cost: distance}
sources: {kind: random}
strategies: [minimax]
functions: [constant]
certify: true
simulate: false
sweep:
  topology.kind: [geometric, grid]
  sources.count: [2, 4, 8, 16, 32, 64]
figures:
  - {x: sources.count, y: worst_ratio_at_most, panels: topology.kind, log_x: true}
