package exchange

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/input"
)

// Positions says which positions of a game become rows.
type Positions string

// The choices.
const (
	// ByFormat is All for record files, and Last for position lines.
	ByFormat Positions = ""
	// Last is the position that predict takes.
	Last Positions = "last"
	// All is the position before each move.
	All Positions = "all"
)

// Sampler reads files for a [Matrix], and numbers their games.
type Sampler struct {
	Game      game.Game
	Positions Positions

	// Skipped holds the bad games that were left out.
	Skipped []error
	// Finished counts the position lines that were taken by their format, and whose games are over.
	Finished int
	games    int
}

// Read returns a file's samples. Where each line or game is one row, a bad one is an error,
// since later rows would lose their places.
func (s *Sampler) Read(file input.File) (samples []Sample, err error) {
	if file, err = file.Unpacked(); err != nil {
		return nil, err
	}
	if file.IsTable(s.Game) {
		return s.readTable(file)
	}
	all := s.Positions == All || s.Positions == ByFormat && file.HoldsRecords(s.Game)
	for entry, err := range file.Entries(s.Game) {
		s.games++
		switch {
		case all && errors.As(err, new(*game.RecordError)):
			s.Skipped = append(s.Skipped, err)
		case err != nil:
			return nil, err
		case all && len(entry.Record.Moves) > 0:
			samples = append(samples, s.allOf(entry.Record))
		default:
			samples = append(samples, s.lastOf(entry.Record))
		}
	}
	return samples, nil
}

func (s *Sampler) readTable(file input.File) (samples []Sample, err error) {
	if s.Positions == All {
		return nil, fmt.Errorf("%s is a table, whose rows are single positions; --positions all is for games", file.Name)
	}
	rows, err := dataset.ReadRows(s.Game, file)
	numbers := map[string]int{}
	for i, row := range rows {
		if row.Game == "" || numbers[row.Game] == 0 {
			s.games++
			numbers[row.Game] = s.games
		}
		samples = append(samples, Sample{numbers[row.Game], 1, slices.Values(rows[i : i+1])})
	}
	return samples, err
}

func (s *Sampler) allOf(record game.Record) Sample {
	return Sample{s.games, len(record.Moves), func(yield func(dataset.Row) bool) {
		g := dataset.New(s.Game, record)
		labels := g.Outcomes()
		for i, p := range g.Positions() {
			if i == len(record.Moves) || !yield(dataset.Row{Position: p, WinRate: labels.WinRates.At(i), StoneDiff: labels.StoneDiffs.At(i)}) {
				return
			}
		}
	}}
}

func (s *Sampler) lastOf(record game.Record) Sample {
	row := dataset.Row{Position: record.End().Clone(), WinRate: math.NaN(), StoneDiff: math.NaN()}
	outcome, playedOut, known := dataset.New(s.Game, record).Record.Outcome()
	if known {
		row.WinRate = outcome.Result
	}
	if playedOut {
		row.StoneDiff = float64(outcome.StoneDiff)
	}
	if known && s.Positions == ByFormat {
		s.Finished++
	}
	return Sample{s.games, 1, slices.Values([]dataset.Row{row})}
}
