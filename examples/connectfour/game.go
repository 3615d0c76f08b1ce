// Package connectfour is Connect Four, as an example of adding a game. It uses only evallab's
// public packages, and docs/extending.md walks through it.
package connectfour

import (
	"errors"
	"fmt"
	"math/bits"
	"slices"
	"strings"

	"github.com/evallab/evallab/game"
)

// A set of cells has a bit for each, column by column from the bottom. A spare bit above
// each column keeps lines from running on into the next.
const (
	columns, rows = 7, 6
	stride        = rows + 1
)

// directions holds the shifts to the next cell upwards, to the right, and along both diagonals.
var directions = [4]int{1, stride, stride - 1, stride + 1}

func cellAt(column, row int) uint64 { return 1 << (column*stride + row) }

// Game names the columns a to g, and a position by its moves, such as "ddc". A win is worth one
// stone, and one more for each cell that is left empty.
type Game struct{}

// Name implements [game.Game].
func (Game) Name() string { return "connectfour" }

// Start implements [game.Game].
func (Game) Start() game.Position { return new(position) }

// ParseLine implements [game.Game].
func (g Game) ParseLine(line string) (game.Record, error) {
	p := new(position)
	for _, letter := range strings.TrimPrefix(line, game.StartLine) {
		m, err := p.ParseMove(string(letter))
		if err != nil {
			return game.Record{}, fmt.Errorf("move %d: %w", p.Ply()+1, err)
		}
		p.Play(m)
	}
	return game.Record{Start: g.Start(), Moves: p.moves}, nil
}

// FormatLine implements [game.Game].
func (Game) FormatLine(r game.Record) string {
	if len(r.Moves) == 0 {
		return game.StartLine
	}
	var line strings.Builder
	for _, m := range r.Moves {
		line.WriteString(columnName(m))
	}
	return line.String()
}

func columnName(m game.Move) string { return string(rune('a' + m)) }

// position takes a column's number for a move.
type position struct {
	discs   [2]uint64
	heights [columns]int
	moves   []game.Move
}

func (p *position) Mover() game.Side            { return game.Side(len(p.moves) % 2) }
func (p *position) Ply() int                    { return len(p.moves) }
func (*position) FormatMove(m game.Move) string { return columnName(m) }

func (p *position) Clone() game.Position { return &position{p.discs, p.heights, slices.Clone(p.moves)} }

// Hash starts from a number that no other board has. Tables go by the low bits, so it spreads it there.
func (p *position) Hash() uint64 {
	key := (p.discs[0] + (p.discs[0] | p.discs[1])) * 0x9e3779b97f4a7c15
	return bits.RotateLeft64(key, 32)
}

func (p *position) Outcome() (game.Outcome, bool) {
	empty := columns*rows - len(p.moves)
	for _, step := range directions {
		if pairs := p.discs[p.Mover().Other()] & (p.discs[p.Mover().Other()] >> step); pairs&(pairs>>(2*step)) != 0 {
			return game.ByStones(-1 - empty), true
		}
	}
	return game.ByStones(0), empty == 0
}

func (p *position) Legal(m game.Move) bool {
	_, over := p.Outcome()
	return !over && m < columns && p.heights[m] < rows
}

func (p *position) AppendMoves(moves []game.Move) []game.Move {
	if _, over := p.Outcome(); !over {
		for column, height := range p.heights {
			if height < rows {
				moves = append(moves, game.Move(column))
			}
		}
	}
	return moves
}

func (p *position) Play(m game.Move) {
	p.discs[p.Mover()] |= cellAt(int(m), p.heights[m])
	p.heights[m]++
	p.moves = append(p.moves, m)
}

func (p *position) Undo() {
	m := p.moves[len(p.moves)-1]
	p.moves = p.moves[:len(p.moves)-1]
	p.heights[m]--
	p.discs[p.Mover()] &^= cellAt(int(m), p.heights[m])
}

func (p *position) ParseMove(text string) (game.Move, error) {
	if len(text) != 1 || text[0] < 'a' || text[0] >= 'a'+columns {
		return 0, fmt.Errorf("%q is not a column from a to g", text)
	} else if m := game.Move(text[0] - 'a'); p.Legal(m) {
		return m, nil
	}
	return 0, errors.New("the column is full, or the game is over")
}

// Diagram implements [game.Drawable], which is optional.
func (p *position) Diagram() game.Diagram {
	d := game.Diagram{Look: game.Discs, Sides: [2]string{"X", "O"}, Rows: strings.Split("654321", ""), Columns: strings.Split("abcdefg", ""), ColumnsBelow: true}
	for i := range rows * columns {
		cell := game.Cell{Symbol: "."}
		for side, discs := range p.discs {
			if discs&cellAt(i%columns, rows-1-i/columns) != 0 {
				cell = game.Cell{Symbol: d.Sides[side], Taken: true, Owner: game.Side(side)}
			}
		}
		d.Cells = append(d.Cells, cell)
	}
	return d
}
