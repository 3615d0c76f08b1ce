package shogi

import (
	"slices"
	"strings"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/shogi/internal/board"
)

// The stronger player's first squares.
const (
	majors  = " 82 22"
	lances  = " 11 91"
	knights = " 21 81"
	silvers = " 31 71"
	golds   = " 41 61"
	pawns   = " 13 23 33 43 53 63 73 83 93"
)

// givenPieces has the squares that the stronger player leaves empty. With 落ち after a
// name those pieces are out of the game, and with 得 they are in the other's hand.
var givenPieces = map[string]string{
	"香": "11", "右香": "91", "両香": lances, "角": "22", "飛車": "82", "飛": "82", "飛香": "82 11", "飛銀": "82 31",
	"二枚": majors,
	"三枚": majors + " 11",
	"四枚": majors + lances,
	"五枚": majors + lances + " 81", "右五枚": majors + lances + " 81", "左五枚": majors + lances + " 21",
	"六枚": majors + lances + knights,
	"七枚": majors + lances + knights + " 71", "右七枚": majors + lances + knights + " 71", "左七枚": majors + lances + knights + " 31",
	"八枚": majors + lances + knights + silvers,
	"九枚": majors + lances + knights + silvers + " 61",
	"十枚": majors + lances + knights + silvers + golds,
}

// otherHandicaps has the same for those with names of their own.
var otherHandicaps = map[string]string{
	"一丁半":    "82 11",
	"太閤将棋":   "83",
	"トンボ+桂香": silvers + golds,
	"トンボ+香":  knights + silvers + golds,
	"トンボ":    lances + knights + silvers + golds,
	"裸玉":     majors + lances + knights + silvers + golds + pawns,
	"歩三兵":    majors + lances + knights + silvers + golds + pawns,
}

var (
	evenGames = []string{"", "平手", "定先"}
	// variants have other rules, even where they have shogi's board.
	variants = []string{"安南将棋", "王手将棋", "5五将棋", "五々将棋", "京都将棋", "中将棋", "どうぶつしょうぎ"}

	kanjiCounts = strings.NewReplacer("10", "十", "2", "二", "3", "三", "4", "四", "5", "五", "6", "六", "7", "七", "8", "八", "9", "九")
)

// handicapLayout returns the first position that a name stands for.
func handicapLayout(name string, fromLishogi bool) (l board.Layout, known bool) {
	l = board.Initial()
	if slices.Contains(evenGames, name) {
		return l, true
	}
	pieces, gained := strings.CutSuffix(kanjiCounts.Replace(name), "得")
	pieces, dropped := strings.CutSuffix(strings.TrimSuffix(pieces, "ち"), "落")
	squares, known := otherHandicaps[name]
	if gained != dropped {
		squares, known = givenPieces[pieces]
	}
	// lishogi takes the other lance than Kifu for Windows does, which has no 三枚得.
	if pieces == "三枚" && (fromLishogi || gained) {
		squares = majors + " 91"
	}
	for digits := range strings.FieldsSeq(squares) {
		s, _ := csaSquare(digits) // which is on the board
		if gained {
			l.Hands[game.First][l.Cells[s].Kind()]++
		}
		l.Cells[s] = 0
	}
	if name == "歩三兵" {
		l.Hands[game.Second][board.Pawn] = 3
	}
	l.Mover = game.Second
	return l, known
}
