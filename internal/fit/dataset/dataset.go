// Package dataset holds games to learn from: it reads, splits, corrects, labels
// and exports them. It knows no game.
package dataset

import (
	"encoding/binary"
	"hash/fnv"
	"iter"
	"math"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/input/records"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/storage"
)

// Part is what a game is used for.
type Part string

// The parts.
const (
	Training   Part = "training"
	Validation Part = "validation"
	Test       Part = "test"
)

// Parts lists the parts.
func Parts() []Part { return []Part{Training, Validation, Test} }

// Game is a record with labels. Its slices are shared, and never changed.
type Game struct {
	Record game.Record
	// Line is the record as a position line.
	Line string
	// ID decides the part. Copies of a game share it, and a correction keeps it.
	ID uint64
	// Part is empty until it is decided.
	Part Part
	Labels
}

// New returns a game with no labels.
func New(g game.Game, record game.Record) Game { return withLine(record, g.FormatLine(record)) }

// Parse is [New] for a line that FormatLine wrote.
func Parse(g game.Game, line string) (Game, error) {
	record, err := g.ParseLine(line)
	return withLine(record, line), err
}

func withLine(record game.Record, line string) Game {
	kept := game.Record{Start: record.Start, Moves: record.Moves, Stated: record.Stated, Cause: record.Cause, Ratings: record.Ratings}
	if records.IsEngineFailure(kept.Cause) {
		kept.Stated = nil
	}
	return Game{Record: kept, Line: line, ID: idOf(line)}
}

func idOf(name string) uint64 {
	hash := fnv.New64a()
	hash.Write([]byte(name))
	return hash.Sum64()
}

// Positions yields each position in which the game is not over, with the number
// of moves before it. All are one value, which the next move changes.
func (g Game) Positions() iter.Seq2[int, game.Position] {
	return func(yield func(int, game.Position) bool) {
		p := g.Record.Start.Clone()
		for i, m := range g.Record.Moves {
			if !yield(i, p) {
				return
			}
			p.Play(m)
		}
		if _, over := p.Outcome(); !over {
			yield(len(g.Record.Moves), p)
		}
	}
}

// FirstWithin returns the number of moves before the first position with at most
// the given empties, if the game gets there.
func (g Game) FirstWithin(empties int) (moves int, found bool) {
	for i, p := range g.Positions() {
		if search.Empties(p) <= empties {
			return i, true
		}
	}
	return 0, false
}

// Labels holds values for the mover, by the number of moves played.
type Labels struct {
	WinRates   Column  `json:"win_rates"`
	StoneDiffs Column  `json:"stone_diffs"`
	Choices    Choices `json:"choices,omitempty"`
}

// Of returns the labels that a model with a target learns from.
func (l *Labels) Of(target eval.Target) *Column {
	if target == eval.WinRate {
		return &l.WinRates
	}
	return &l.StoneDiffs
}

// WinRate returns a position's win rate, or failing that the result that its stone
// difference stands for.
func (l Labels) WinRate(i int) float64 {
	if stones := l.StoneDiffs.At(i); math.IsNaN(l.WinRates.At(i)) && !math.IsNaN(stones) {
		return game.ByStones(int(math.Copysign(math.Ceil(math.Abs(stones)), stones))).Result
	}
	return l.WinRates.At(i)
}

func (l *Labels) setOutcome(i int, o game.Outcome) {
	l.WinRates.Set(i, o.Result)
	l.StoneDiffs.Set(i, float64(o.StoneDiff))
}

// Over returns the labels with their gaps filled from others.
func (l Labels) Over(under Labels) Labels {
	return Labels{l.WinRates.over(under.WinRates), l.StoneDiffs.over(under.StoneDiffs), under.Choices}
}

// share maps a game to a number in [0, 1) that depends only on its ID and the seed.
func (g Game) share(seed uint64) float64 { return float64(stream.Mix(g.ID^seed)>>11) / (1 << 53) }

// Sample returns about the given share of the games, always the same ones.
func Sample(games []Game, share float64) []Game {
	seed := stream.Seed(0, "sample", 0)
	return slices.DeleteFunc(slices.Clone(games), func(g Game) bool { return g.share(seed) >= share })
}

// Filter picks games. A bound of 0 is none.
type Filter struct {
	MinPlies, MaxPlies int
	// MinRating is for both players. One whose rating is not known falls short of it.
	MinRating float64
}

// Apply returns the games that pass.
func (f Filter) Apply(games []Game) []Game {
	return slices.DeleteFunc(slices.Clone(games), func(g Game) bool {
		plies, ratings := len(g.Record.Moves), g.Record.Ratings
		return plies < f.MinPlies || f.MaxPlies > 0 && plies > f.MaxPlies || min(ratings[0], ratings[1]) < f.MinRating
	})
}

// Split returns the games with a part for each that has none. It goes by whole
// games, because the positions of one game share their label's noise.
func Split(games []Game, validation, test float64, seed uint64) []Game {
	games, seed = slices.Clone(games), stream.Seed(seed, "split", 0)
	for i := range games {
		switch g := &games[i]; {
		case g.Part != "":
		case g.share(seed) < test:
			g.Part = Test
		case g.share(seed) >= 1-validation:
			g.Part = Validation
		default:
			g.Part = Training
		}
	}
	return games
}

// Checksum identifies the moves of some games.
func Checksum(games []Game) string {
	return checksum(games, func(data []byte, _ Game) []byte { return data })
}

// LabelledChecksum identifies their parts and their labels for a target too.
func LabelledChecksum(games []Game, target eval.Target) string {
	return checksum(games, func(data []byte, g Game) []byte {
		labels := *g.Of(target)
		return labels.appendBinary(binary.AppendUvarint(append(data, g.Part...), uint64(len(labels))))
	})
}

// WholeChecksum identifies their parts and all their labels too.
func WholeChecksum(games []Game) string {
	return checksum(games, func(data []byte, g Game) []byte {
		data = append(data, g.Part...)
		for _, labels := range []Column{g.WinRates, g.StoneDiffs} {
			data = labels.appendBinary(binary.AppendUvarint(data, uint64(len(labels))))
		}
		return append(binary.AppendUvarint(data, uint64(len(g.Choices))), g.Choices...)
	})
}

func checksum(games []Game, appendMore func([]byte, Game) []byte) string {
	digest := storage.NewDigest()
	var data []byte
	for _, g := range games {
		data = appendMore(append(append(data[:0], g.Line...), '\n'), g)
		digest.Write(data)
	}
	return digest.Checksum()
}
