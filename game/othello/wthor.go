package othello

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/othello/internal/board"
	"github.com/evallab/evallab/internal/input/records"
)

// A .wtb file is a header, and for each game a few numbers and 60 moves. A move
// is ten times its row plus its column, passes are left out, and zeros fill the rest.
const (
	wtbHeaderSize = 16
	wtbGameSize   = 68
	wtbMovesAt    = 8

	wtbCountAt     = 4
	wtbNameCountAt = 8
	wtbBoardSizeAt = 12
	wtbPuzzlesAt   = 13
)

// looksLikeWTB goes by the date that the header starts with, which no text does.
func looksLikeWTB(data []byte) bool {
	return len(data) >= wtbHeaderSize && (data[0] == 19 || data[0] == 20) && data[1] < 100 && data[2] <= 12 && data[3] <= 31
}

func checkWTBHeader(data []byte) error {
	switch {
	case len(data) < wtbHeaderSize || data[wtbCountAt+3] != 0:
		return errors.New("the file does not start with a WTHOR header")
	case data[wtbBoardSizeAt] != 0 && data[wtbBoardSizeAt] != board.Size:
		return fmt.Errorf("the board's size is %d, not %d", data[wtbBoardSizeAt], board.Size)
	case data[wtbPuzzlesAt] != 0 || binary.LittleEndian.Uint16(data[wtbNameCountAt:]) != 0:
		return errors.New("this WTHOR file holds names or puzzles, not games")
	default:
		return nil
	}
}

func readWTB(data []byte, yield func(records.Found) bool) {
	if err := checkWTBHeader(data); err != nil {
		yield(records.Found{Err: err})
		return
	}
	count, rest := int(binary.LittleEndian.Uint32(data[wtbCountAt:])), data[wtbHeaderSize:]
	for read := range count {
		if len(rest) < wtbGameSize {
			yield(records.Found{Err: fmt.Errorf("the file ends after %d of the %d games that its header counts", read, count)})
			return
		}
		record, err := replayWTB(rest[wtbMovesAt:wtbGameSize])
		if rest = rest[wtbGameSize:]; !yield(records.Found{Record: record, Err: err}) {
			return
		}
	}
	if len(rest) >= wtbGameSize {
		yield(records.Found{Err: fmt.Errorf("%d bytes follow the %d games that the header counts", len(rest), count)})
	}
}

func replayWTB(moves []byte) (game.Record, error) {
	r := replayFromStart()
	for i, code := range bytes.TrimRight(moves, "\x00") {
		row, column := code/10-1, code%10-1
		if row >= board.Size || column >= board.Size {
			return game.Record{}, fmt.Errorf("move %d: the byte %d is not a square", i+1, code)
		}
		if err := r.add(game.Move(row*board.Size + column)); err != nil {
			return game.Record{}, err
		}
	}
	return r.record, nil
}
