package ladder

import (
	"math"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/fit/dataset"
)

// diagnostics is what may hold a ladder back, as of one generation.
type diagnostics struct {
	// trained is the network's fit to the games of its window, and heldOut to those of the next generation.
	trained, heldOut goodness
	// wins is each side's share of the generation's games, and distinct the share whose opening is new.
	wins     [2]float64
	distinct float64
}

// goodness is a root mean square error, and how often the policy's first move is the search's. Either may be NaN.
type goodness struct{ error, agreement float64 }

// diagnosedGames is the most that a figure is taken from.
const diagnosedGames = 600

// openingPlies is where games are told apart: after the longest random opening, and a move by each side.
func (l *learner) openingPlies() int { return l.selfPlay.RandomPlies + 2 }

func (t *trainer) diagnose(network *work.Model) diagnostics {
	d := diagnostics{trained: measure(network, spread(t.recent)), heldOut: goodness{math.NaN(), math.NaN()}}
	games, openings := t.recent[len(t.recent)-1], arena.Positions{}
	for _, g := range games {
		switch outcome, _ := game.OutcomeFor(g.Record.End(), game.First); outcome.Result {
		case 1:
			d.wins[game.First]++
		case 0:
			d.wins[game.Second]++
		}
	}
	d.wins = [2]float64{d.wins[0] / float64(len(games)), d.wins[1] / float64(len(games))}
	games = games[:min(diagnosedGames, len(games))]
	for _, g := range games {
		openings.Admit(game.Record{Start: g.Record.Start, Moves: g.Record.Moves[:min(t.openingPlies(), len(g.Record.Moves))]}.End())
	}
	d.distinct = float64(len(openings)) / float64(len(games))
	return d
}

// spread returns equally many games of each generation.
func spread(generations [][]dataset.Game) (games []dataset.Game) {
	for _, own := range generations {
		games = append(games, own[:min(len(own), max(1, diagnosedGames/len(generations)))]...)
	}
	return games
}

func measure(network *work.Model, games []dataset.Game) goodness {
	m, evaluator := &network.Header, network.Evaluator()
	var squares, positions, agreed, choices float64
	var moves []game.Move
	var logits []float32
	for _, g := range games {
		for i, p := range g.Positions() {
			if label := g.Of(m.Target).At(i); !math.IsNaN(label) {
				residual := m.Predict(p, evaluator.Evaluate(p)) - label
				squares, positions = squares+float64(residual*residual), positions+1
			}
			if _, chosen := g.Choices.At(i); chosen && m.HasPolicy() {
				moves = p.AppendMoves(moves[:0])
				logits = evaluator.(eval.Forecaster).AppendLogits(logits[:0], p, moves)
				if choices++; moves[slices.Index(logits, slices.Max(logits))] == g.Record.Moves[i] {
					agreed++
				}
			}
		}
	}
	return goodness{math.Sqrt(squares / positions), agreed / choices}
}
