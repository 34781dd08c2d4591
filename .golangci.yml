version: "2"
run:
  timeout: 20m
linters:
  default: standard
  enable:
    - depguard
    - errorlint
    - gocritic
    - nilerr
    - revive
    - unconvert
    - unparam
    - usetesting
  settings:
    # Imports point down the lists in docs/architecture.md. Each rule denies the whole project, or all the
    # simulator's layers, and then allows what lies below. Tests may import from above.
    depguard:
      rules:
        plots:
          list-mode: lax
          files: ["${config-path}/plots/**", "!$test"]
          allow:
            - github.com/aggsim/aggsim/plots
            - github.com/aggsim/aggsim/experiment
            - github.com/aggsim/aggsim/scenarios
            - github.com/aggsim/aggsim/sim
            - github.com/aggsim/aggsim/routing
            - github.com/aggsim/aggsim/aggregation
            - github.com/aggsim/aggsim/topology
            - github.com/aggsim/aggsim/internal
          deny: [{pkg: github.com/aggsim/aggsim/, desc: see docs/architecture.md}]
        experiment:
          list-mode: lax
          files: ["${config-path}/experiment/**", "!$test"]
          allow:
            - github.com/aggsim/aggsim/experiment
            - github.com/aggsim/aggsim/scenarios
            - github.com/aggsim/aggsim/sim
            - github.com/aggsim/aggsim/routing
            - github.com/aggsim/aggsim/aggregation
            - github.com/aggsim/aggsim/topology
            - github.com/aggsim/aggsim/internal
          deny: [{pkg: github.com/aggsim/aggsim/, desc: see docs/architecture.md}]
        scenarios:
          list-mode: lax
          files: ["${config-path}/scenarios/**", "!$test"]
          allow:
            - github.com/aggsim/aggsim/scenarios
            - github.com/aggsim/aggsim/sim
            - github.com/aggsim/aggsim/routing
            - github.com/aggsim/aggsim/aggregation
            - github.com/aggsim/aggsim/topology
            - github.com/aggsim/aggsim/internal
          deny: [{pkg: github.com/aggsim/aggsim/, desc: see docs/architecture.md}]
        sim:
          list-mode: lax
          files: ["${config-path}/sim/**", "!$test"]
          allow:
            - github.com/aggsim/aggsim/sim
            - github.com/aggsim/aggsim/routing
            - github.com/aggsim/aggsim/aggregation
            - github.com/aggsim/aggsim/topology
            - github.com/aggsim/aggsim/internal
          deny: [{pkg: github.com/aggsim/aggsim/, desc: see docs/architecture.md}]
        routing:
          list-mode: lax
          files: ["${config-path}/routing/**", "!$test"]
          allow:
            - github.com/aggsim/aggsim/routing
            - github.com/aggsim/aggsim/aggregation
            - github.com/aggsim/aggsim/topology
            - github.com/aggsim/aggsim/internal
          deny: [{pkg: github.com/aggsim/aggsim/, desc: see docs/architecture.md}]
        aggregation:
          list-mode: lax
          files: ["${config-path}/aggregation/**", "!$test"]
          allow:
            - github.com/aggsim/aggsim/aggregation
            - github.com/aggsim/aggsim/topology
            - github.com/aggsim/aggsim/internal
          deny: [{pkg: github.com/aggsim/aggsim/, desc: see docs/architecture.md}]
        topology:
          list-mode: lax
          files: ["${config-path}/topology/**", "!$test"]
          allow:
            - github.com/aggsim/aggsim/topology
            - github.com/aggsim/aggsim/internal
          deny: [{pkg: github.com/aggsim/aggsim/, desc: see docs/architecture.md}]
        protocols:
          list-mode: lax
          files: ["**/sim/internal/agent/*/**", "!**/sim/internal/agent/planned/**", "!**/sim/internal/agent/distributed/**", "!**/sim/internal/agent/agenttest/**", "!$test"]
          allow:
            - github.com/aggsim/aggsim/sim/internal/agent$
            - github.com/aggsim/aggsim/sim/objective
            - github.com/aggsim/aggsim/internal/formula
            - github.com/aggsim/aggsim/sim/internal/pool
          deny: [{pkg: github.com/aggsim/aggsim/, desc: see docs/architecture.md}]
        agent:
          list-mode: lax
          files: ["**/sim/internal/agent/*.go", "!$test"]
          allow:
            - github.com/aggsim/aggsim/sim/internal/collection
            - github.com/aggsim/aggsim/sim/internal/kernel
            - github.com/aggsim/aggsim/sim/internal/metrics
            - github.com/aggsim/aggsim/sim/internal/phy
            - github.com/aggsim/aggsim/sim/internal/pool
          deny: [{pkg: github.com/aggsim/aggsim/sim, desc: see docs/architecture.md}]
        stack:
          list-mode: lax
          files: ["**/sim/internal/stack/**", "!$test"]
          allow:
            - github.com/aggsim/aggsim/sim/internal/collection
            - github.com/aggsim/aggsim/sim/internal/mac
            - github.com/aggsim/aggsim/sim/internal/phy
            - github.com/aggsim/aggsim/sim/internal/energy
            - github.com/aggsim/aggsim/sim/internal/kernel
            - github.com/aggsim/aggsim/sim/internal/metrics
            - github.com/aggsim/aggsim/sim/internal/trace
            - github.com/aggsim/aggsim/sim/internal/pool
          deny: [{pkg: github.com/aggsim/aggsim/sim, desc: see docs/architecture.md}]
        collection:
          list-mode: lax
          files: ["**/sim/internal/collection/**", "!$test"]
          allow:
            - github.com/aggsim/aggsim/sim/internal/collection
            - github.com/aggsim/aggsim/sim/internal/mac$
            - github.com/aggsim/aggsim/sim/internal/energy
            - github.com/aggsim/aggsim/sim/internal/kernel
            - github.com/aggsim/aggsim/sim/internal/metrics
            - github.com/aggsim/aggsim/sim/internal/trace
            - github.com/aggsim/aggsim/sim/internal/pool
          deny: [{pkg: github.com/aggsim/aggsim/sim, desc: see docs/architecture.md}]
        mac:
          list-mode: lax
          files: ["**/sim/internal/mac/**", "!$test"]
          allow:
            - github.com/aggsim/aggsim/sim/internal/schedule
            - github.com/aggsim/aggsim/sim/internal/mac
            - github.com/aggsim/aggsim/sim/internal/phy
            - github.com/aggsim/aggsim/sim/internal/energy
            - github.com/aggsim/aggsim/sim/internal/kernel
            - github.com/aggsim/aggsim/sim/internal/metrics
            - github.com/aggsim/aggsim/sim/internal/trace
            - github.com/aggsim/aggsim/sim/internal/pool
          deny: [{pkg: github.com/aggsim/aggsim/sim, desc: see docs/architecture.md}]
        phy:
          list-mode: lax
          files: ["**/sim/internal/phy/**", "!$test"]
          allow:
            - github.com/aggsim/aggsim/sim/internal/phy
            - github.com/aggsim/aggsim/sim/internal/kernel
            - github.com/aggsim/aggsim/sim/internal/metrics
            - github.com/aggsim/aggsim/sim/internal/trace
            - github.com/aggsim/aggsim/sim/internal/pool
          deny: [{pkg: github.com/aggsim/aggsim/sim, desc: see docs/architecture.md}]
        energy:
          list-mode: lax
          files: ["**/sim/internal/energy/**", "!$test"]
          allow:
            - github.com/aggsim/aggsim/sim/internal/energy
            - github.com/aggsim/aggsim/sim/internal/kernel
            - github.com/aggsim/aggsim/sim/internal/metrics
            - github.com/aggsim/aggsim/sim/internal/trace
            - github.com/aggsim/aggsim/sim/internal/pool
          deny: [{pkg: github.com/aggsim/aggsim/sim, desc: see docs/architecture.md}]
        kernel:
          list-mode: lax
          files: ["**/sim/internal/kernel/**", "**/sim/internal/metrics/**", "**/sim/internal/trace/**", "**/sim/internal/pool/**", "!$test"]
          allow:
            - github.com/aggsim/aggsim/sim/internal/kernel
            - github.com/aggsim/aggsim/sim/internal/metrics
          deny: [{pkg: github.com/aggsim/aggsim/sim, desc: see docs/architecture.md}]
  exclusions:
    presets:
      - std-error-handling
formatters:
  enable:
    - gofmt
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
