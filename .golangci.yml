version: "2"

linters:
  default: standard
  enable:
    - copyloopvar
    - depguard
    - errname
    - errorlint
    - gochecknoinits
    - gocognit
    - gocritic
    - intrange
    - misspell
    - nilerr
    - nolintlint
    - revive
    - testifylint
    - unconvert
    - unparam
    - usetesting
    - wastedassign
  settings:
    errcheck:
      # Printing to a terminal has no useful recovery; writes to files are checked at Flush and Close.
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
    gocognit:
      min-complexity: 30
    nolintlint:
      require-explanation: true
      require-specific: true
    testifylint:
      # Exact equality of floats is often the very thing under test.
      disable: [float-compare]
    depguard:
      rules:
        test-only:
          files: ["!$test", "!**/internal/testenv/**", "!**/internal/casetest/**"]
          deny:
            - pkg: pgregory.net/rapid
              desc: it registers flags
            - pkg: github.com/stretchr/testify
              desc: for tests only
        # Imports point down the table of docs/architecture.md, never up.
        ode:
          files: ["${base-path}/ode/**", "!**/testdata/**", "!$test"]
          allow: [$gostd, github.com/saddleflow/saddleflow/internal]
        laplacian:
          files: ["${base-path}/laplacian/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/saddleflow/saddleflow/internal
          deny: &upward
            - pkg: github.com/saddleflow/saddleflow
              desc: imports point down
        hybrid:
          files: ["${base-path}/hybrid/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/saddleflow/saddleflow/internal
            - github.com/saddleflow/saddleflow/ode
          deny: *upward
        models:
          files: ["${base-path}/models/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/saddleflow/saddleflow/internal
            - github.com/saddleflow/saddleflow/ode
            - github.com/saddleflow/saddleflow/hybrid
            - github.com/saddleflow/saddleflow/laplacian
            - github.com/saddleflow/saddleflow/models$
            - github.com/saddleflow/saddleflow/models/cost
            - github.com/saddleflow/saddleflow/models/internal
          deny: *upward
        record:
          files: ["${base-path}/record/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/saddleflow/saddleflow/internal
          deny: *upward
        verify:
          files: ["${base-path}/verify/*.go", "!$test"]
          list-mode: lax
          allow:
            - github.com/saddleflow/saddleflow/internal
            - github.com/saddleflow/saddleflow/ode
            - github.com/saddleflow/saddleflow/hybrid
          deny: *upward
        claims:
          files: ["${base-path}/verify/claims/**", "${base-path}/internal/stated/**", "${base-path}/internal/generate/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/saddleflow/saddleflow/internal
            - github.com/saddleflow/saddleflow/ode
            - github.com/saddleflow/saddleflow/hybrid
            - github.com/saddleflow/saddleflow/laplacian
            - github.com/saddleflow/saddleflow/models
            - github.com/saddleflow/saddleflow/verify
          deny: *upward
        scenario:
          files: ["${base-path}/scenario/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/saddleflow/saddleflow/internal
            - github.com/saddleflow/saddleflow/ode
            - github.com/saddleflow/saddleflow/hybrid
            - github.com/saddleflow/saddleflow/laplacian
            - github.com/saddleflow/saddleflow/models
            - github.com/saddleflow/saddleflow/record
            - github.com/saddleflow/saddleflow/verify
          deny: *upward
        report:
          files: ["${base-path}/report/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/saddleflow/saddleflow/internal
            - github.com/saddleflow/saddleflow/laplacian
            - github.com/saddleflow/saddleflow/record
          deny: *upward
        sweep:
          files: ["${base-path}/sweep/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/saddleflow/saddleflow/internal
            - github.com/saddleflow/saddleflow/ode
            - github.com/saddleflow/saddleflow/record
            - github.com/saddleflow/saddleflow/scenario
            - github.com/saddleflow/saddleflow/verify
          deny: *upward
        tuning:
          files: ["${base-path}/internal/tuning/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/saddleflow/saddleflow/internal
            - github.com/saddleflow/saddleflow/record
          deny: *upward
        readers:
          files: ["${base-path}/internal/equations/**", "${base-path}/internal/problem/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/saddleflow/saddleflow/internal
            - github.com/saddleflow/saddleflow/ode
            - github.com/saddleflow/saddleflow/hybrid
            - github.com/saddleflow/saddleflow/laplacian
            - github.com/saddleflow/saddleflow/models
          deny: *upward
        internal:
          files: ["${base-path}/internal/**", "!**/internal/equations/**", "!**/internal/generate/**", "!**/internal/problem/**", "!**/internal/stated/**", "!**/internal/tuning/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/saddleflow/saddleflow/internal
          deny: *upward

formatters:
  enable: [gofmt, goimports]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

run:
  allow-parallel-runners: true
