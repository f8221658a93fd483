version: "2"
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - gocritic
    - misspell
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usestdlibvars
  settings:
    misspell:
      mode: restricted
    depguard:
      rules:
        charm-stays-in-ui:
          files: ["!**/ui/**", "!$test", "!**/internal/testutil/termtest/**"]
          deny:
            - pkg: github.com/charmbracelet
              desc: only ui draws
        public-packages-stand-alone:
          files: ["**/capture/*.go"]
          deny:
            - pkg: github.com/hookeye/hookeye/internal
              desc: capture imports nothing of ours
  exclusions:
    presets: [std-error-handling]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
formatters:
  enable: [gofmt]
