package sibling

import (
	"context"
	"math"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/search"
)

// Agreement adds up how a model ranks the moves that were played.
type Agreement struct {
	Positions int `json:"positions"`
	// Best counts the played moves that no other beats, and OnlyBest those that none equals.
	Best     int `json:"best"`
	OnlyBest int `json:"only_best"`
	// Rivals is a soft count, by a sigmoid, of the siblings that are valued higher.
	Rivals float64 `json:"rivals"`
}

// Add adds another's counts, times a sign.
func (a *Agreement) Add(other Agreement, sign int) {
	a.Positions += sign * other.Positions
	a.Best += sign * other.Best
	a.OnlyBest += sign * other.OnlyBest
	a.Rivals += float64(sign) * other.Rivals
}

// Disagreement returns the rivals for each position.
func (a Agreement) Disagreement() float64 { return a.Rivals / float64(a.Positions) }

// WithTies returns the share of played moves that are among the best.
func (a Agreement) WithTies() float64 { return float64(a.Best) / float64(a.Positions) }

// WithoutTies returns the share that alone are the best.
func (a Agreement) WithoutTies() float64 { return float64(a.OnlyBest) / float64(a.Positions) }

// Measure searches every move of a game, and ignores the window.
func (s Search) Measure(ctx context.Context, evaluator eval.Evaluator, record game.Record) (a Agreement, err error) {
	// Past this window a move counts as no rival or a whole one, to twenty digits.
	const steepness, window = 3.0 / game.PawnPoints, 16 * game.PawnPoints
	tracer := search.NewTracer(ctx, evaluator, s.Depth)
	err = s.eachChoice(ctx, record, func(i int, p game.Position, moves []game.Move) {
		played, _ := tracer.Trace(p, record.Moves[i], math.Inf(-1), math.Inf(1))
		rival := math.Inf(-1)
		for _, m := range moves {
			if m != record.Moves[i] {
				value, _ := tracer.Trace(p, m, played-window, played+window)
				rival = max(rival, value)
				a.Rivals += 1 / (1 + math.Exp(-steepness*(value-played)))
			}
		}
		a.Positions++
		if played >= rival {
			a.Best++
		}
		if played > rival {
			a.OnlyBest++
		}
	})
	return a, err
}
