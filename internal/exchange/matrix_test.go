package exchange

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"codeberg.org/sbinet/npyio/npz"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/othello"
	"github.com/evallab/evallab/game/shogi"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/input"
	"github.com/evallab/evallab/selfplay"
)

func patterns(t *testing.T) eval.FeatureSet {
	t.Helper()
	return must(eval.NewFeatureSet(othello.Game{}, othello.Game{}.FeatureSpecs()[0]))(t)
}

func writeMatrix(t *testing.T, sampler *Sampler, workers int, files ...input.File) []byte {
	t.Helper()
	folder := t.TempDir()
	m := must(NewMatrix(patterns(t), folder))(t)
	for _, file := range files {
		if err := m.Add(t.Context(), must(sampler.Read(file))(t), workers, progress.Silent{}); err != nil {
			t.Fatal(err)
		}
	}
	var out bytes.Buffer
	if err := m.Write(&out); err != nil || m.Close() != nil || len(must(os.ReadDir(folder))(t)) > 0 {
		t.Fatalf("writing gives %v, or leaves a file", err)
	}
	return out.Bytes()
}

// array reads one by another library, and returns nil if the archive lacks it.
func array[T int8 | int32 | int64 | float32](t *testing.T, file []byte, name string) (values []T) {
	t.Helper()
	archive := must(npz.NewReader(bytes.NewReader(file), int64(len(file))))(t)
	if name += ".npy"; slices.Contains(archive.Keys(), name) {
		if err := archive.Read(name, &values); err != nil {
			t.Fatal(err)
		}
	}
	return values
}

func TestRecordsGiveEachPositionsFeaturesAndResult(t *testing.T) {
	g, set := othello.Game{}, patterns(t)
	var records []game.Record
	var content bytes.Buffer
	for i := range 50 {
		record, random := game.Record{Start: g.Start()}, stream.New(1, "game", i)
		for p := g.Start(); len(p.AppendMoves(nil)) > 0; p = record.End() {
			record.Moves = append(record.Moves, must(selfplay.Random().Choose(t.Context(), p, random))(t))
		}
		if records = append(records, record); g.WriteRecord(&content, record) != nil {
			t.Fatal("a record cannot be written")
		}
	}
	file := writeMatrix(t, &Sampler{Game: g}, 1, input.File{Name: "g.ggf", Data: content.Bytes()})
	if !bytes.Equal(file, writeMatrix(t, &Sampler{Game: g}, 3, input.File{Name: "g.ggf", Data: content.Bytes()})) {
		t.Error("the workers change the file")
	}
	data, indices, indptr := array[float32](t, file, "data"), array[int32](t, file, "indices"), array[int64](t, file, "indptr")
	stage, number, ply := array[int32](t, file, "stage"), array[int32](t, file, "game"), array[int32](t, file, "ply")
	winRate, stoneDiff := array[float32](t, file, "win_rate"), array[float32](t, file, "stone_diff")
	row := 0
	for i, record := range records {
		for _, p := range record.Positions() {
			want, from, to := set.AppendFeatures(nil, p), indptr[row], indptr[row+1]
			for k := from; k < to; k++ {
				want = slices.DeleteFunc(want, func(f eval.Feature) bool { return f == eval.Feature{Index: indices[k], Value: data[k]} })
			}
			outcome, _ := game.OutcomeFor(record.End(), p.Mover())
			if len(want) > 0 || int(to-from) != len(set.AppendFeatures(nil, p)) || !slices.IsSorted(indices[from:to]) ||
				fmt.Sprint(stage[row], number[row], ply[row], winRate[row], stoneDiff[row]) != fmt.Sprint(set.Stage(p), i+1, p.Ply(), outcome.Result, outcome.StoneDiff) {
				t.Fatalf("row %d is not ply %d of game %d", row, p.Ply(), i+1)
			}
			row++
		}
	}
	if shape := array[int64](t, file, "shape"); !slices.Equal(shape, []int64{int64(row), int64(set.Size())}) || indptr[row] != int64(len(data)) {
		t.Errorf("the shape is %v, for %d rows", shape, row)
	}
}

func TestRowsAndLabelsByTheKindOfInput(t *testing.T) {
	const wipeOut = "d3c3b3d2e1d6d7e3f4"
	for _, c := range []struct {
		positions Positions
		files     []string
		// want has the games, plies, win rates, stone differences and splits, and then the games skipped and finished.
		want string
	}{
		{ByFormat, []string{"f5d6\nstartpos\n"}, "[1 2] [2 0] [] [] [] 0 0"},
		{ByFormat, []string{"f5\n" + wipeOut, "f5 1-0 {resignation}"}, "[1 2 3] [1 9 1] [NaN 0 0] [NaN -64 NaN] [] 0 2"},
		{All, []string{"f5d6 0-1 {time}\na1\nf5"}, "[1 1 3] [0 1 0] [0 1 NaN] [] [] 1 0"},
		{All, []string{"f5d6 0-1 {crash}"}, "[1 1] [0 1] [] [] [] 0 0"},
		{Last, []string{"[Event \"e\"]\n[Result \"*\"]\n\n1. f5 d6 *"}, "[1] [2] [] [] [] 0 0"},
		{ByFormat, []string{"position\nf5\nf5d6"}, "[1 2] [1 2] [] [] [] 0 0"},
		{ByFormat, []string{"game;split;position;win_rate\na;test;f5d6;25%\nb;;f5;\na;test;f5;0,5"}, "[1 2 1] [2 1 1] [0.25 NaN 0.5] [] [2 -1 2] 0 0"},
	} {
		var files []input.File
		for _, content := range c.files {
			files = append(files, input.File{Name: "f", Data: []byte(content)})
		}
		s := &Sampler{Game: othello.Game{}, Positions: c.positions}
		file := writeMatrix(t, s, 1, files...)
		got := fmt.Sprint(array[int32](t, file, "game"), array[int32](t, file, "ply"), array[float32](t, file, "win_rate"),
			array[float32](t, file, "stone_diff"), array[int8](t, file, "split"), len(s.Skipped), s.Finished)
		if got != c.want {
			t.Errorf("%q gives %s, want %s", c.files, got, c.want)
		}
	}
}

func TestNoRowLosesItsPlace(t *testing.T) {
	for content, want := range map[string]string{
		"f5\na1\nf5d6":                        "f:2: ",
		"position,win_rate\nf5,0.5\nf5d6,55":  "f:3: win_rate must be a number from 0 to 1",
		"position,split\nf5,tset":             "f:2: split must be",
		"position,win_rate,format\nf5,0.5,99": "f:2: the table has format version 99",
	} {
		if _, err := (&Sampler{Game: othello.Game{}}).Read(input.File{Name: "f", Data: []byte(content)}); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// The opponent sees in a position what it would see as the mover.
func TestAMatrixMapsTheMoversFeaturesToTheOpponents(t *testing.T) {
	g := shogi.Game{}
	m := must(NewMatrix(must(eval.NewFeatureSet(g, eval.FeatureSpec{Name: "king_piece", Planes: []string{"pieces"}}))(t), t.TempDir()))(t)
	const board = "sfen 4k4/9/2+R6/9/9/1n7/P8/9/3K5 %s 2Pg 1\n"
	lines := input.File{Name: "two.txt", Data: fmt.Appendf(nil, board+board, "b", "w")}
	var out bytes.Buffer
	if err := errors.Join(m.Add(t.Context(), must((&Sampler{Game: g}).Read(lines))(t), 1, progress.Silent{}), m.Write(&out), m.Close()); err != nil {
		t.Fatal(err)
	}
	indices, opposite := array[int32](t, out.Bytes(), "indices"), array[int32](t, out.Bytes(), "opposite")
	second := array[int64](t, out.Bytes(), "indptr")[1]
	var mapped []int32
	for _, index := range indices[:second] {
		mapped = append(mapped, opposite[index])
	}
	if slices.Sort(mapped); !slices.Equal(mapped, indices[second:]) || slices.Equal(mapped, indices[:second]) {
		t.Errorf("Black's %v map to %v, and White sees %v", indices[:second], mapped, indices[second:])
	}
}
