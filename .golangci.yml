version: "2"
linters:
  default: standard
  enable: [bodyclose, copyloopvar, depguard, errorlint, gocritic, misspell, nilerr, nolintlint, revive, unconvert, unparam, usetesting]
  settings:
    errcheck:
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
    depguard:
      rules:
        algo:
          files: ["**/algo/*.go", "!$test"]
          deny:
            - {pkg: github.com/kithdb/kith/store, desc: algo knows no storage}
            - {pkg: github.com/kithdb/kith/plugin, desc: plugin imports algo}
            - {pkg: github.com/kithdb/kith/query, desc: imports point one way}
            - {pkg: github.com/kithdb/kith$, desc: imports point one way}
        store:
          files: ["**/store/**", "**/internal/paged/**", "!$test"]
          deny:
            - {pkg: github.com/kithdb/kith/algo, desc: store knows no algorithm}
            - {pkg: github.com/kithdb/kith/plugin, desc: store knows no algorithm}
            - {pkg: github.com/kithdb/kith/query, desc: query imports store}
            - {pkg: github.com/kithdb/kith$, desc: imports point one way}
        plugin:
          files: ["**/plugin/**", "!**/examples/**", "!$test"]
          deny:
            - {pkg: github.com/kithdb/kith/store, desc: plugin imports only algo}
            - {pkg: github.com/kithdb/kith/query, desc: query imports plugin}
            - {pkg: github.com/kithdb/kith$, desc: imports point one way}
        query:
          files: ["**/query/**", "!$test"]
          deny:
            - {pkg: github.com/kithdb/kith$, desc: kith imports query}
        commands:
          files: ["!**/cmd/**", "!**/examples/**", "!**/bench/**", "!$test"]
          deny:
            - {pkg: github.com/kithdb/kith/cmd, desc: nothing imports the command line}
            - {pkg: github.com/urfave/cli, desc: embedding programs do not link the command line}
        badger:
          files: ["!**/store/badgerkv/**", "!**/examples/**", "!$test"]
          deny:
            - {pkg: github.com/dgraph-io/badger, desc: only store/badgerkv imports Badger}
        pgx:
          files: ["!**/store/pgkv/**", "!**/internal/pgtest/**", "!$test"]
          deny:
            - {pkg: github.com/jackc/pgx, desc: only store/pgkv imports pgx}
formatters:
  enable: [gofmt, goimports]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
run:
  allow-parallel-runners: true
