package input

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/input/records"
)

func TestLinesMayCarryNames(t *testing.T) {
	expectLines(t, reversi, map[string]string{
		"C4c3      Diagonal Opening": "c4c3", "C4c3D3c5B2\tX-square Opening (t3)": "c4c3d3c5b2", "f5d6,Cow/Bat, No. 2": "f5d6", "1. f5 d6 - F.A.T. Draw": "f5d6",
		"f5d6c3: inhumaine": "f5d6c3", "f5d6 rose": "f5d6", "f5d6 de grey": "f5d6",
		`f5 d6 "Tiger, with c3"`: "f5d6", "f5d6c3d3c4　虎": "f5d6c3d3c4", setUpBoard + " c3 Wing": setUpBoard + " c3",

		"f5 d6 cc Tiger": `move 3: "cc" is not a move`, "f5 d6 i9 Tiger": `move 3: "i9" is not a move`, "f5d6c Tiger": `move 3: "c" is not a move`,
		"f5 d6 oops c3 d3": `move 3: "oops" is not a move`, "f5 f5 Tiger": "move 2: f5 is taken", "f5d6Tiger": `move 3: "Tiger" is not a move`,
		"f5 d6 c3 de Tiger": `move 4: "de" is not a move`,
		"f5 d6 resigns":     `move 3: "resigns" is not a move`, "Tiger": `move 1: "Tiger" is not a move`,
	})
	expectLines(t, shogiGame, map[string]string{
		"startpos moves 7g7f 8c8d 矢倉": "startpos moves 7g7f 8c8d", "startpos moves 7g7f resign Static Rook": "startpos moves 7g7f resign",
		"4k4/9/9/9/9/9/9/9/4K4 b - Bare kings": "sfen 4k4/9/9/9/9/9/9/9/4K4 b - 1",
		"startpos moves 7g7f 投了":               `move 2: "投了" is not a move`, "startpos moves 7g7f sennichite": `move 2: "sennichite" is not a move`,
	})
	expectLines(t, duo, map[string]string{
		"e9,e10 j5 Domino": "e9,e10 j5", "e9,e10,flo": `move 1: "e9,e10,flo"`, "e10 j5 pas": `move 3: "pas"`,
	})
}

func TestNoSlipInAMoveShortensALine(t *testing.T) {
	for _, g := range []game.Game{duo, reversi, shogiGame} {
		record := randomGame(g, 6)
		line := g.FormatLine(record)
		rapid.Check(t, func(t *rapid.T) {
			at := rapid.IntRange(0, len(line)-1).Draw(t, "at")
			typed := rapid.SampledFrom([]string{"", " ", ",", "l", "O", "x", "xx", "0", "9"}).Draw(t, "typed")
			slipped := line[:at] + typed + line[at+rapid.IntRange(0, 1).Draw(t, "lost"):]
			name := rapid.SampledFrom([]string{"", " Tiger", "\tNo-Cat (t3)"}).Draw(t, "name")
			if _, err := g.ParseLine(slipped); err == nil {
				return
			}
			if read, _, err := records.ReadLine(g, slipped+name); err == nil && g.FormatLine(read) != line {
				t.Fatalf("%q is read as %s", slipped+name, g.FormatLine(read))
			}
		})
	}
}
