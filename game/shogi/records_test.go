package shogi_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/evallab/evallab/game"
)

// summary gives a line for each game: its moves and any stated result, or its error.
func summary(name string, data []byte) string {
	var lines []string
	for record, err := range rules.ReadRecords(name, data) {
		switch {
		case err != nil:
			lines = append(lines, err.Error())
		case record.Stated != nil:
			lines = append(lines, fmt.Sprint(rules.FormatLine(record), " = ", *record.Stated))
		default:
			lines = append(lines, rules.FormatLine(record))
		}
	}
	return strings.Join(lines, "\n")
}

const (
	exchange = "startpos moves 7g7f 3c3d 8h2b+ 3a2b B*4e"

	csaExchange = "'CSA encoding=UTF-8\nV3.0\nN+山田, 太郎\nN-b\n'black_rate:a+9f:2100.5\n'white_rate:b+0e:1400\n$NOTE:x,y\nPI\n+\n" +
		"+7776FU,T1.5\n'** 30 -8384FU\n-3334FU,T2,+8822UM\nT3\n-3122GI\n+0045KA\n%TORYO\n"
	kifHead     = "# a comment\n開始日時：2020/01/02 03:04\n手合割：平手　　\n先手：山田　太郎(2100)\n後手：b\n後手レート：1400\n手数----指手---------消費時間--\n"
	kifExchange = kifHead + "   1 ７六歩(77)   ( 0:01/00:00:01)\n*▲２六歩もある\n   2 ３四歩(33)   ( 0:01/00:00:01)+\n   3 ２二角成(88) ( 0:01/00:00:02)\n" +
		"   4 同　銀(31)   ( 0:01/00:00:02)\n   5 ４五角打     ( 0:01/00:00:03)\n   6 投了         ( 0:01/00:00:03)\nまで5手で先手の勝ち\n\n変化：2手\n   2 ８四歩(83)\n"
	ki2Exchange = "先手：山田　太郎（2100）\n後手：b(1400)\n\n▲７六歩    △３四歩    ▲２二角成\n△同　銀 ▲４五角\nまで5手で先手の勝ち\n\n変化：2手\n△８四歩\n"

	problem    = "sfen 4k4/9/4+P4/9/9/9/9/9/9 b G2r2b3g4s4n4l17p 1 moves G*5b"
	kifProblem = "後手の持駒：飛二　角二　金三　銀四　桂四　香四　歩十七\n  ９ ８ ７ ６ ５ ４ ３ ２ １\n+---------------------------+\n" +
		"| ・ ・ ・ ・v玉 ・ ・ ・ ・|一\n" + emptyRank + "| ・ ・ ・ ・ と ・ ・ ・ ・|三\n" +
		emptyRank + emptyRank + emptyRank + emptyRank + emptyRank + emptyRank + "+---------------------------+\n先手の持駒：金\n"
	emptyRank = "| ・ ・ ・ ・ ・ ・ ・ ・ ・|\n"
)

func TestEachFormatInEachEncodingUnderAnyName(t *testing.T) {
	encodings := []encoding.Encoding{unicode.UTF8, unicode.UTF8BOM, japanese.ShiftJIS, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)}
	for _, content := range []string{csaExchange, kifExchange, ki2Exchange} {
		for _, e := range encodings {
			data, err := e.NewEncoder().Bytes([]byte(strings.ReplaceAll(content, "\n", "\r\n")))
			if got := summary("game.usi", data); err != nil || got != exchange+" = 1" || !rules.IsRecordFile("game.txt", data) {
				t.Errorf("in %v: got %s, %v from\n%s", e, got, err, content)
			}
			for record, err := range rules.ReadRecords("", data) {
				if err != nil || !strings.HasSuffix(strings.Split(strings.ReplaceAll(record.Players[0], "（", "("), "(")[0], "太郎") || int(record.Ratings[0]) != 2100 || record.Ratings[1] != 1400 {
					t.Errorf("in %v: the players are %q, rated %v", e, record.Players, record.Ratings)
				}
			}
		}
	}
}

func TestRecords(t *testing.T) {
	const twoPieces = "sfen lnsgkgsnl/9/ppppppppp/9/9/9/PPPPPPPPP/1B5R1/LNSGKGSNL w - 1 moves 7a6b"
	const lostMark = "1 ７六歩(77)\n2 ３四歩(33)\n3 ２二角(88)\n4 ８四歩(83)\n5 ２一馬(22)\n"
	const twoPawns = "startpos moves 2g2f 8c8d 2f2e 8d8e 2e2d 2c2d 2h2d 4a3b"
	const csaTwoPawns = "PI\n+\n+2726FU,-8384FU,+2625FU,-8485FU,+2524FU,-2324FU,+2824HI,-4132KI\n+0055FU\n"
	shiftJIS, _ := japanese.ShiftJIS.NewEncoder().String(ki2Exchange)
	for content, want := range map[string]string{
		csaExchange + "/\nPI\n+\n+7776FU\n%SENNICHITE\nV2\nPI\n+\n%CHUDAN\n/\n": exchange + " = 1\nstartpos moves 7g7f = 0.5\nstartpos",
		kifExchange + kifExchange + shiftJIS + "場所：どこか\n":                       strings.Repeat(exchange+" = 1\n", 2) + exchange + " = 1",
		"PI82HI22KA\n-\n-7162GI\n%-ILLEGAL_ACTION":                              twoPieces + " = 1",
		"手合割：二枚落ち\n△６二銀\nまで1手で上手の勝ち":                                            twoPieces + " = 0",
		"P-51OU\nP+53TO00KI\nP-00AL\n+\n+0052KI":                                problem,
		kifProblem + "▲５二金":                                                     problem,
		kifProblem + "手数＝80\n手数--\n81 ５二金打\n82 詰み":                              problem + " = 1",
		csaTwoPawns + "%ILLEGAL_MOVE":                                           twoPawns + " = 0",
		"PI\n+\n+7776FU\n%-ILLEGAL_ACTION":                                      "startpos moves 7g7f = 1",
		kifHead + "1 ７五歩(77)\n2 反則勝ち":                                           "startpos = 0",
		"startpos moves 7g7f resign\n\nstartpos moves 7g7e":                     "startpos moves 7g7f = 1\nf:3: game 2: move 1: 7g7e is illegal: the piece cannot move there",

		"\x1b[32m" + kifProblem + "▲５二金": `f:1: game 1: the header "\x1b[32m後手の持駒" is damaged, or a misspelling of 手合割, 先手の持駒 or 後手の持駒`,
		"手合\xe5：二枚落ち\n△６二銀":              "f:1: game 1: the header \"手合\ufffd\" is damaged, or a misspelling of 手合割, 先手の持駒 or 後手の持駒",

		kifHead + lostMark + kifExchange:       `f:12: game 1: move 5, "2一馬(22)": it names a horse, and the piece on 2b is a bishop; the file may have lost its promotion marks` + "\n" + exchange + " = 1",
		"▲７六歩 △３四歩 ▲２二角 △８四歩 ▲１一馬":             `f:1: game 1: move 5, "▲1一馬": only a bishop can move there, not a horse; the file may have lost its promotion marks`,
		kifHead + "1 ７六金(77)":                  `f:8: game 1: move 1, "7六金(77)": it names a gold, and the piece on 7g is a pawn`,
		kifHead + "1 ７六歩(77)\n4 ３四歩(33)":       `f:9: game 1: move 2, "3四歩(33)": it has the number 4`,
		kifHead + "1 ７六歩(77)\n2 ３四歩(3":         `f:9: game 1: move 2, "3四歩(3": that is no move`,
		kifHead + "1 ７六歩":                      `f:8: game 1: move 1, "7六歩": it says neither where the piece comes from nor that it is dropped`,
		kifHead + "1 同　歩(77)":                  `f:8: game 1: move 1, "同 歩(77)": it goes to the same square as the move before, and there is none`,
		kifHead + "1 ７六歩(77)\n2 投了\n2 ３四歩(33)": `f:10: game 1: move 2, "3四歩(33)": it comes after the end of the game`,
		"▲５八金":                            `f:1: game 1: move 1, "▲5八金": it could be the gold on 4i or that on 6i`,
		"▲７六歩 ▲２六歩":                       `f:1: game 1: move 2, "▲2六歩": it is the other side's turn`,
		"▲７六歩\nまで9手で先手の勝ち":                "f:2: game 1: the summary counts 9 moves, and there are 1",
		"手合割：その他\n▲７六歩":                   `f:2: game 1: the handicap "その他" is not known, and there is no board`,
		"先手：a\n":                          "f:1: game 1: the text ends before any board or move",
		"先手：a\n" + emptyRank + "▲７六歩":     "f:3: game 1: the board has 1 ranks, not 9",
		csaTwoPawns + "%TORYO":            "f:4: game 1: move 9, +0055FU: the mover would have two pawns on file 5",
		"PI\n+\n+7776KI\n/\nPI\n+\n":      "f:3: game 1: move 1, +7776KI: it names a gold, and the piece on 7g is a pawn\nstartpos",
		"PI\n+\n-3334FU":                  "f:3: game 1: move 1, -3334FU: it is the other side's turn",
		"PI\n+\n+7776F":                   `f:3: game 1: "+7776F" is no CSA statement that can stand here`,
		"V2\n+\n+7776FU":                  "f:2: game 1: the board is missing: PI, or P1 to P9, must come before the moves",
		"P1 *  *  *  * -OU *  *  *  *\n+": "f:2: game 1: the board lacks one of the lines P1 to P9",
		"PI55KA\n+":                       "f:1: game 1: there is no bishop on 5e to take away",
		"V4\nPI\n+":                       `f:1: game 1: the version is "V4", and only those up to V3 are read`,
	} {
		if got := summary("f", []byte(content)); got != want {
			t.Errorf("from\n%s\ngot  %s\nwant %s", content, got, want)
		}
	}
}

func TestKI2TellsPiecesApart(t *testing.T) {
	const golds, silvers, dragons = "P+69KI59KI49KI57KI00GI\n+", "P-61GI41GI63GI43GI\n-", "P+91RY45RY\n+"
	for _, c := range [][3]string{
		{golds, "▲５八金左", "6i5h"}, {golds, "▲５八金直", "5i5h"}, {golds, "▲５八金右", "4i5h"}, {golds, "▲５八金引", "5g5h"},
		{golds, "▲５八銀", "S*5h"}, {golds, "▲６八金右", "5i6h"}, {golds, "▲４七金寄", "5g4g"},
		{silvers, "△５二銀右上", "6a5b"}, {silvers, "△５二銀左上", "4a5b"}, {silvers, "△５二銀右引", "6c5b"}, {silvers, "△５二銀左引", "4c5b"},
		{dragons, "▲４一竜左", "9a4a"}, {dragons, "▲４一龍右", "4e4a"}, {dragons, "▲４一龍行", "4e4a"}, {dragons, "▲９五龍引", "9a9e"},
		{"P+54GI00GI\n+", "▲５三銀不成", "5d5c"}, {"P+54GI00GI\n+", "▲５三銀成", "5d5c+"}, {"P+54GI00GI\n+", "▲５三銀打", "S*5c"},
		{"P+54NG\n+", "▲５三成銀", "5d5c"},
		{"P+59OU58KI38KI\nP-51KY\n+", "▲４八金", "3h4h"}, // the other gold is pinned
	} {
		var start game.Record
		for record, err := range rules.ReadRecords("", []byte(c[0])) {
			if start = record; err != nil {
				t.Fatal(err)
			}
		}
		if got := summary("f", []byte(diagramOf(start.Start)+c[1])); got != sfenOf(start.Start)+" moves "+c[2] {
			t.Errorf("%s: got %s, want %s", c[1], got, c[2])
		}
	}
}

func diagramOf(p game.Position) (diagram string) {
	n := newNaive(sfenOf(p))
	if n.flipped {
		n, diagram = n.turned(), "後手番\n"
	}
	kanji := map[string]string{"": "・", "G": "金", "S": "銀", "+S": "全", "+R": "竜", "K": "王", "L": "香"}
	for _, rank := range n.cells {
		diagram += "|"
		for _, piece := range rank {
			diagram += map[bool]string{true: " ", false: "v"}[own(piece) || piece == ""] + kanji[strings.ToUpper(piece)]
		}
		diagram += "|\n"
	}
	return diagram + "先手の持駒：" + strings.NewReplacer("S", "銀", "-", "なし").Replace(n.hand) + "\n"
}

func TestWrittenGamesKeepTheirStartAndResult(t *testing.T) {
	for _, c := range []struct {
		line    string
		forfeit *game.Forfeit
		want    string
	}{
		{problem, nil, problem + " = 1"},
		{exchange + " resign", nil, exchange + " = 1"},
		{exchange, &game.Forfeit{Loser: game.Second, Cause: game.Resignation}, exchange + " = 1"},
		{exchange, &game.Forfeit{Cause: game.Crash, Detail: "a\n%TORYO"}, exchange + " = 0"},
		{entered + "b 2P 1 moves win", nil, entered + "b 2P 1 = 1"},
		{"sfen 8k/9/9/9/9/9/9/7R1/K8 b - 1 moves" + strings.Repeat(rookChecks, 3), nil, "2a1a = 0"},
		{"startpos moves" + strings.Repeat(kingsShuffle, 3), nil, "5b5a = 0.5"},
	} {
		record, err := rules.ParseLine(c.line)
		record.Forfeit, record.Players = c.forfeit, [2]string{"a\n+7776FU", "b,c"}
		var file bytes.Buffer
		if err != nil || rules.WriteRecord(&file, record) != nil || !strings.HasSuffix(summary("f", file.Bytes()), c.want) {
			t.Errorf("%s: %v; read %s from\n%s", c.line, err, summary("f", file.Bytes()), &file)
		}
	}
}

func TestDamagedFilesGiveLegalGamesOrErrors(t *testing.T) {
	samples := []string{csaExchange, kifExchange, ki2Exchange, kifProblem + "▲５二金", "P-51OU\nP+53TO00KI\nP-00AL\n+\n+0052KI", problem}
	rapid.Check(t, func(t *rapid.T) {
		content := []rune(rapid.SampledFrom(samples).Draw(t, "sample"))
		for range rapid.IntRange(1, 4).Draw(t, "edits") {
			place := rapid.IntRange(0, len(content)-1)
			content[place.Draw(t, "to")] = content[place.Draw(t, "from")]
		}
		data := []byte(string(content))
		for record, err := range rules.ReadRecords("f.kif", data[:rapid.IntRange(0, len(data)).Draw(t, "length")]) {
			if err != nil {
				continue
			} else if _, err := rules.ParseLine(rules.FormatLine(record)); err != nil {
				t.Fatal(err)
			}
		}
	})
}
