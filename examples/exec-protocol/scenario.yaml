# A protocol written in Python, beside LEACH and the proven ceiling:
#   aggsim run examples/exec-protocol/scenario.yaml --allow-exec
name: energy-leach
repetitions: 5
topology: {kind: geometric, nodes: 100, field: [100, 100], range: unlimited, sink: [50, 175]}
sources: all
strategies:
  - leach
  - {kind: exec-protocol, label: energy-leach, command: [python3, energy_leach.py, "0.05"]}
functions: [constant]
certify: true
simulation: {rounds: until-dead, period: 10m, reading_bytes: 250, battery_j: 0.5}
