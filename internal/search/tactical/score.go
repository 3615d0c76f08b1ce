package tactical

import (
	"math"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/search"
)

// Score is a value for the side to move, in centipawns.
type Score = int32

const (
	// MaxEvaluation bounds what a model may say.
	MaxEvaluation Score = 30_000
	// mate is a win on the spot, and each ply until a win costs 1.
	mate     Score = 32_000
	infinite       = mate + 1
	// unknown stands for an evaluation that was not made.
	unknown = -infinite
)

// decided reports whether a score is beyond all evaluations.
func decided(s Score) bool { return s > MaxEvaluation || s < -MaxEvaluation }

func mateIn(plies int) Score { return mate - Score(plies) }

// fromNode counts a mate's distance from the node, as the transposition table does, and not from the root.
// A negative ply turns it back.
func fromNode(s Score, ply int) Score {
	switch {
	case s > MaxEvaluation:
		return s + Score(ply)
	case s < -MaxEvaluation:
		return s - Score(ply)
	default:
		return s
	}
}

func (v Verdict) score(ply int) Score {
	return [...]Score{Won: mateIn(ply), Lost: -mateIn(ply), Better: MaxEvaluation, Worse: -MaxEvaluation}[v]
}

// VerdictOf returns that of a game that has ended.
func VerdictOf(o game.Outcome) Verdict { return [...]Verdict{Lost, Drawn, Won}[int(2*o.Result)] }

// Evaluations returns a maker of functions that give a model's centipawns, each for one goroutine.
func Evaluations(m *eval.Model) func() func(game.Position) Score {
	evaluators, header := m.Evaluators(), *m
	header.Weights = nil
	return func() func(game.Position) Score {
		evaluator := evaluators()
		return func(p game.Position) Score {
			const limit = float64(MaxEvaluation)
			return Score(math.Round(max(-limit, min(limit, search.Centipawns(&header, p, evaluator.Evaluate(p))))))
		}
	}
}

// output puts a score on the scale of the model's evaluator, and of [eval.OutcomeValue].
func (s *Searcher) output(p game.Position, score Score) float64 {
	switch {
	case score > MaxEvaluation:
		return search.TerminalValue(game.Outcome{Result: 1}, int(mate-score))
	case score < -MaxEvaluation:
		return search.TerminalValue(game.Outcome{}, int(mate+score))
	default:
		return search.OutputOf(s.model, p, float64(score))
	}
}
