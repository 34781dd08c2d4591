name: ceiling
description: The first death under four protocols, against the latest that any protocol can have
repetitions: 3
sources: all
strategies:
  - leach
  - pegasis
  - {kind: pedap, power_aware: true, label: pedap-pa}
  - max-lifetime
functions: [constant]
certify: true
simulation: {rounds: until-first-death, period: 10m, reading_bytes: 250, battery_j: 0.5}
sweep:
  topology:
    - {label: "50 m, distant sink", nodes: 100, range: unlimited, field: [50, 50], sink: [25, 150]}
    - {label: "100 m, central sink", nodes: 100, range: unlimited, field: [100, 100], sink: [50, 50]}
    - {label: "100 m, distant sink", nodes: 100, range: unlimited, field: [100, 100], sink: [50, 175]}
