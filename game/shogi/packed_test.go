package shogi_test

import (
	"bytes"
	"encoding/hex"
	"strings"
	"testing"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/selfplay"
)

func pack(t testing.TB, s game.Scored) []byte {
	t.Helper()
	record, err := rules.AppendPacked(nil, s)
	if err != nil {
		t.Fatal(err)
	}
	return record
}

const sixPieceHandicap = "sfen 2sgkgs2/9/ppppppppp/9/9/9/PPPPPPPPP/1B5R1/LNSGKGSNL w - 1"

func TestPackedPositionsComeBack(t *testing.T) {
	for i, start := range []string{game.StartLine, game.StartLine, sixPieceHandicap, pinnedDefender, "sfen 1+R+B+BK+R3/+P+P+P+P+P+P3/9/9/9/9/9/9/k8 b 2P"} {
		record := selfplay.Extend(game.Record{Start: at(t, start)}, 200, stream.New(1, "packed", i))
		for ply, p := range record.Positions() {
			s := game.Scored{Position: p, Move: record.Moves[ply], Score: int16(300 - 7*ply), Result: float64(ply%3) / 2}
			if ply == 0 {
				s.Move = p.AppendMoves(nil)[0] // which may be the declaration
			}
			back, err := rules.Unpack(pack(t, s))
			if err != nil || sfenOf(back.Position) != sfenOf(p) {
				t.Fatalf("%s gives %v", sfenOf(p), err)
			} else if back.Position = p; back != s {
				t.Fatalf("%s: got %+v, want %+v", sfenOf(p), back, s)
			}
		}
	}
}

// The first 32 bytes are those that YaneuraOu 33ccf1f writes, and the rest follow docs/nnue.md.
func TestKnownPackedPositions(t *testing.T) {
	for _, c := range []struct{ line, move, layout, rest string }{
		{"startpos moves 7g7f 3c3d 8h2b+ 3a2b", "B*4e", "58a451220ceb99889f0549385e89f0488457223ca72438d6df44584689303c9e", "feff" + "9f42" + "0500" + "0100"},
		{sixPieceHandicap + " moves 4a3b 7g7f 5a4b 8h3c+ 3b3c", "7f7e", "581c126120113fcbe9453824c24322bc12e13925c141222c24c280674aadbd7e", "feff" + "ba1d" + "0600" + "0100"},
	} {
		p := at(t, c.line)
		if got := hex.EncodeToString(pack(t, game.Scored{Position: p, Move: move(t, p, c.move), Score: -2, Result: 1})); got != c.layout+c.rest {
			t.Errorf("%s: got %s", c.line, got)
		}
	}
}

func TestBadPackedPositionsAreRefusedWithTheirCause(t *testing.T) {
	good := pack(t, game.Scored{Position: rules.Start(), Move: game.Pass, Result: 0.5})
	changed := func(at int, value byte) []byte {
		record := bytes.Clone(good)
		record[at] = value
		return record
	}
	for want, record := range map[string][]byte{
		"has 40 bytes, not 39": good[1:], "square number 127": changed(0, 0xfe), "the result is 2": changed(38, 2),
		"square number 0, which is taken": make([]byte, 40), "a set has": append([]byte{0x58, 0x24}, make([]byte, 38)...),
	} {
		if _, err := rules.Unpack(record); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if _, err := rules.AppendPacked(nil, game.Scored{Position: at(t, oneKing)}); err == nil {
		t.Error("a position with one king was packed")
	}
}

func FuzzUnpack(f *testing.F) {
	for _, line := range []string{game.StartLine, sixPieceHandicap, pinnedDefender} {
		p := at(f, line)
		f.Add(pack(f, game.Scored{Position: p, Move: p.AppendMoves(nil)[0]}))
	}
	f.Fuzz(func(t *testing.T, record []byte) {
		s, err := rules.Unpack(record)
		if err != nil {
			return
		}
		if again, err := rules.Unpack(pack(t, s)); err != nil || again.Position.Hash() != s.Position.Hash() || again.Move != s.Move {
			t.Errorf("%s comes back as %+v, %v", sfenOf(s.Position), again, err)
		}
	})
}
