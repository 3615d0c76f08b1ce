package shogi

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/shogi/internal/board"
)

var kanjiKinds = map[string]board.Kind{
	"歩": board.Pawn, "香": board.Lance, "桂": board.Knight, "銀": board.Silver, "金": board.Gold, "角": board.Bishop, "飛": board.Rook,
	"玉": board.King, "王": board.King, "と": board.PromotedPawn, "馬": board.Horse, "龍": board.Dragon, "竜": board.Dragon,
	"成香": board.PromotedLance, "杏": board.PromotedLance, "成桂": board.PromotedKnight, "圭": board.PromotedKnight,
	"成銀": board.PromotedSilver, "全": board.PromotedSilver,
}

var kanjiMove = regexp.MustCompile(`^(?:([1-9])([1-9一二三四五六七八九])同?|[同仝])` + // where to
	`(成[香桂銀]|[歩香桂銀金角飛玉王と杏圭全馬龍竜])([左右直]?)([上引寄行入]?)` + // which piece
	`(不成|成|生|打|合|)(?:\(([1-9]{2}|00)\))?$`) // how, and where from

// resolveKanji reads a move of KIF, which must say where it comes from, or of KI2.
func (r *replay) resolveKanji(written string, needsOrigin bool) (board.Move, error) {
	parts := kanjiMove.FindStringSubmatch(strings.Join(strings.Fields(written), ""))
	if parts == nil {
		return 0, errors.New("that is no move")
	}
	kind, side, motion, manner, origin := kanjiKinds[parts[3]], parts[4], parts[5], parts[6], parts[7]
	to, _ := squareAt(kanjiNumber(parts[1]), kanjiNumber(parts[2]))
	if parts[1] == "" {
		var err error
		if to, err = r.lastTarget(); err != nil {
			return 0, err
		}
	}
	switch promotes := manner == "成"; {
	case manner == "打" || manner == "合" || origin == "00":
		return board.Drop(kind, to), nil
	case origin != "":
		from, _ := csaSquare(origin)
		return board.Step(from, to, promotes), r.checkPiece(from, kind)
	case needsOrigin:
		// Some programs leave 打 out where no piece on the board could be meant.
		if m := board.Drop(kind, to); manner == "" && len(r.origins(kind, to)) == 0 && r.now.rules.Fault(m) == "" {
			return m, nil
		}
		return 0, errors.New("it says neither where the piece comes from nor that it is dropped")
	default:
		return r.choose(kind, to, side, motion, manner)
	}
}

// origins returns the mover's pieces of a kind that attack a square.
func (r *replay) origins(kind board.Kind, to board.Square) (found []board.Square) {
	b := &r.now.rules.Board
	pieces := board.Attacks(kind.Of(b.Mover.Other()), to, b.Occupied()).And(b.Pieces(kind, b.Mover))
	for ; pieces.Any(); pieces = pieces.Rest() {
		found = append(found, pieces.First())
	}
	return found
}

// choose finds the one piece that KI2's words describe.
func (r *replay) choose(kind board.Kind, to board.Square, side, motion, manner string) (board.Move, error) {
	origins := narrow(r.origins(kind, to), to, r.now.Mover(), side, motion)
	var moves []board.Move
	for _, from := range origins {
		moves = append(moves, board.Step(from, to, manner == "成"))
	}
	legal := slices.DeleteFunc(slices.Clone(moves), func(m board.Move) bool { return r.now.rules.Fault(m) == board.KingInCheck })
	switch held := kind < board.King && r.now.rules.Hands[r.now.Mover()][kind] > 0; {
	case len(legal) == 1:
		return legal[0], nil
	case len(legal) > 1:
		return 0, fmt.Errorf("it could be the %s on %s or that on %s", kind, legal[0].From(), legal[1].From())
	case held && side+motion+manner == "":
		return board.Drop(kind, to), nil
	case len(moves) > 0:
		return moves[0], nil // which is a foul
	case kind > board.King && len(r.origins(kind.Plain(), to)) > 0:
		return 0, fmt.Errorf("only a %s can move there, not a %s; the file may have lost its promotion marks", kind.Plain(), kind)
	default:
		return 0, fmt.Errorf("no such %s can move there", kind)
	}
}

// narrow keeps the pieces that move as described, and of those the ones on that side.
func narrow(origins []board.Square, to board.Square, mover game.Side, side, motion string) []board.Square {
	seen := func(s board.Square) board.Square {
		if mover == game.Second {
			return s.Turned()
		}
		return s
	}
	origins = slices.DeleteFunc(origins, func(from board.Square) bool {
		switch forward := seen(from).Rank() - seen(to).Rank(); {
		case side == "直":
			return forward <= 0 || from.File() != to.File()
		case motion == "引":
			return forward >= 0
		case motion == "寄":
			return forward != 0
		default:
			return motion != "" && forward <= 0
		}
	})
	leftward := map[string]int{"左": 1, "右": -1}[side]
	all := slices.Clone(origins)
	return slices.DeleteFunc(origins, func(from board.Square) bool {
		return slices.ContainsFunc(all, func(other board.Square) bool { return leftward*(seen(other).File()-seen(from).File()) > 0 })
	})
}
