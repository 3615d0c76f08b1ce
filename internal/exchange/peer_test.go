package exchange

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/shogi"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/program/registry"
	"github.com/evallab/evallab/internal/search/tactical"
	"github.com/evallab/evallab/internal/testutil"
	"github.com/evallab/evallab/selfplay"
)

const peerTableMegabytes = 16

// yaneuraOu returns the program that EVALLAB_YANEURAOU names, which must be the edition K-P 256x2-32-32, and the input that sets it up.
func yaneuraOu(t testing.TB, nnBin []byte, scale int) (command *exec.Cmd, setup string) {
	t.Helper()
	program, folder := os.Getenv("EVALLAB_YANEURAOU"), t.TempDir()
	if program == "" {
		t.Skip("EVALLAB_YANEURAOU is not set")
	} else if err := os.WriteFile(filepath.Join(folder, "nn.bin"), nnBin, 0o600); err != nil {
		t.Fatal(err)
	}
	const options = "setoption name EvalDir value %s\nsetoption name FV_SCALE value %d\nsetoption name USI_Hash value %d\n" +
		"setoption name Threads value 1\nsetoption name BookFile value no_book\nisready\n"
	return exec.CommandContext(t.Context(), program), fmt.Sprintf(options, folder, scale, peerTableMegabytes)
}

func askYaneuraOu(t *testing.T, nnBin []byte, scale int, commands []string) string {
	t.Helper()
	command, setup := yaneuraOu(t, nnBin, scale)
	command.Stdin = strings.NewReader(setup + strings.Join(commands, "\n") + "\nquit\n")
	said := string(must(command.CombinedOutput())(t))
	if strings.Contains(said, "mismatch") || !strings.Contains(said, "readyok") {
		t.Fatal(said)
	}
	return said
}

// thousandPositions has 700 of professional games, and 300 of random ones, of which a third have a handicap.
func thousandPositions(t testing.TB) (records []game.Record) {
	t.Helper()
	g, random := shogi.Game{}, stream.New(1, "positions", 0)
	for record, err := range g.ReadRecords("games.usi", testutil.ReadData(t, "shogi/games.usi")) {
		if err == nil && len(records) < 700 {
			records = append(records, game.Record{Start: record.Start, Moves: record.Moves[:1+random.IntN(len(record.Moves))]})
		}
	}
	for i := range 300 {
		start := []string{game.StartLine, game.StartLine, "sfen 1nsgkgsn1/9/ppppppppp/9/9/9/PPPPPPPPP/1B5R1/LNSGKGSNL w - 1"}[i%3]
		records = append(records, selfplay.Extend(must(g.ParseLine(start))(t), 1+random.IntN(120), random))
	}
	return records
}

// EVALLAB_NN_BIN may name one more network, and EVALLAB_FV_SCALE its scale.
func TestYaneuraOuGivesTheSameEvaluations(t *testing.T) {
	files := map[string][]byte{"random": must(ExportYaneuraOu(noisyNNUE(t)))(t)}
	if strongest := must(registry.StrongestModel(shogi.Game{}))(t); strongest.NNUE != nil {
		files["embedded"] = must(ExportYaneuraOu(strongest))(t)
	}
	scales := map[string]int{}
	if path := os.Getenv("EVALLAB_NN_BIN"); path != "" {
		files["imported"], scales["imported"] = must(os.ReadFile(path))(t), must(strconv.Atoi(cmp.Or(os.Getenv("EVALLAB_FV_SCALE"), "16")))(t)
	}
	records := thousandPositions(t)
	var commands []string
	for _, record := range records {
		commands = append(commands, "position "+shogi.Game{}.FormatLine(record), "e")
	}
	for name, file := range files {
		scale := cmp.Or(scales[name], eval.DefaultNNUEScale)
		theirs := regexp.MustCompile(`eval = (-?\d+)`).FindAllStringSubmatch(askYaneuraOu(t, file, scale, commands), -1)
		if len(theirs) != len(records) {
			t.Fatalf("%s: %d evaluations of %d positions", name, len(theirs), len(records))
		}
		m := must(registry.DecodeModel(must(ImportYaneuraOu(file, scale))(t), nil))(t)
		evaluator, line := m.Evaluator(), tactical.Positions(m)()
		for i, record := range records {
			// The search's position gets there by updates.
			from := max(0, len(record.Moves)-100)
			line.Reset(game.Record{Start: record.Start, Moves: record.Moves[:from]}.End())
			for _, move := range record.Moves[from:] {
				line.Play(line.Import(move), line.Checks(line.Import(move)))
			}
			if got, want := fmt.Sprint(int(evaluator.Evaluate(record.End())), line.Evaluate()), theirs[i][1]+" "+theirs[i][1]; got != want {
				t.Errorf("%s, %s: got %s, want %s", name, commands[2*i], got, want)
			}
		}
		t.Logf("%s: %d positions were compared", name, len(records))
	}
}

// leadsTo reports whether some captures, promotions, checks and evasions lead to a position.
func leadsTo(p game.Position, hash uint64, plies int) bool {
	if plies == 0 {
		return p.Hash() == hash
	}
	tactics := p.(game.Tactical)
	return slices.ContainsFunc(p.AppendMoves(nil), func(m game.Move) bool {
		if !tactics.InCheck() && tactics.Gain(m) == 0 && (plies > 1 || !tactics.Checks(m)) {
			return false
		}
		p.Play(m)
		defer p.Undo()
		return leadsTo(p, hash, plies-1)
	})
}

// Its command qsearch_psv unpacks each position, and packs the end of its quiescence search.
func TestYaneuraOuReadsAndWritesOurPackedPositions(t *testing.T) {
	g, folder := shogi.Game{}, t.TempDir()
	records := thousandPositions(t)
	var ours []byte
	for i, record := range records {
		ours = must(g.AppendPacked(ours, game.Scored{Position: record.End(), Move: game.Pass, Score: int16(i + 1), Result: 1}))(t)
	}
	in, out := filepath.Join(folder, "in.psv"), filepath.Join(folder, "out.psv")
	if err := os.WriteFile(in, ours, 0o600); err != nil {
		t.Fatal(err)
	}
	if said := askYaneuraOu(t, must(ExportYaneuraOu(noisyNNUE(t)))(t), 16, []string{"qsearch_psv " + in + " " + out}); !strings.Contains(said, "decode_errors=0") {
		t.Fatal(said)
	}
	followed := 0
	for i, theirs := range slices.Collect(slices.Chunk(must(os.ReadFile(out))(t), 40)) {
		leaf, root := must(g.Unpack(theirs))(t), records[i].End()
		plies := leaf.Position.Ply() - root.Ply()
		if again := must(g.AppendPacked(nil, leaf))(t); !bytes.Equal(again, theirs) {
			t.Errorf("position %d is packed as %x, and by YaneuraOu as %x", i+1, again, theirs)
		} else if sign := 1 - 2*(plies%2); int(leaf.Score) != sign*(i+1) || 2*leaf.Result-1 != float64(sign) {
			t.Errorf("position %d has %+v after %d plies", i+1, leaf, plies)
		} else if plies > 0 && plies <= 3 {
			if followed++; !leadsTo(root, leaf.Position.Hash(), plies) {
				t.Errorf("position %d does not lead to %s", i+1, g.FormatLine(game.Record{Start: leaf.Position}))
			}
		}
	}
	if t.Logf("%d positions that it packed anew were followed", followed); followed < 50 {
		t.Error("that is too few")
	}
}
