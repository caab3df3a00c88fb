version: "2"
run:
  tests: true
linters:
  default: standard
  enable:
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - makezero
    - nolintlint
    - unconvert
    - wastedassign
  settings:
    depguard:
      rules:
        base:
          list-mode: lax
          files: ["**/internal/base/**", "!$test"]
          allow: [fuzzyrt/internal/base]
          deny: [{pkg: fuzzyrt/internal, desc: see the wings in ARCHITECTURE.md}]
        format:
          list-mode: lax
          files: ["**/internal/format/**", "!$test"]
          allow: [fuzzyrt/internal/base, fuzzyrt/internal/format]
          deny: [{pkg: fuzzyrt/internal, desc: see the wings in ARCHITECTURE.md}]
        goal:
          list-mode: lax
          files: ["**/internal/goal/**", "!$test"]
          allow: [fuzzyrt/internal/base, fuzzyrt/internal/format/sheet, fuzzyrt/internal/format/textfile, fuzzyrt/internal/goal]
          deny: [{pkg: fuzzyrt/internal, desc: see the wings in ARCHITECTURE.md}]
        source:
          list-mode: lax
          files: ["**/internal/source/**", "!$test"]
          allow: [fuzzyrt/internal/base, fuzzyrt/internal/format, fuzzyrt/internal/goal, fuzzyrt/internal/source]
          deny: [{pkg: fuzzyrt/internal, desc: see the wings in ARCHITECTURE.md}]
        solver:
          list-mode: lax
          files: ["**/internal/solver/**", "!$test"]
          allow: [fuzzyrt/internal/base, fuzzyrt/internal/goal/fuzzy, fuzzyrt/internal/solver]
          deny: [{pkg: fuzzyrt/internal, desc: see the wings in ARCHITECTURE.md}]
        plan:
          list-mode: lax
          files: ["**/internal/plan/**", "!$test"]
          allow: [fuzzyrt/internal/base, fuzzyrt/internal/format, fuzzyrt/internal/goal, fuzzyrt/internal/source, fuzzyrt/internal/solver, fuzzyrt/internal/plan]
          deny: [{pkg: fuzzyrt/internal, desc: see the wings in ARCHITECTURE.md}]
        case:
          list-mode: lax
          files: ["**/internal/source/dataset/**", "!$test"]
          allow: [fuzzyrt/internal/base, fuzzyrt/internal/goal/dvh]
          deny: [{pkg: fuzzyrt/internal, desc: see the wings in ARCHITECTURE.md}]
        libraries:
          list-mode: lax
          files: ["**/kernels/**", "**/blas/**", "**/cholmod/**", "!$test"]
          allow: [fuzzyrt/internal/base, fuzzyrt/internal/solver/layout]
          deny: [{pkg: fuzzyrt/internal, desc: see the wings in ARCHITECTURE.md}]
  exclusions:
    presets:
      - std-error-handling
formatters:
  enable:
    - gofmt
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
