package shogi

import (
	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/shogi/internal/kingpiece"
	"github.com/evallab/evallab/game/shogi/internal/line"
	"github.com/evallab/evallab/internal/nn/nnue"
	"github.com/evallab/evallab/internal/search/tactical"
)

// searchable makes a feature set a [tactical.Compiler].
type searchable struct{}

// CompileTactical updates an NNUE move by move, and asks any other model's evaluator.
func (searchable) CompileTactical(m *eval.Model) func() tactical.Position {
	inCentipawns := eval.Sigmoid{Slope: 1.0 / eval.CentipawnsALogit}
	if m.NNUE != nil && m.Features.Size() == kingpiece.Size && m.Sigmoids[0] == inCentipawns {
		network, scale := nnue.Compile(kingpiece.Size, m.Weights), int32(m.NNUE.Scale)
		return func() tactical.Position { return &nnueLine{accumulators: line.NewAccumulators(network), scale: scale} }
	}
	evaluations := tactical.Evaluations(m)
	return func() tactical.Position { return &evaluatorLine{evaluate: evaluations()} }
}

// ownLine is a line with the position that it changes.
type ownLine struct {
	line.Line
	position position
}

func (l *ownLine) Reset(p game.Position) tactical.Node {
	l.position.rules.CopyFrom(&p.(*position).rules)
	l.position.firstPly = p.(*position).firstPly
	return l.Start(&l.position.rules)
}

type evaluatorLine struct {
	ownLine
	evaluate func(game.Position) tactical.Score
}

func (l *evaluatorLine) Evaluate() tactical.Score { return l.evaluate(&l.position) }

type nnueLine struct {
	ownLine
	accumulators *line.Accumulators
	scale        int32
}

func (l *nnueLine) Reset(p game.Position) tactical.Node {
	root := l.ownLine.Reset(p)
	l.accumulators.Refresh(&l.Line)
	return root
}

func (l *nnueLine) Evaluate() tactical.Score {
	return max(-tactical.MaxEvaluation, min(tactical.MaxEvaluation, l.accumulators.Output(&l.Line)/l.scale))
}
