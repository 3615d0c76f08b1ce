package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/evallab/evallab/game"
)

// Evaluator is a model whose values a replay shows.
type Evaluator struct {
	Name string
	// Unit is that of the model's own output, or empty if that is the win rate.
	Unit string
	// Value is from the mover's view, in a position that is not over.
	Value func(p game.Position) (winRate, output float64)
}

// Replay is a game as page/viewer.js reads it. Its values are the first player's.
type Replay struct {
	Title   string    `json:"title"`
	File    string    `json:"file"`
	Players [2]string `json:"players"`
	Ending  string    `json:"ending"`
	Line    string    `json:"line"`
	// Board is nil for a game that cannot be drawn.
	Board *replayBoard `json:"board"`
	// Frames has one for the start and one for each move, and so has each curve.
	Frames []frame `json:"frames"`
	Curves []curve `json:"curves"`
}

type replayBoard struct {
	Look         game.Look   `json:"look"`
	Rows         []string    `json:"rows"`
	Columns      []string    `json:"columns"`
	ColumnsBelow bool        `json:"columnsBelow"`
	Kinds        []game.Cell `json:"kinds"`
	// Glyphs is for page/glyphs.js.
	Glyphs map[string]game.Glyph `json:"glyphs,omitempty"`
}

type frame struct {
	Move  string    `json:"move,omitempty"`
	Mover game.Side `json:"mover"`
	// The position's line is so many bytes of the whole game's, and then the rest.
	Shared int    `json:"shared"`
	Rest   string `json:"rest,omitempty"`
	// Changes holds pairs of a cell and its new kind, and Hands those that changed, by side.
	Changes [][2]int       `json:"changes,omitempty"`
	Hands   map[int]string `json:"hands,omitempty"`
}

type curve struct {
	Name     string    `json:"name"`
	Unit     string    `json:"unit"`
	WinRates []float64 `json:"winRates"`
	// Outputs has none for the end of a game.
	Outputs []float64 `json:"outputs,omitempty"`
}

// NewReplay plays through a record that is saved in a file.
func NewReplay(g game.Game, title, file string, record game.Record, evaluators []Evaluator) Replay {
	r := Replay{Title: title, File: file, Players: record.Players, Ending: describeEnding(record), Line: g.FormatLine(record), Curves: []curve{}}
	positions := append(record.Positions(), record.End())
	for i, p := range positions {
		f, line := frame{Mover: p.Mover()}, g.FormatLine(game.Record{Start: record.Start, Moves: record.Moves[:i]})
		for f.Shared < min(len(line), len(r.Line)) && line[f.Shared] == r.Line[f.Shared] {
			f.Shared++
		}
		if f.Rest = line[f.Shared:]; i > 0 {
			f.Move = positions[i-1].FormatMove(record.Moves[i-1])
		}
		r.Frames = append(r.Frames, f)
	}
	if _, drawable := record.Start.(game.Drawable); drawable {
		r.draw(positions)
	}
	for _, j := range evaluators {
		r.Curves = append(r.Curves, j.follow(positions))
	}
	return r
}

func (r *Replay) draw(positions []game.Position) {
	last := positions[0].(game.Drawable).Diagram()
	b := &replayBoard{Look: last.Look, Rows: last.Rows, Columns: last.Columns, ColumnsBelow: last.ColumnsBelow}
	if inscribed, ok := positions[0].(game.Inscribed); ok && b.Look == game.Pieces {
		b.Glyphs = inscribed.Glyphs()
	}
	r.Board, last = b, game.Diagram{Cells: make([]game.Cell, len(last.Cells))}
	for i, p := range positions {
		d, f := p.(game.Drawable).Diagram(), &r.Frames[i]
		for _, cell := range d.Changes(last) {
			if !slices.Contains(b.Kinds, d.Cells[cell]) {
				b.Kinds = append(b.Kinds, d.Cells[cell])
			}
			f.Changes = append(f.Changes, [2]int{cell, slices.Index(b.Kinds, d.Cells[cell])})
		}
		f.Hands = map[int]string{}
		for side, hand := range d.Hands {
			if !slices.Equal(hand, last.Hands[side]) {
				f.Hands[side] = strings.Join(hand, " ")
			}
		}
		last = d
	}
}

func (j Evaluator) follow(positions []game.Position) curve {
	c := curve{Name: j.Name, Unit: j.Unit}
	for _, p := range positions {
		if outcome, over := game.OutcomeFor(p, game.First); over {
			c.WinRates = append(c.WinRates, outcome.Result)
			continue
		}
		winRate, output := j.Value(p)
		if p.Mover() == game.Second {
			winRate, output = 1-winRate, -output
		}
		if c.WinRates = append(c.WinRates, math.Round(1000*winRate)/1000); j.Unit != "" {
			c.Outputs = append(c.Outputs, math.Round(10*output)/10)
		}
	}
	return c
}

func describeEnding(r game.Record) string {
	e, known := r.Ending()
	loser, decisive := e.Loser()
	switch {
	case !known:
		return "unfinished"
	case !decisive:
		return "a draw" + describeCause(e.Cause)
	case e.PlayedOut:
		outcome, _ := game.OutcomeFor(r.End(), loser.Other())
		return fmt.Sprintf("%s wins, with a stone difference of %+d", r.Players[loser.Other()], outcome.StoneDiff)
	case r.Forfeit != nil && r.Forfeit.Detail != "":
		return r.Players[loser] + " loses" + describeCause(e.Cause) + ": " + r.Forfeit.Detail
	case r.Forfeit != nil:
		return r.Players[loser] + " loses" + describeCause(e.Cause)
	default:
		return r.Players[loser.Other()] + " wins" + describeCause(e.Cause)
	}
}

func describeCause(cause game.Cause) string {
	switch cause {
	case "":
		return ""
	case game.Time:
		return " on time"
	case game.MoveLimit:
		return " at the move limit"
	default:
		return " by " + strings.ReplaceAll(string(cause), "_", " ")
	}
}
