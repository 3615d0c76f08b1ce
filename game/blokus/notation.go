package blokus

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus/internal/board"
	"github.com/evallab/evallab/internal/input/text"
)

const passWord = "pass"

var sideNames = [2]string{"the first player", "the second player"}

// ParseLine reads "startpos", or moves from the start such as
// "e9,e10,f10 j5,k5". A forced pass may be written or left out.
func (Game) ParseLine(line string) (game.Record, error) {
	words := splitMoves(line)
	if len(words) == 0 {
		return game.Record{}, fmt.Errorf("the position is empty: write %s for the empty board", game.StartLine)
	}
	if strings.EqualFold(words[0], game.StartLine) {
		if words = words[1:]; len(words) > 0 && strings.EqualFold(words[0], "moves") {
			words = words[1:]
		}
	} else if !strings.ContainsFunc(line, unicode.IsLetter) {
		return game.Record{}, fmt.Errorf("%s holds no move: write cells from a1 to n14", text.Quote(line))
	}
	r, written := newReplay(), 0
	for _, word := range words {
		if word = text.CutMoveNumber(word); word == "" {
			continue
		}
		written++
		if err := r.play(word); err != nil {
			return game.Record{}, fmt.Errorf("move %d: %w", written, err)
		}
	}
	return r.record, nil
}

// splitMoves splits a line at the blanks that are not beside a comma.
func splitMoves(line string) []string {
	fields := strings.Fields(line)
	words, first := fields[:0], 0
	for i, field := range fields {
		if i+1 == len(fields) || !strings.HasSuffix(field, ",") && !strings.HasPrefix(fields[i+1], ",") {
			words, first = append(words, strings.Join(fields[first:i+1], "")), i+1
		}
	}
	return words
}

// FormatLine writes a record's moves, passes included, or "startpos" if it has
// none. A line cannot name any start but the empty board.
func (Game) FormatLine(r game.Record) string {
	if len(r.Moves) == 0 {
		return game.StartLine
	}
	words := make([]string, len(r.Moves))
	for i, m := range r.Moves {
		words[i] = formatMove(m)
	}
	return strings.Join(words, " ")
}

// replay builds a record from written moves.
type replay struct {
	record   game.Record
	position *position
}

func newReplay() *replay { return &replay{game.Record{Start: newPosition()}, newPosition()} }

func (r *replay) add(m game.Move) {
	r.record.Moves = append(r.record.Moves, m)
	r.position.now().follow(r.position.now(), m) // a replay never takes a move back
}

func (r *replay) play(word string) error {
	if strings.EqualFold(word, passWord) {
		if _, over := r.position.Outcome(); over {
			return nil // many programs end a game with a pass from each side
		}
	} else if r.position.Legal(game.Pass) {
		r.add(game.Pass)
	}
	return r.addWritten(word)
}

func (r *replay) addWritten(word string) error {
	m, err := r.position.ParseMove(word)
	if err == nil {
		r.add(m)
	}
	return err
}

func (p *position) FormatMove(m game.Move) string { return formatMove(m) }

func formatMove(m game.Move) string {
	if m == game.Pass {
		return passWord
	}
	var names []string
	for c := range board.Move(m).Cells().Each() {
		names = append(names, cellName(c))
	}
	return strings.Join(names, ",")
}

func columnName(column int) string { return string(rune('a' + column - 1)) }

func cellName(c board.Cell) string { return columnName(c.Column()) + strconv.Itoa(c.Row()) }

func (p *position) ParseMove(word string) (game.Move, error) {
	m, err := parseMove(word)
	if err == nil && !p.Legal(m) {
		err = p.whyIllegal(m)
	}
	if err != nil {
		return 0, fmt.Errorf("%s: %w", text.Quote(word), err)
	}
	return m, nil
}

func parseMove(word string) (game.Move, error) {
	if strings.EqualFold(word, passWord) {
		return game.Pass, nil
	}
	var cells board.Cells
	for name := range strings.SplitSeq(word, ",") {
		cell, err := parseCell(strings.TrimSpace(name))
		if err != nil {
			return 0, err
		}
		if !cells.And(board.Only(cell)).Empty() {
			return 0, fmt.Errorf("%s is listed twice", cellName(cell))
		}
		cells = cells.Or(board.Only(cell))
	}
	m, ok := board.MoveCovering(cells)
	if !ok {
		return 0, errors.New("these cells are not the shape of a piece")
	}
	return game.Move(m), nil
}

func parseCell(name string) (board.Cell, error) {
	if len(name) >= 2 {
		const lowerCase = 0x20
		column := int(name[0]|lowerCase) - 'a' + 1
		row, err := strconv.ParseUint(name[1:], 10, 8)
		if err == nil && column >= 1 && column <= board.Size && row >= 1 && row <= board.Size {
			return board.CellAt(column, int(row)), nil
		}
	}
	return 0, fmt.Errorf("%s is not a cell from a1 to n14", text.Quote(name))
}

func (p *position) whyIllegal(m game.Move) error {
	s := p.now()
	who, own := sideNames[s.mover()], &s.board[s.mover()]
	if _, over := p.Outcome(); over {
		return errors.New("the game is over")
	}
	if m == game.Pass {
		return fmt.Errorf("%s may not pass while a piece fits", who)
	}
	cells := board.Move(m).Cells()
	taken := cells.And(s.board[game.First].Tiles.Or(s.board[game.Second].Tiles))
	switch touching := cells.Without(own.Free); {
	case !taken.Empty():
		return fmt.Errorf("%s is taken", cellName(taken.First()))
	case !own.Holds(board.Move(m)):
		return fmt.Errorf("%s has already placed this piece", who)
	case !touching.Empty():
		return fmt.Errorf("%s shares an edge with a tile of %s", cellName(touching.First()), who)
	case own.Tiles.Empty():
		return fmt.Errorf("%s must start on %s", who, cellName(board.Starts[s.mover()]))
	default:
		return fmt.Errorf("the piece touches no corner of %s", who)
	}
}

func rowAndColumnNames() (rows, columns []string) {
	for i := range board.Size {
		rows, columns = append(rows, strconv.Itoa(board.Size-i)), append(columns, columnName(1+i))
	}
	return rows, columns
}

func (p *position) Diagram() game.Diagram {
	d := game.Diagram{Look: game.Tiles, Sides: [2]string{"X", "O"}, ColumnsBelow: true}
	d.Rows, d.Columns = rowAndColumnNames()
	for row := board.Size; row >= 1; row-- {
		for column := 1; column <= board.Size; column++ {
			cell := game.Cell{Symbol: "."}
			for side, symbol := range d.Sides {
				if !p.now().board[side].Tiles.And(board.Only(board.CellAt(column, row))).Empty() {
					cell = game.Cell{Symbol: symbol, Taken: true, Owner: game.Side(side)}
				}
			}
			d.Cells = append(d.Cells, cell)
		}
	}
	for side := range d.Hands {
		for piece, name := range board.PieceNames {
			if p.now().board[side].Hand.Pieces()>>piece&1 != 0 {
				d.Hands[side] = append(d.Hands[side], name)
			}
		}
	}
	return d
}

func (p *position) String() string { return p.Diagram().String() }
