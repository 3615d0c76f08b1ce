// Package sibling learns an evaluation function from the moves of recorded games, by
// the method of Kaneko and Yamaguchi, "Learning of Evaluation Functions by Game Records
// in Shogi". It searches each played move and its siblings, and moves the weights until
// the played move's leaf is the better one. It knows no game.
package sibling

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/strictmath"
	"github.com/evallab/evallab/internal/search"
)

// Search says how the moves of a game are searched.
type Search struct {
	// Depth is the plies searched in full, before any quiescence.
	Depth int `json:"depth"`
	// Window is how many points from the played move's value a sibling's search stops,
	// or 0 for no such limit.
	Window float64 `json:"window"`
	// KeepOutside keeps such siblings, with the lines at which their searches stopped.
	KeepOutside bool `json:"keep_outside,omitempty"`
	// Skip is how many moves at the start of each game were not chosen by its players.
	Skip int `json:"skip,omitempty"`
}

// Leaves holds, for each move of a game, the lines that lead to the leaves: the played
// move's and then its siblings'. They are text, with ";" between lines and " " between
// moves, and empty where there is nothing to compare.
type Leaves []string

// eachChoice calls use before each move that had an alternative.
func (s Search) eachChoice(ctx context.Context, record game.Record, use func(i int, p game.Position, moves []game.Move)) error {
	var moves []game.Move
	p := record.Start.Clone()
	for i, played := range record.Moves {
		if moves = p.AppendMoves(moves[:0]); i >= s.Skip && len(moves) > 1 && ctx.Err() == nil {
			use(i, p, moves)
		}
		p.Play(played)
	}
	return ctx.Err()
}

// Leaves searches a game. A line that ends the game has no leaf to evaluate.
func (s Search) Leaves(ctx context.Context, evaluator eval.Evaluator, record game.Record) (Leaves, error) {
	leaves, tracer, window := make(Leaves, len(record.Moves)), search.NewTracer(ctx, evaluator, s.Depth), s.Window
	if window == 0 {
		window = math.Inf(1)
	}
	var written []byte
	return leaves, s.eachChoice(ctx, record, func(i int, p game.Position, moves []game.Move) {
		centre, line := tracer.Trace(p, record.Moves[i], math.Inf(-1), math.Inf(1))
		if written = appendLine(written[:0], p, line); len(written) == 0 {
			return
		}
		alone := len(written)
		for _, m := range moves {
			if m == record.Moves[i] {
				continue
			}
			if value, line := tracer.Trace(p, m, centre-window, centre+window); s.KeepOutside || value > centre-window && value < centre+window {
				written = appendLine(written, p, line)
			}
		}
		if len(written) > alone {
			leaves[i] = string(written[1:])
		}
	})
}

// appendLine appends nothing for a line that ends the game.
func appendLine(written []byte, p game.Position, line []game.Move) []byte {
	before, separator := len(written), byte(';')
	for _, m := range line {
		written, separator = append(append(written, separator), p.FormatMove(m)...), ' '
		p.Play(m)
	}
	if _, over := p.Outcome(); over {
		written = written[:before]
	}
	for range line {
		p.Undo()
	}
	return written
}

// visit calls root for each position with leaves, and then leaf for each of those. The
// sign turns the leaf's value for its mover into that for the root's.
func (l Leaves) visit(record game.Record, root func(game.Position), leaf func(p game.Position, sign float32)) error {
	if len(l) != len(record.Moves) {
		return fmt.Errorf("there are leaves for %d moves, and the game has %d", len(l), len(record.Moves))
	}
	p := record.Start.Clone()
	for i, lines := range l {
		if lines != "" {
			root(p)
		}
		for line := range strings.FieldsFuncSeq(lines, func(c rune) bool { return c == ';' }) {
			plies := 0
			for word := range strings.SplitSeq(line, " ") {
				m, err := p.ParseMove(word)
				if err != nil {
					return fmt.Errorf("a leaf of move %d: %w", i+1, err)
				}
				p.Play(m)
				plies++
			}
			leaf(p, float32(1-2*(plies%2)))
			for range plies {
				p.Undo()
			}
		}
		p.Play(record.Moves[i])
	}
	return nil
}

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
	a.Rivals += float64(float64(sign) * other.Rivals)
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
				a.Rivals += 1 / (1 + strictmath.Exp(-steepness*(value-played)))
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
