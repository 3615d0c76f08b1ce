package othello

import (
	"fmt"
	"slices"
	"strings"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/othello/internal/board"
	"github.com/evallab/evallab/internal/input/records"
	"github.com/evallab/evallab/internal/input/text"
)

// sgfGame is Othello's number in SGF.
const sgfGame = "2"

// sgfMarks has what each property that sets a board up puts on its squares.
var sgfMarks = map[string]byte{"AB": 'X', "AW": 'O', "AE": '-'}

func replaySGF(properties []records.SGFProperty) records.Found {
	first := slices.IndexFunc(properties, func(p records.SGFProperty) bool { return slices.Contains(ggfMoves, p.Name) })
	// The middle squares are never empty, so discs that are set up can go on top of the usual four.
	setup := sgfSetup{squares: []byte(newPosition(board.Start(), game.First).formatBoard("XO")[:board.Squares])}
	var players [2]string
	for i, p := range properties {
		if side := slices.Index(ggfPlayers, p.Name); side >= 0 {
			players[side] = strings.TrimSpace(p.Values[0])
		} else if err := setup.read(p, first >= 0 && i > first); err != nil {
			return records.Found{Line: p.Line, Err: err}
		}
	}
	if setup.mover == "" && setup.changed && first >= 0 {
		setup.mover = properties[first].Name
	} else if setup.mover == "" {
		setup.mover = "B"
	}
	start, err := parseBoard(string(setup.squares), setup.mover)
	if err != nil {
		return records.Found{Line: properties[0].Line, Err: err}
	}
	r := newReplay(start)
	for _, p := range properties {
		if side := slices.Index(ggfMoves, p.Name); side >= 0 {
			if err := r.addAs(game.Side(side), fromSGFPoint(p.Values[0])); err != nil {
				return records.Found{Line: p.Line, Err: err}
			}
		}
	}
	r.record.Players = players
	return records.WithEnding(r.record, properties, records.ReadSGFResult)
}

// sgfSetup is what a game's properties say of its first position.
type sgfSetup struct {
	squares []byte
	mover   string
	changed bool
}

func (s *sgfSetup) read(p records.SGFProperty, afterMoves bool) error {
	value := strings.TrimSpace(p.Values[0])
	switch mark, setsUp := sgfMarks[p.Name]; {
	case p.Name == "GM" && value != sgfGame:
		return fmt.Errorf("the game is %s, and Othello is %s", text.Quote(value), sgfGame)
	case p.Name == "SZ" && value != "8" && value != "8:8":
		return fmt.Errorf("the board's size is %s, not 8", text.Quote(value))
	case p.Name == "PL" && !afterMoves:
		if s.mover = strings.ToUpper(value); !slices.Contains(ggfMoves, s.mover) {
			return fmt.Errorf("PL must be B or W, not %s", text.Quote(value))
		}
	case setsUp && afterMoves:
		return fmt.Errorf("%s sets up a board after moves were played", p.Name)
	case setsUp:
		s.changed = true
		return s.place(p, mark)
	}
	return nil
}

// place takes squares, and rectangles such as aa:bc.
func (s *sgfSetup) place(p records.SGFProperty, mark byte) error {
	for _, value := range p.Values {
		one, other, isRectangle := strings.Cut(value, ":")
		if !isRectangle {
			other = one
		}
		from, errFrom := readMove(fromSGFPoint(one))
		to, errTo := readMove(fromSGFPoint(other))
		if errFrom != nil || errTo != nil || to == game.Pass || from > to || from%board.Size > to%board.Size {
			return fmt.Errorf("%s has %s, which is no square or rectangle", p.Name, text.Quote(value))
		}
		for square := from; square <= to; square++ {
			if column := square % board.Size; column >= from%board.Size && column <= to%board.Size {
				s.squares[square] = mark
			}
		}
	}
	return nil
}

// fromSGFPoint turns a point as SGF has it for Go, such as cc, into the usual c3.
func fromSGFPoint(point string) string {
	switch point = strings.ToLower(strings.TrimSpace(point)); {
	case point == "" || point == "tt":
		return passWord
	case len(point) == 2 && strings.Trim(point, "abcdefgh") == "":
		return string([]byte{point[0], point[1] - 'a' + '1'})
	default:
		return point
	}
}
