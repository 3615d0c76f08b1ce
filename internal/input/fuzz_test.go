package input

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/selfplay"
)

// checkRecord holds a reader to its promise: legal moves, which a line can hold.
func checkRecord(t *testing.T, g game.Game, r game.Record) {
	t.Helper()
	p := r.Start.Clone()
	for i, m := range r.Moves {
		if !slices.Contains(p.AppendMoves(nil), m) {
			t.Fatalf("move %d of %s is not legal", i+1, g.FormatLine(r))
		}
		p.Play(m)
	}
	if again, err := g.ParseLine(g.FormatLine(r)); err != nil || !slices.Equal(again.Moves, r.Moves) || again.End().Hash() != p.Hash() {
		t.Fatalf("%s is read back as another game (%v)", g.FormatLine(r), err)
	}
}

func randomGame(g game.Game, plies int) game.Record {
	return selfplay.Opening(g, plies, stream.New(1, "fuzz seed", 0))
}

func fuzzLines(f *testing.F, g game.Game, seeds ...string) {
	for _, seed := range append(seeds, game.StartLine, g.FormatLine(randomGame(g, 80))) {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, line string) {
		if record, err := g.ParseLine(line); err == nil {
			checkRecord(t, g, record)
		}
	})
}

func FuzzBlokusLine(f *testing.F) { fuzzLines(f, duo, "1. e9, e10,F10 2) j5,k5 pass") }

func FuzzOthelloLine(f *testing.F) {
	fuzzLines(f, reversi, "1. F5 d6 2. c3 pass", "---------------------------OX------XO--------------------------- X moves f5; a remark")
}

func FuzzShogiLine(f *testing.F) {
	fuzzLines(f, shogiGame, "position sfen 4k4/9/4P4/9/9/9/9/9/4K4 b G2r17p 9 moves 1. G*5b resign", "+R+BGGSSK2/+P+P+P+P+L+L3/9/9/9/9/9/9/4k4 b RB 1 moves win")
}

func fuzzFiles(f *testing.F, g game.Game, name string, seeds ...string) {
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		for entry, err := range (File{name, data}).Entries(g) {
			if err == nil {
				checkRecord(t, g, entry.Record)
			} else if bad, ok := errors.AsType[*game.RecordError](err); !strings.HasPrefix(err.Error(), name) || ok && bad.Game < 1 {
				t.Fatalf("%q has no place", err)
			}
		}
	})
}

func written(f *testing.F, g game.Game) string {
	var out strings.Builder
	if err := g.(game.RecordWriter).WriteRecord(&out, randomGame(g, 80)); err != nil {
		f.Fatal(err)
	}
	return out.String()
}

func FuzzBlksgf(f *testing.F) {
	fuzzFiles(f, duo, "x.blksgf", sample(f, duo, "variations.blksgf"), written(f, duo))
}

func FuzzPGN(f *testing.F) { fuzzFiles(f, reversi, "x.pgn", sample(f, reversi, "games.pgn")) }

func FuzzGGF(f *testing.F) {
	fuzzFiles(f, reversi, "x.ggf", sample(f, reversi, "games.ggf"), written(f, reversi))
}

func FuzzOthelloSGF(f *testing.F) {
	fuzzFiles(f, reversi, "x.sgf", "(;GM[2]SZ[8]AB[aa:bb]AE[a1]PL[B]RE[W+T];B[fe](;W[d6]C[x])(;W[f6]))")
}

func FuzzWTHOR(f *testing.F) {
	header, f5d6c3 := "\x14\x1a\x01\x02\x01\x00\x00\x00\x00\x00\xea\x07\x08\x00\x16\x00", "\x38\x40\x21"
	fuzzFiles(f, reversi, "x.wtb", header+strings.Repeat("\x00", 8)+f5d6c3+strings.Repeat("\x00", 57))
}

func FuzzCSA(f *testing.F) {
	fuzzFiles(f, shogiGame, "x.csa", sample(f, shogiGame, "games.csa"), written(f, shogiGame))
}

func FuzzKIF(f *testing.F) { fuzzFiles(f, shogiGame, "x.kif", sample(f, shogiGame, "games.kif")) }

// FuzzPositionFile covers what all formats share: unpacking, encodings, lines and tables.
func FuzzPositionFile(f *testing.F) {
	fuzzFiles(f, reversi, "x", sample(f, reversi, "games.obf"), gzipped("f5d6\n"), "f5d6 0-1 {time}\nf5f6, Diagonal (t3)\n", "\xff\xfef\x005\x00\r\x00\n\x00",
		"# \x83\x5c\x83\x74\n\"f5\";;\n", "Ren\xe9\nname;position\n\"a\nb\";f5d6\n#NAME?;\n")
}
