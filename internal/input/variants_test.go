package input

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus"
	"github.com/evallab/evallab/game/othello"
	"github.com/evallab/evallab/game/shogi"
)

var duo, reversi, shogiGame = blokus.Game{}, othello.Game{}, shogi.Game{}

func sample(t testing.TB, g game.Game, name string) string {
	t.Helper()
	data, err := os.ReadFile("../../game/" + g.Name() + "/testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func gzipped(content string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = w.Write([]byte(content))
	_ = w.Close()
	return out.String()
}

// gamesIn returns each game's line and players, or its error.
func gamesIn(g game.Game, name, content string) (games []string) {
	for entry, err := range (File{name, []byte(content)}).Entries(g) {
		if err != nil {
			games = append(games, err.Error())
		} else {
			games = append(games, strings.TrimSpace(fmt.Sprint(g.FormatLine(entry.Record), " ", entry.Record.Players[0], " ", entry.Record.Players[1])))
		}
	}
	return games
}

var unicodes = []encoding.Encoding{
	unicode.UTF8, unicode.UTF8BOM,
	unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
	unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
}

// The second bytes of these are a backslash, a bracket and a brace.
const awkwardInShiftJIS, inLatin1 = "ソフト表 江本能", "René Müller é"

func TestEveryFormatReadsAlikeHoweverItIsSaved(t *testing.T) {
	shogiGames := []string{
		"startpos moves 7g7f 3c3d 8h2b+ 3a2b B*4e ソフト表(1500) 能",
		"sfen lnsgkgsnl/9/ppppppppp/9/9/9/PPPPPPPPP/1B5R1/LNSGKGSNL w - 1 moves 6a5b 2g2f",
		"sfen 4k4/9/4P4/9/9/9/9/9/4K4 b G2r2b3g4s4n4l17p 1 moves G*5b",
	}
	for _, c := range []struct {
		game          game.Game
		name, content string
		want          []string
	}{
		{duo, "x.blksgf", "(;GM[Blokus Duo]PB[NAME]\n;B[e10];W[j5])\n", []string{"e10 j5 NAME"}},
		{duo, "x.txt", "# NAME\ne10 j5\n", []string{"e10 j5"}},
		{reversi, "x.ggf", "(;GM[Othello]PB[NAME]B[f5]W[d6];)\n", []string{"f5d6 NAME"}},
		{reversi, "x.pgn", "[Black \"NAME\"]\n\n1. f5 {NAME} d6\n", []string{"f5d6 NAME"}},
		{reversi, "x.csv", "NAME\nnote,position\n\"NAME\",f5d6\n", []string{"f5d6"}},
		{shogiGame, "x.csa", "N+NAME\nPI\n+\n+7776FU\n", []string{"startpos moves 7g7f NAME"}},
		{shogiGame, "x.csa", sample(t, shogiGame, "games.csa"), shogiGames},
		{shogiGame, "x.kif", sample(t, shogiGame, "games.kif"), []string{shogiGames[0], shogiGames[1] + " 乙 甲", shogiGames[2]}},
	} {
		for name, legacy := range map[string]encoding.Encoding{awkwardInShiftJIS: japanese.ShiftJIS, inLatin1: charmap.ISO8859_1} {
			clean, want := strings.ReplaceAll(c.content, "NAME", name), strings.ReplaceAll(strings.Join(c.want, "\n"), "NAME", name)
			for _, e := range append(slices.Clone(unicodes), legacy) {
				for _, content := range []string{
					clean, strings.TrimSpace(clean), "\n" + strings.ReplaceAll(clean, "\n", " \n\n"), "# a comment\n" + clean + "# another\n",
					strings.ReplaceAll(clean, "\n", "\r\n"), strings.ReplaceAll(clean, "\n", "\r"),
				} {
					saved, unfit := e.NewEncoder().String(content)
					for _, file := range [][2]string{{c.name, saved}, {"piped", saved}, {c.name + ".gz", gzipped(saved)}} {
						if got := strings.Join(gamesIn(c.game, file[0], file[1]), "\n"); unfit == nil && got != want {
							t.Fatalf("%s in %v, %q:\n got %s\nwant %s", file[0], e, content, got, want)
						}
					}
				}
			}
		}
	}
}

func TestPositionsAsPeopleWriteThem(t *testing.T) {
	for g, written := range map[game.Game][]string{
		duo: {
			"e9,e10 j5", "E10,E9  J5", "1. e9, e10 2. j5", "1.e9,e10 1...j5", "1) e9,e10\t2 j5", "StartPos Moves e9,e10 j5", "ｅ９，ｅ１０　ｊ５",
			`"e9,e10 j5"`, `"e9,e10 j5",,`, "e9,e10 j5;;\n;;", "Position\ne9,e10 j5", "My openings (2026)\n\nname;position\nfirst;e9,e10 j5",
			"position,win_rate\n\"e9,e10 j5\",0.5", "sep=;\nposition;win_rate\ne9,e10 j5;0,5",
		},
		reversi: {"f5d6", "F5 D6", "1. f5 d6", "1.F5 2.D6", "f5,d6,,", "STARTPOS MOVES F5D6", "% a comment\nf5d6", "n\tposition\n1\tf5d6", ",position\n0,f5d6"},
		shogiGame: {
			"startpos moves 7g7f 3c3d 8h2b+ 3a2b B*4e", "POSITION STARTPOS MOVES 7G7F 3C3D 8H2B+ 3A2B B*4E RESIGN", "position\tstartpos moves 7g7f, 3c3d,8h2b+ 3a2b b*4e",
			"startpos moves 1. 7g7f 2 3c3d 3.8h2b+ 4) 3a2b 5: B*4e", "position,score\nstartpos moves 7g7f 3c3d 8h2b+ 3a2b B*4e,1",
			"PI\n+\n+7776fu -3334fu\n3. +8822um,t1\n-3122GI  +0045KA\n%toryo",
		},
	} {
		for _, content := range written {
			if got := gamesIn(g, "x", content); !slices.Equal(got, written[:1]) {
				t.Errorf("%q gives %q", content, got)
			}
		}
	}
}

func TestWhatIsUnclearIsNamed(t *testing.T) {
	for _, c := range []struct {
		game          game.Game
		content, want string
	}{
		{duo, "e10 j5,", `x:1: game 1: move 2: "j5,"`},
		{duo, "1 2 3", "holds no move"},
		{shogiGame, "startpos moves 7776 3c3d", `move 1: "7776" is not a move`},
		{shogiGame, "startpos moves 7g7f 33 34", `move 2: "34" is not a move`},
		{reversi, "f5\n#NAME?", "x:2: game 2: a spreadsheet took the position for a formula"},
		{reversi, "position,win_rate\n#NAME?,1", "x:2: game 1: a spreadsheet took the position for a formula"},
		{reversi, "f5\nposition\nd3", `x:2: game 2: move 1: "position" is not a move`},
		{duo, "position,win_rate\ne9,e10,1", "x:2: game 1: the row has 3 cells, and the header 2"},
		{reversi, "\xff\xfe\x00\x00f\x00\x00\x00", "x: the file is not text"},
	} {
		if got := strings.Join(gamesIn(c.game, "x", c.content), "\n"); !strings.Contains(got, c.want) {
			t.Errorf("%q gives %s, want %s", c.content, got, c.want)
		}
	}
}
