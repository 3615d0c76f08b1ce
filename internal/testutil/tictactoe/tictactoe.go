// Package tictactoe is a game for tests. It is small enough to have exact answers,
// and has none of the optional abilities but features, so it also shows that the
// methods need only the contract.
package tictactoe

import (
	"errors"
	"fmt"
	"math/bits"
	"slices"
	"strconv"
	"strings"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/stream"
)

const cells = 9

// Game numbers the cells 0 to 8 row by row. A win is worth one stone, and one more
// for each empty cell.
type Game struct{}

// Name implements [game.Game].
func (Game) Name() string { return "tictactoe" }

// Start implements [game.Game].
func (Game) Start() game.Position { return &position{} }

// ParseLine implements [game.Game].
func (g Game) ParseLine(line string) (game.Record, error) {
	p := &position{}
	for word := range strings.FieldsSeq(strings.TrimPrefix(line, game.StartLine)) {
		m, err := p.ParseMove(word)
		if err != nil {
			return game.Record{}, err
		}
		p.Play(m)
	}
	return game.Record{Start: g.Start(), Moves: p.moves}, nil
}

// FormatLine implements [game.Game].
func (Game) FormatLine(r game.Record) string {
	return game.StartLine + " " + strings.Trim(fmt.Sprint(r.Moves), "[]")
}

type position struct {
	marks [2]uint16
	moves []game.Move
}

func (p *position) Mover() game.Side     { return game.Side(len(p.moves) % 2) }
func (p *position) Ply() int             { return len(p.moves) }
func (p *position) Hash() uint64         { return stream.Mix(uint64(p.marks[0])<<cells | uint64(p.marks[1])) }
func (p *position) Clone() game.Position { return &position{p.marks, slices.Clone(p.moves)} }

func (p *position) Legal(m game.Move) bool {
	_, over := p.Outcome()
	return !over && m < cells && (p.marks[0]|p.marks[1])&(1<<m) == 0
}

func (p *position) AppendMoves(moves []game.Move) []game.Move {
	for m := range game.Move(cells) {
		if p.Legal(m) {
			moves = append(moves, m)
		}
	}
	return moves
}

func (p *position) Play(m game.Move) {
	p.marks[p.Mover()] |= 1 << m
	p.moves = append(p.moves, m)
}

func (p *position) Undo() {
	last := p.moves[len(p.moves)-1]
	p.moves = p.moves[:len(p.moves)-1]
	p.marks[p.Mover()] &^= 1 << last
}

func (p *position) Outcome() (game.Outcome, bool) {
	empty := cells - bits.OnesCount16(p.marks[0]|p.marks[1])
	for _, line := range [...]uint16{0o7, 0o70, 0o700, 0o111, 0o222, 0o444, 0o421, 0o124} {
		if p.marks[p.Mover().Other()]&line == line {
			return game.ByStones(-1 - empty), true
		}
	}
	return game.ByStones(0), empty == 0
}

func (p *position) Empties() int { return cells - len(p.moves) }

func (p *position) StoneLead() int { return -len(p.moves) % 2 }

func (p *position) FormatMove(m game.Move) string { return fmt.Sprint(m) }

func (p *position) ParseMove(text string) (game.Move, error) {
	cell, err := strconv.ParseUint(text, 10, 8)
	if err != nil || !p.Legal(game.Move(cell)) {
		return 0, errors.New("not an empty cell")
	}
	return game.Move(cell), nil
}

// FeatureSpecs implements [eval.FeatureProvider].
func (Game) FeatureSpecs() []eval.FeatureSpec {
	return []eval.FeatureSpec{{Name: "marks", Planes: []string{"marks"}, SideToMove: true}, {Name: "sides", Planes: []string{"sides"}}}
}

// NewFeatureSet returns, for each stage, 1 for the mover's cells, -1 for the opponent's, and
// a constant. The set "sides" gives the opponent's cells features of their own, and suits an NNUE.
func (Game) NewFeatureSet(spec eval.FeatureSpec) (eval.FeatureSet, error) {
	if spec.Name == "sides" {
		return &sides{eval.NewLayout(spec, func(string) int { return 2 * cells })}, nil
	}
	return &marks{eval.NewLayout(spec, func(string) int { return cells })}, nil
}

type marks struct{ eval.Layout }

func (f *marks) AppendFeatures(features []eval.Feature, p game.Position) []eval.Feature {
	first, value := int32(f.Start(f.Stage(p), 0)), float32(-1)
	for _, m := range slices.Backward(p.(*position).moves) {
		features, value = append(features, eval.Feature{Index: first + int32(m), Value: value}), -value
	}
	return f.AppendSideToMove(features, f.Stage(p), 1)
}

type sides struct{ eval.Layout }

func (f *sides) AppendFeatures(features []eval.Feature, p game.Position) []eval.Feature {
	first, owner := int32(f.Start(f.Stage(p), 0)), int32(1)
	for _, m := range slices.Backward(p.(*position).moves) {
		features, owner = append(features, eval.Feature{Index: first + owner*cells + int32(m), Value: 1}), owner^1
	}
	return f.AppendSideToMove(features, f.Stage(p), 1)
}

func (*sides) Opposite(index int) int { return onCells(index, (index+cells)%(2*cells)) }
func (*sides) Mirror(index int) int   { return onCells(index, index+2-2*(index%3)) }

// onCells leaves the constant as it is.
func onCells(index, image int) int {
	if index >= 2*cells {
		return index
	}
	return image
}
