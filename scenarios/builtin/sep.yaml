# The set-up is that of the authors' MATLAB code, with a fifth of the nodes
# advanced in place of a tenth. Set-up traffic is free.
name: sep
description: Lifetime under SEP and LEACH when some nodes have more energy (Smaragdakis et al., 2004)
repetitions: 10
topology: {kind: geometric, nodes: 100, field: [100, 100], range: unlimited, sink: [50, 50]}
sources: all
strategies:
  - {kind: leach, head_probability: 0.1}
  - {kind: sep, head_probability: 0.1}
  - {kind: deec, head_probability: 0.1}
functions: [constant]
simulation: {rounds: until-dead, reading_bytes: 500, radio: two-ray, battery_j: 0.5, batteries: {advanced_share: 0.2}}
output: {nodes: true}
sweep:
  simulation.batteries.advanced_extra: [1, 3]
