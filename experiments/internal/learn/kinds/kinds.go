// Package kinds is the one list of learners.
package kinds

import (
	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/learn/batch"
	"github.com/evallab/evallab/experiments/internal/learn/fixed"
	"github.com/evallab/evallab/experiments/internal/learn/ladder"
	"github.com/evallab/evallab/experiments/internal/learn/nnue"
	"github.com/evallab/evallab/experiments/internal/learn/online"
	"github.com/evallab/evallab/experiments/internal/learn/probcut"
	"github.com/evallab/evallab/experiments/internal/learn/sibling"
	"github.com/evallab/evallab/experiments/internal/learn/spsa"
)

// All is in the order of training within a wave, and of the tables in a report.
var All = []*learn.Kind{
	online.Kind,
	batch.Kind,
	fixed.Kind,
	spsa.Kind,
	ladder.Kind,
	nnue.Kind,
	sibling.Kind,
	probcut.Kind,
}
