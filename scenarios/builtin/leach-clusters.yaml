# The set-up is second-hand, from a reader's notes on the paper. The radio's
# constants are the paper's as we recall them, and set-up traffic is free.
name: leach-clusters
description: The energy of a round against the number of clusters (Heinzelman et al., 2002)
repetitions: 20
topology: {kind: geometric, nodes: 100, field: [100, 100], range: unlimited, sink: [50, 175]}
sources: all
strategies: [leach]
functions: [constant]
simulation: {rounds: 100, reading_bytes: 500, header_bytes: 25, radio: two-ray}
sweep:
  strategies.leach.head_probability: [0.01, 0.02, 0.03, 0.04, 0.05, 0.06, 0.07, 0.08, 0.09, 0.1, 0.11]
