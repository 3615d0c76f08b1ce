package othello_test

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/input"
	"github.com/evallab/evallab/internal/testutil"
)

// read returns each game's line, or its error.
func read(name string, data []byte) (lines []string) {
	for record, err := range reversi.ReadRecords(name, data) {
		if err != nil {
			lines = append(lines, err.Error())
		} else {
			lines = append(lines, reversi.FormatLine(record))
		}
	}
	return lines
}

func wtb(count int, transcripts ...string) []byte {
	file := []byte{20, 26, 1, 1, byte(count), 0, 0, 0, 0, 0, 0xea, 7, 8, 0, 22, 0}
	for _, transcript := range transcripts {
		entry := make([]byte, 68)
		for i := 0; i < len(transcript); i += 2 {
			entry[8+i/2] = 10*(transcript[i+1]-'0') + transcript[i] - 'a' + 1
		}
		file = append(file, entry...)
	}
	return file
}

func sample(t testing.TB, name string) []byte {
	t.Helper()
	data, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestEveryFormatGivesTheSameGames(t *testing.T) {
	want := []string{withPass, "d3c3b3d2e1d6d7e3f4", naiveAfter(mustParse(t, "f5d6c3").Moves).String() + " d3c4"}
	for _, name := range []string{"games.pgn", "games.ggf", "games.obf"} {
		clean := sample(t, name)
		for _, data := range [][]byte{clean, append([]byte("\ufeff"), bytes.ReplaceAll(clean, []byte("\n"), []byte("\r\n"))...)} {
			if got := read(name, data); !slices.Equal(got, want) {
				t.Errorf("%s holds %q", name, got)
			}
		}
		if got := read("standard input", clean); !slices.Equal(got, want) {
			t.Errorf("without its name, %s holds %q", name, got)
		}
	}
	if got := read("standard input", wtb(2, want[:2]...)); !slices.Equal(got, want[:2]) {
		t.Errorf("the .wtb holds %q", got)
	}
}

func TestPlayersKeepTheirNames(t *testing.T) {
	for _, name := range []string{"games.pgn", "games.ggf"} {
		for record, err := range reversi.ReadRecords(name, sample(t, name)) {
			if want := [2]string{`greedy "A"`, `random\é`}; err != nil || record.Players != want {
				t.Errorf("%s names %q", name, record.Players)
			}
			break
		}
	}
}

func TestABadGameIsReportedAndSpoilsNoOther(t *testing.T) {
	const tag, ggf = "[Event \"e\"]\n", "(;GM[Othello]%s;)\n"
	between := func(good, bad string) []byte { return []byte(good + bad + good) }
	pgn := func(bad string) []byte { return between(tag+"1. f5\n", bad) }
	ggfWith := func(bad string) []byte { return between(fmt.Sprintf(ggf, "B[f5]"), fmt.Sprintf(ggf, bad)) }
	for want, data := range map[string][]byte{
		"x:5: game 2: move 3: a1 flips no disc for Black": pgn(tag + "1. f5 d6\n2. a1 c3\n"),
		`x:4: game 2: move 2: "z9" is not a move`:         pgn(tag + "1. f5 z9\n"),
		`x:3: game 2: "[Event e]" is not a tag`:           pgn("[Event e]\n1. f5\n"),
		"x:4: game 2: a comment or variation is never":    pgn(tag + "1. f5 { d6\n"),
		`x:3: game 2: the FEN "8/7 b" does not have rows`: pgn("[FEN \"8/7 b\"]\n1. f5\n"),
		"x:2: game 2: move 2: Black moves out of turn":    ggfWith("B[f5]B[d6]"),
		"x:2: game 2: move 1: Black has a move":           ggfWith("B[PA]"),
		`x:2: game 2: the type "10" is not`:               ggfWith("TY[10]"),
		`x:2: game 2: the type "8a" is not`:               ggfWith("TY[8a]"),
		`x:2: game 2: the type "s8r18a" is not`:           ggfWith("TY[s8r18a]"),
		`x:2: game 2: the game is "Amazons"`:              ggfWith("GM[Amazons]"),
		"x:2: game 2: the board has 2 squares":            ggfWith("BO[8 *O *]"),
		`x:2: game 2: no "]" closes the value of B`:       ggfWith("B[f5"),
		`x:2: game 2: expected "(;" to open a game`:       between(fmt.Sprintf(ggf, "B[f5]"), "GM[Othello]B[f5];)\n"),
		"x:2: game 2: move 2: f5 is taken":                between("f5\n", "f5f5\n"),
		"x: game 2: move 2: f5 is taken":                  wtb(3, "f5", "f5f5", "f5"),
		"x: game 2: move 1: the byte 19 is not a square":  wtb(3, "f5", "i1", "f5"),
	} {
		if got := read("x", data); len(got) != 3 || got[0] != "f5" || !strings.HasPrefix(got[1], want) || got[2] != "f5" {
			t.Errorf("got %q, want %s", got, want)
		}
	}
}

func TestAWTBMustMatchItsHeader(t *testing.T) {
	changed := func(at int, value byte) []byte { return slices.Replace(wtb(1, "f5"), at, at+1, value) }
	for want, data := range map[string][]byte{
		"game 2: the file ends after 1 of the 2 games": wtb(2, "f5", "f5")[:100],
		"game 2: 68 bytes follow the 1 games":          wtb(1, "f5", "f5"),
		"game 1: the board's size is 10":               changed(12, 10),
		"holds names or puzzles":                       changed(8, 3),
		"does not start with a WTHOR header":           []byte("f5d6 is no binary file"),
	} {
		if got := read("x.wtb", data); !strings.Contains(got[len(got)-1], want) {
			t.Errorf("got %q, want %s", got, want)
		}
	}
}

func TestWTHORsFormatsAgree(t *testing.T) {
	for games, names := range map[int][]string{12: {"WTH_1977.wtb", "WTH_1977.pgn", "WTHOR-1977.pgn"}, 2010: {"WTH_2025.wtb", "WTH_2025.pgn"}} {
		want := read(names[0], testutil.ReadData(t, "othello/formats/"+names[0]))
		for _, name := range names[1:] {
			if got := read(name, testutil.ReadData(t, "othello/formats/"+name)); len(got) != games || !slices.Equal(got, want) {
				t.Errorf("%s holds %d games, and differs from %s", name, len(got), names[0])
			}
		}
	}
}

func TestAllOfWTHORLoadsWithItsRecordedScores(t *testing.T) {
	paths, _, err := input.Expand(reversi, testutil.DataPath(t, "othello/wthor"))
	games, finished := 0, 0
	for _, path := range paths {
		file, errRead := input.ReadFile(path, input.Games)
		file, errUnpack := file.Unpacked()
		results := strings.Split(string(file.Data), `[Result "`)
		for record, bad := range reversi.ReadRecords(path, file.Data) {
			if err = errors.Join(err, errRead, errUnpack, bad); err != nil {
				t.Fatal(err)
			}
			games, results = games+1, results[1:]
			if record.Stated != nil {
				t.Errorf("%s has a stated result, and WTHOR gives only scores", reversi.FormatLine(record))
			}
			if outcome, over := game.OutcomeFor(record.End(), game.First); over {
				if finished++; !strings.HasPrefix(results[0], fmt.Sprintf("%d-%d", 32+outcome.StoneDiff/2, 32-outcome.StoneDiff/2)) {
					t.Errorf("%s ends at %+d, and is recorded as %.5s", reversi.FormatLine(record), outcome.StoneDiff, results[0])
				}
			}
		}
	}
	if games != 128_807 || finished != 128_394 {
		t.Errorf("%d games, of which %d are finished", games, finished)
	}
}
