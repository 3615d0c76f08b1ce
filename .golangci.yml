version: "2"

run:
  build-tags: [slurm, platforms]

linters:
  default: standard
  enable:
    - copyloopvar
    - errorlint
    - exhaustive
    - forbidigo
    - gocognit
    - gocritic
    - intrange
    - misspell
    - modernize
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usetesting
    - wastedassign
  settings:
    exhaustive:
      default-signifies-exhaustive: true
    forbidigo:
      analyze-types: true
      forbid:
        - pattern: ^(math\.(A?(sin|cos|tan)h?|Sin(cos|h)?|Cosh?|Tanh?|Atan2|Cbrt|Erf.*|Exp.*|Log(2|10|1p)?|Pow|Hypot|L?[gG]amma|[JY][01n])|rand\.(Rand\.)?(Norm|Exp)Float64|floats\.(Sum|Dot|AddScaled.*|Norm|Distance|CumSum|LogSumExp)|(stat|distuv|mat)\..*)$
          msg: its last bits differ between machines; use internal/compute/strictmath or internal/arena/stats
    gocognit:
      min-complexity: 30
    staticcheck:
      dot-import-whitelist:
        - github.com/evallab/evallab/internal/compute/neon
        - github.com/mmcloughlin/avo/build
        - github.com/mmcloughlin/avo/operand
  exclusions:
    rules:
      # Tests compare with the libraries, and the marks on a plot's axis are no result.
      - path: _test\.go|/strictmath/|internal/report/ticks\.go
        linters: [forbidigo]
      # avo and neon are meant to be imported with a dot, so that generators read as assembly.
      - path: /gen/
        linters: [revive]
        text: dot-imports

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/evallab/evallab]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
