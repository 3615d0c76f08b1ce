package eval_test

import (
	"bytes"
	"flag"
	"fmt"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game/blokus"
	"github.com/evallab/evallab/game/othello"
	"github.com/evallab/evallab/game/shogi"
	"github.com/evallab/evallab/internal/storage"
	"github.com/evallab/evallab/internal/testutil/tictactoe"
)

// TestMain fixes the seed of the property tests, unless -rapid.seed gives another.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	m.Run()
}

func TestModelsSurviveTheirFile(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		spec := eval.FeatureSpec{Name: "marks", Planes: []string{"marks"}, Stages: []int{3}, SideToMove: rapid.Bool().Draw(t, "turn")}
		features, err := eval.NewFeatureSet(tictactoe.Game{}, spec)
		if err != nil {
			t.Fatal(err)
		}
		number := rapid.Float64Range(-1e9, 1e9)
		want := &eval.Model{
			Game: "tictactoe", Features: features,
			Target:   rapid.SampledFrom([]eval.Target{eval.WinRate, eval.StoneDiff}).Draw(t, "target"),
			Weights:  rapid.SliceOfN(number, features.Size(), features.Size()).Draw(t, "weights"),
			Sigmoids: []eval.Sigmoid{{Slope: number.Draw(t, "slope")}, {Offset: number.Draw(t, "offset")}},
		}
		file, err := want.Encode()
		if err != nil {
			t.Fatal(err)
		}
		if got, err := eval.Decode(file, blokus.Game{}, tictactoe.Game{}); err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("got %+v (%v), want %+v", got, err, want)
		}
	})
}

func storedModel(t *testing.T) []byte {
	t.Helper()
	file, err := os.ReadFile("testdata/version-1.model")
	if err != nil {
		t.Fatal(err)
	}
	return file
}

// The file has the planes score and d0, a second stage from ply 3, and weight i
// equal to i/1000. Its values pin the order of the weights as well as the syntax.
func TestVersion1StillOpens(t *testing.T) {
	clean := string(storedModel(t))
	for _, file := range []string{clean, "\ufeff" + strings.ReplaceAll(clean, "\n", " \r\n"), strings.TrimSpace(clean)} {
		m, err := eval.Decode([]byte(file), blokus.Game{})
		if err != nil {
			t.Fatal(err)
		}
		for line, want := range map[string]float64{
			"startpos":          6.36,
			"e10,f10":           4.965,
			"e10 j5,j6 f11,f12": 10.668,
		} {
			record, _ := blokus.Game{}.ParseLine(line)
			p := record.End()
			output := m.Evaluator().Evaluate(p)
			if math.Abs(m.Predict(p, output)-want) > 1e-5 {
				t.Errorf("%s: the stone difference is %v, want %v", line, output, want)
			}
			if got, want := m.WinRate(p, output), 1/(1+math.Exp(-0.25*want+1)); p.Ply() < 3 && math.Abs(got-want) > 1e-5 {
				t.Errorf("%s: the win rate is %v, want %v", line, got, want)
			}
		}
	}
}

// The perceptron's inputs are mobility and corners, with the weights (1, -1) and
// (0.5, 2). The pattern model weighs only what a1's corner shows in its position.
func TestVersion2StillOpensAndIsWrittenAlike(t *testing.T) {
	const corner = "d3c3b3b2f5a3a1" // White has 3 moves to Black's 1, and is a corner down
	for name, values := range map[string]map[string]float64{
		"perceptron": {"startpos": 0.25 + 10, "d3c3": 3*1 + 10, corner: 2*1.5 - 100, corner + "c1": -3.5 - 100},
		"patterns":   {"startpos": 0.5, corner: 1 - 20 + 300 + 0.5},
	} {
		file, err := os.ReadFile("testdata/version-2-" + name + ".model")
		if err != nil {
			t.Fatal(err)
		}
		m, err := eval.Decode(file, othello.Game{})
		if err != nil {
			t.Fatal(err)
		}
		for line, want := range values {
			record, _ := othello.Game{}.ParseLine(line)
			if got := m.Evaluators()().Evaluate(record.End()); got != want {
				t.Errorf("%s gives %v for %s, want %v", name, got, line, want)
			}
		}
		if again, err := m.Encode(); err != nil || !bytes.Equal(again, file) {
			t.Errorf("%s is written differently (%v)", name, err)
		}
	}
}

// The model weighs discs by 1 at move 1, and by 10 after that.
func TestVersion3StillOpensAndIsWrittenAlike(t *testing.T) {
	file, err := os.ReadFile("testdata/version-3.model")
	if err != nil {
		t.Fatal(err)
	}
	m, err := eval.Decode(file, othello.Game{})
	if err != nil {
		t.Fatal(err)
	}
	record, _ := othello.Game{}.ParseLine("f5")
	evaluator := m.Evaluators()()
	alone := evaluator.Evaluate(record.End())
	if evaluator.(eval.Rooted).SetRoot(record.Start); alone != -30 || evaluator.Evaluate(record.End()) != -3 {
		t.Errorf("f5 is worth %v alone, and %v from the start", alone, evaluator.Evaluate(record.End()))
	}
	if again, err := m.Encode(); err != nil || !bytes.Equal(again, file) {
		t.Errorf("it is written differently (%v)", err)
	}
}

// The network has the inputs mobility and corners. Its first unit is mobility - 0.5 corners + 0.25, its
// logit half of that, and its stones 16 times 1 less than the unit.
func TestVersion4StillOpensAndIsWrittenAlike(t *testing.T) {
	file, err := os.ReadFile("testdata/version-4.model")
	if err != nil {
		t.Fatal(err)
	}
	m, err := eval.Decode(file, othello.Game{})
	if err != nil {
		t.Fatal(err)
	}
	for line, unit := range map[string]float64{"startpos": 0.25, "d3c3b3b2f5a3a1": 2 + 0.5 + 0.25} {
		record, _ := othello.Game{}.ParseLine(line)
		winRate, stones := m.Evaluator().(eval.Forecaster).Forecast(record.End())
		if m.Evaluator().Evaluate(record.End()) != unit/2 || winRate != 1/(1+math.Exp(-unit/2)) || stones != 16*(unit-1) {
			t.Errorf("%s gives %v and %v", line, winRate, stones)
		}
	}
	if again, err := m.Encode(); err != nil || !bytes.Equal(again, file) || *m.Search != (eval.Search{Exploration: 0.5, StoneValue: 0.02, Width: 7, SolveEmpties: 3}) {
		t.Errorf("it is written differently (%v), or its search is %+v", err, m.Search)
	}
}

// The network is that of version 4, in Rice codes.
func TestVersion5StillOpensAndIsWrittenAlike(t *testing.T) {
	var models [2]*eval.Model
	var file []byte
	for i := range models {
		var err error
		if file, err = os.ReadFile(fmt.Sprintf("testdata/version-%d.model", 4+i)); err == nil {
			models[i], err = eval.Decode(file, othello.Game{})
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	want := &eval.PVS{Confidence: 1.5, SolveEmpties: 3, Cuts: []eval.Cut{
		{Ply: 8, Depth: 3, Shallow: 1, Slope: 1.25, Offset: -0.5, Deviation: 2}, {Depth: 10, Shallow: 2, Exact: true, Slope: 1, Deviation: 4},
	}}
	m := models[1]
	if again, err := m.Encode(); err != nil || !bytes.Equal(again, file) || !slices.Equal(m.Weights, models[0].Weights) || !reflect.DeepEqual(m.PVS, want) {
		t.Errorf("it is written differently (%v), or has other weights, or its search is %+v", err, m.PVS)
	}
}

// The network is that of docs/vectors/spatial.model, whose outputs package exchange checks.
func TestVersion6StillOpensAndIsWrittenAlike(t *testing.T) {
	file, err := os.ReadFile("testdata/version-6.model")
	if err != nil {
		t.Fatal(err)
	}
	m, err := eval.Decode(file, blokus.Game{})
	if err != nil {
		t.Fatal(err)
	}
	want := eval.Search{Exploration: 0.5, StoneValue: 0.02, Width: 7, Reuse: true, Transpositions: true, Temperature: 1.25, TimeFactor: 3}
	if again, err := m.Encode(); err != nil || !bytes.Equal(again, file) || *m.Search != want || m.Network.Blocks != 2 {
		t.Errorf("it is written differently (%v), or has %+v and %+v", err, m.Search, m.Network)
	}
	const lastTap = (32 + 1 + 4) * 32 // weights after the last depthwise one
	m.Weights[len(m.Weights)-lastTap-1] = -4
	if _, err := m.Encode(); err == nil || !strings.Contains(err.Error(), "depthwise weights must be less than 4") {
		t.Errorf("got %v", err)
	}
}

// Its only weights that are not 0 count the mover's pawns in hand: each adds 8 to a unit, and the output is 100 × that / the scale.
func TestVersion7StillOpensAndIsWrittenAlike(t *testing.T) {
	file, err := os.ReadFile("testdata/version-7.model")
	if err != nil {
		t.Fatal(err)
	}
	m, err := eval.Decode(file, shogi.Game{})
	if err != nil {
		t.Fatal(err)
	}
	record, _ := shogi.Game{}.ParseLine("sfen 4k4/9/9/9/9/9/9/9/4K4 w 5P2p 1")
	if again, err := m.Encode(); err != nil || !bytes.Equal(again, file) || m.Evaluator().Evaluate(record.Start) != 1600/24 || !m.PlaysByPVS() || m.Linear() {
		t.Errorf("it is written differently (%v), or gives %v", err, m.Evaluator().Evaluate(record.Start))
	}
	for want, spoil := range map[string]func(m *eval.Model){
		"scale must be from 1 to 128": func(m *eval.Model) { m.NNUE = new(eval.NNUE) },
		"predicts win rates":          func(m *eval.Model) { m.Target = eval.Score },
		"for an NNUE of 455521":       func(m *eval.Model) { m.Weights = m.Weights[1:] },
		"only the mover's view":       func(m *eval.Model) { m.Features, _ = eval.NewFeatureSet(shogi.Game{}, shogi.Game{}.FeatureSpecs()[0]) },
	} {
		spoiled := *m
		spoil(&spoiled)
		if _, err := spoiled.Encode(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestASettingThatOlderReleasesWouldMissRaisesTheVersion(t *testing.T) {
	m, err := eval.Decode(storedModel(t), blokus.Game{})
	if err != nil {
		t.Fatal(err)
	}
	for s, version := range map[eval.Search]int{{Width: 3}: 4, {Reuse: true}: 6, {Transpositions: true}: 6, {Temperature: 2}: 6, {TimeFactor: 2}: 6} {
		m.Search = &s
		if file, err := m.Encode(); err != nil || !bytes.HasPrefix(file, fmt.Appendf(nil, "evallab model %d ", version)) {
			t.Errorf("%+v gives %.20s (%v)", s, file, err)
		}
	}
}

func TestDamageIsAlwaysNoticed(t *testing.T) {
	file := storedModel(t)
	for i := range len(file) - 1 { // the last line end may go
		changed := bytes.Clone(file)
		changed[i] ^= 1
		for _, damaged := range [][]byte{changed, file[:i]} {
			if _, err := eval.Decode(damaged, blokus.Game{}); err == nil {
				t.Fatalf("damage at byte %d went unnoticed", i)
			}
		}
	}
}

func TestBadModelsSayWhy(t *testing.T) {
	_, body, _ := strings.Cut(string(storedModel(t)), "\n")
	edited := func(old, replacement string) []byte {
		return storage.Format{Kind: "model", Version: 1}.Seal([]byte(strings.Replace(body, old, replacement, 1)))
	}
	for want, file := range map[string][]byte{
		"not an evallab model file":         []byte("hello"),
		"format version 8":                  storage.Format{Kind: "model", Version: 8}.Seal([]byte(body)),
		"does not match its checksum":       storedModel(t)[:200],
		"malformed":                         edited("{", "["),
		`another game, "go"`:                edited("blokus", "go"),
		`no feature set "x"`:                edited("influence", "x"),
		`no plane "d9"`:                     edited("d0", "d9"),
		`plane "score" is listed twice`:     edited("d0", "score"),
		"rising plies":                      edited("[3]", "[3,3]"),
		"and 2 hidden units":                edited("{", `{"hidden":2,`),
		"has -1 hidden units":               edited("{", `{"hidden":-1,`),
		"do not match their count":          edited("{", `{"packed":{"count":9},`),
		"426 weights for a network of":      edited("{", `{"network":{"layers":[32]},`),
		"1 to 4 hidden layers, not 0":       edited("{", `{"network":{},`),
		"multiple of 32":                    edited("{", `{"network":{"layers":[-32]},`),
		"search settings are out of range":  edited("{", `{"search":{"width":-1},`),
		"Temperature:0.01":                  edited("{", `{"search":{"temperature":0.01},`),
		"Temperature:20":                    edited("{", `{"search":{"temperature":20},`),
		"TimeFactor:0.01":                   edited("{", `{"search":{"time_factor":0.01},`),
		"describe the board as a grid":      edited("{", `{"network":{"layers":[32],"blocks":1},`),
		`unknown target "x"`:                edited("stone_diff", "x"),
		"426 weights for 639 features":      edited("[3]", "[3,4]"),
		"3 sigmoids for 2 stages":           edited(`"sigmoids":[`, `"sigmoids":[{},`),
		"number that is huge or not finite": edited("0.001,", "1e300,"),
	} {
		if _, err := eval.Decode(file, blokus.Game{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want an error with %q, got %v", want, err)
		}
	}
}
