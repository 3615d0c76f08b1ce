module github.com/evallab/evallab

go 1.26.0

require (
	github.com/agnivade/levenshtein v1.2.2
	golang.org/x/sync v0.25.0
	golang.org/x/sys v0.51.0
	golang.org/x/text v0.44.0
	gonum.org/v1/gonum v0.17.0
)
