package input

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/input/records"
	"github.com/evallab/evallab/internal/testutil/tictactoe"
)

// endedLines returns each game's line with its ending, or its error.
func endedLines(g game.Game, name, content string) string {
	var lines []string
	for entry, err := range (File{name, []byte(content)}).Entries(g) {
		if err != nil {
			lines = append(lines, err.Error())
		} else {
			lines = append(lines, records.EndedLine(g, entry.Record))
		}
	}
	return strings.Join(lines, "\n")
}

func expectLines(t *testing.T, g game.Game, files map[string]string) {
	t.Helper()
	const name = "x"
	for content, want := range files {
		got := endedLines(g, name, content)
		if isError := strings.HasPrefix(got, name+":"); got != want && (!isError || !strings.Contains(got, ": "+want)) {
			t.Errorf("from %q\n got %s\nwant %s", content, got, want)
		}
	}
}

const setUpBoard = "---------------------------OX------OXX-----O-------------------- X"

// The files stand for kinds that real programs write, and were each misread once.
func TestFilesOfKindsThatWereMisread(t *testing.T) {
	for name, want := range map[string]string{
		"kachi.csa":      "startpos moves 2g2f 8c8d 0-1 {illegal_move}",
		"summary.csa":    "startpos moves 2g2f 8c8d 0-1 {illegal_move}",
		"timeup.csa":     "startpos moves 7g7f 3c3d 8h2b+ 9c9d timeout",
		"ki2end.ki2":     "startpos moves 2g2f 8c8d 2f2e resign",
		"dojo.kif":       "startpos moves 7g7f 3c3d 8h3c+ 1-0 {illegal_move}",
		"usiend.usi":     "startpos moves" + strings.Repeat(" 2h3h 8b7b 3h2h 7b8b", 3),
		"lostresult.csa": "startpos moves 2g2f 8c8d 2f2e resign",
		"split.ki2":      "startpos moves 7g7f 3c3d 2g2f 8c8d",
		"handicap.kif":   "sfen 4k4/9/9/9/9/9/PPPPPPPPP/1B5R1/LNSGKGSNL w 3p 1 moves 5a5b 7g7f",
		"number.kif":     "sfen 4k4/9/4P4/9/9/9/9/9/9 b G2r2b3g4s4n4l17p 1 moves G*5b",
		"edax.txt":       setUpBoard + " c3d3c4",
		"type0.ggf":      "e6f4c3",
		"sgf.sgf":        setUpBoard + " c3d3c4",
		"jkf.jkf":        "jkf.jkf:1: game 1: the file is JKF (JSON Kifu Format), which is not read for shogi; convert it to KIF, CSA or USI",
		"nifu.csa":       "nifu.csa:5: game 1: move 1, +0055FU: the mover would have two pawns on file 5",
	} {
		content, err := os.ReadFile("testdata/faults/" + name)
		var g game.Game = shogiGame
		if slices.Contains([]string{"edax.txt", "type0.ggf", "sgf.sgf"}, name) {
			g = reversi
		}
		if got := endedLines(g, name, string(content)); err != nil || got != want {
			t.Errorf("%s (%v)\n got %s\nwant %s", name, err, got, want)
		}
	}
}

func TestEveryEndingReadsBackFromLinesAndFromWrittenRecords(t *testing.T) {
	for _, g := range []game.Game{duo, reversi, shogiGame, tictactoe.Game{}} {
		var all []game.Record
		for plies := range 2 {
			start := randomGame(g, plies)
			for _, cause := range append(game.Causes(), "") {
				for _, result := range []*float64{nil, new(0.0), new(0.5), new(1.0)} {
					all = append(all, records.Stated{Result: result, Cause: cause}.Apply(start))
				}
			}
			for i, cause := range game.Causes() {
				start.Forfeit = &game.Forfeit{Loser: game.Side(i % 2), Cause: cause, Detail: "a]\n%TORYO \\"}
				all = append(all, start)
			}
		}
		for _, record := range all {
			expectSameEnding(t, g, record, records.EndedLine(g, record))
			if writer, writes := g.(game.RecordWriter); writes {
				var file strings.Builder
				if err := writer.WriteRecord(&file, record); err != nil {
					t.Fatal(err)
				}
				expectSameEnding(t, g, record, file.String())
			}
		}
	}
}

func expectSameEnding(t *testing.T, g game.Game, record game.Record, content string) {
	t.Helper()
	var got []string
	for entry, err := range (File{"x", []byte(content)}).Entries(g) {
		if err != nil {
			t.Fatalf("%v, in\n%s", err, content)
		}
		got = append(got, fmt.Sprint(entry.Record.Moves)+fmt.Sprint(entry.Record.Ending()))
	}
	if want := fmt.Sprint(record.Moves) + fmt.Sprint(record.Ending()); !slices.Equal(got, []string{want}) {
		t.Errorf("%s is read back as %s from\n%s", want, got, content)
	}
}

func TestWritersUseTheFormatsOwnWords(t *testing.T) {
	onTime := game.Record{Forfeit: &game.Forfeit{Loser: game.First, Cause: game.Time}}
	adjudicated := game.Record{Stated: new(0.0), Cause: game.ScoreAdjudication}
	tooLong := game.Record{Stated: new(0.5), Cause: game.MoveLimit}
	for _, c := range []struct {
		game   game.Game
		record game.Record
		want   string
	}{
		{shogiGame, onTime, "\n%TIME_UP\n"}, {shogiGame, adjudicated, "\n%TORYO\n"}, {shogiGame, tooLong, "\n%JISHOGI\n"},
		{duo, onTime, "RE[W+T]"}, {duo, adjudicated, "RE[W+]"}, {duo, tooLong, "RE[Draw]"}, {reversi, onTime, "RE[-64:t]"},
	} {
		var file strings.Builder
		c.record.Start = c.game.Start()
		if err := c.game.(game.RecordWriter).WriteRecord(&file, c.record); err != nil || !strings.Contains(file.String(), c.want) {
			t.Errorf("%q is not in\n%s (%v)", c.want, &file, err)
		}
	}
}

func TestStatedEndingsOfOthelloAndBlokus(t *testing.T) {
	ggf := func(result string) string { return "(;GM[Othello]TY[s0]" + result + "B[f5];)" }
	pgn := func(result, termination string) string {
		return fmt.Sprintf("[Result %q]\n[Termination %q]\n1. f5", result, termination)
	}
	expectLines(t, reversi, map[string]string{
		ggf("RE[+64.00:r]"): "f5 1-0 {resignation}", ggf("RE[-12.000:t]"): "f5 0-1 {time}", ggf("RE[0:s]"): "f5 1/2-1/2 {agreement}",
		ggf("RE[+1:s]KM[-3.5]"): "f5 * {agreement}", ggf("RE[?]"): "f5", ggf("RE[-127.000]"): "f5", ggf("RE[0:l]"): "f5",
		ggf("RE[+2:x]"): `the ending "RE[+2:x]" is not understood`, ggf("RE[0:r]"): "the ending",
		"(;GM[Othello]RE[-64:t]B[D3]W[C3]B[B3]W[D2]B[E1]W[D6]B[D7]W[E3]B[F4];)": "d3c3b3d2e1d6d7e3f4",

		pgn("0-1", "Time forfeit"): "f5 0-1 {time}", pgn("64-0", "resignation"): "f5 1-0 {resignation}", pgn("1/2-1/2", "normal"): "f5 1/2-1/2 {unknown}",
		pgn("40-24", ""): "f5", pgn("*", "unterminated"): "f5", "[Event \"e\"]\n1. f5 1-0": "f5 1-0 {unknown}",
		pgn("1-0", "fire"): `the ending "1-0 fire" is not understood`, pgn("Black", ""): "the ending",

		"(;GM[2]RE[W+Resign];B[f5])": "f5 0-1 {resignation}",
	})
	sgf := func(result string) string { return "(;GM[Blokus Duo]RE[" + result + "];B[e10])" }
	expectLines(t, duo, map[string]string{
		sgf("B+R"): "e10 1-0 {resignation}", sgf("W+Time"): "e10 0-1 {time}", sgf("B+F"): "e10 1-0 {forfeit}", sgf("W+"): "e10 0-1 {unknown}",
		sgf("Draw"): "e10 1/2-1/2 {unknown}", sgf("B+12"): "e10", sgf("Void"): "e10", sgf("B+Luck"): `the ending "RE[B+Luck]" is not understood`,
	})
}

func TestOthelloInSGFAndAsEdaxWritesIt(t *testing.T) {
	const corners = "XX------XX-----------------OX------XO--------------------------- O"
	expectLines(t, reversi, map[string]string{
		"(;FF[4]GM[2];B[fe](;W[df];B[C3])(;W[f6]))(;GM[2];B[d3])":              "f5d6c3\nd3",
		"(;GM[2]SZ[8]AB[de][ed]AW[dd][ee];B[fe])":                              "f5",
		"(;GM[2]AB[aa:bb];W[e3])":                                              corners + " e3",
		"(;GM[2];B[d3];W[c3];B[b3];W[b2];B[f5];W[a3];B[a1];W[c1];B[tt];W[e3])": "d3c3b3b2f5a3a1c1e3",

		"(;GM[1]SZ[19];B[dd])": `the game is "1", and Othello is 2`, "(;GM[2]SZ[10])": `the board's size is "10"`,
		"(;GM[2];B[f5];AW[a1])": "AW sets up a board after moves", "(;GM[2]AB[z9])": `AB has "z9"`, "(;GM[2];W[f5])": "move 1: White moves out of turn",
		"(;GM[Othello]TY[0]BO[10 - *];)": "BO must hold the size 8",

		setUpBoard + ";C3": setUpBoard + " c3", setUpBoard + "; c3d3": setUpBoard + " c3d3", setUpBoard + ";C3D3Z4": `move 3: "Z4" is not a move`,
		setUpBoard + ";C3:+2; C4:-4": setUpBoard, setUpBoard + "; c3": setUpBoard, setUpBoard + ";c3 is best": setUpBoard,
	})
	lines, _, err := File{"x", []byte(setUpBoard + ";C3D3\n" + setUpBoard + "; C3:+2\nF5 Tiger\nF5 1-0 {time}")}.Positions(reversi)
	if want := []string{setUpBoard + " c3d3", setUpBoard, "F5", "F5"}; err != nil || !slices.Equal(lines, want) {
		t.Errorf("the positions are called %q (%v)", lines, err)
	}
}

func TestKnownFormatsThatAreNotReadAreNamed(t *testing.T) {
	for _, c := range []struct {
		game                game.Game
		name, content, want string
	}{
		{shogiGame, "x.kif", gzipped("{\n  \"header\": {\n    \"先手\": \"a\"\n  }\n}"), "JKF"},
		{shogiGame, "x", "~0.7ku2jm6y.r", "USEN"},
		{shogiGame, "x", "[Date \"2026\"]\n[Sente \"a\"]\nP7g-7f", "PSN"},
		{shogiGame, "x.hcpe", "\x01\x00\x00\x00\x00\x07", "HCPE"},
		{shogiGame, "x", "(;GM[Othello]B[f5];)", "GGF"},
		{reversi, "x", "手合割：平手\n", "KIF"},
		{reversi, "x", `[{"moves": "f5"}]`, "JSON"},
		{reversi, "x.pgn", "<!DOCTYPE html>\n<p>Not found", "a web page"},
		{reversi, "x", "+f5-d6+c3: +04 10", "Logistello's GAM"},
		{reversi, "x.wtb", "PK\x03\x04\x00\x00\x00\x00", "a ZIP archive"},
		{duo, "x.xlsx", "PK\x03\x04\x00\x00\x00\x00", "a spreadsheet"},
		{duo, "x", "[Event \"e\"]\n1. f5", "PGN"},
	} {
		if got := endedLines(c.game, c.name, c.content); !strings.Contains(got, ": the file is "+c.want) || strings.Contains(got, "\n") {
			t.Errorf("%s is reported as %s", c.want, got)
		}
	}
}
