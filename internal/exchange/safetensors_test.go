package exchange

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/nlpodyssey/safetensors"
	"pgregory.net/rapid"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/nn"
	"github.com/evallab/evallab/internal/program/registry"
	"github.com/evallab/evallab/selfplay"
)

const vectors = "../../docs/vectors/"

// failer is what testing and rapid have in common.
type failer interface {
	Helper()
	Fatal(...any)
}

func must[T any](value T, err error) func(failer) T {
	return func(t failer) T {
		if t.Helper(); err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func imported(t failer, file []byte) (m *eval.Model, warnings []string) {
	t.Helper()
	content, warnings, err := Import(file)
	if err != nil {
		t.Fatal(err)
	}
	return must(registry.DecodeModel(content, nil))(t), warnings
}

// predictions has all that a model says of the positions of a random game.
func predictions(t failer, m *eval.Model) (all []float64) {
	g, evaluator := must(registry.Find(m.Game))(t), m.Evaluator()
	for _, p := range selfplay.Opening(g, 20, stream.New(1, "game", 0)).Positions() {
		all = append(all, m.Predict(p, evaluator.Evaluate(p)), m.WinRate(p, 1))
		if network, ok := evaluator.(eval.Forecaster); ok {
			winRate, stones := network.Forecast(p)
			if all = append(all, winRate, stones); m.HasPolicy() {
				for _, logit := range network.AppendLogits(nil, p, p.AppendMoves(nil)) {
					all = append(all, float64(logit))
				}
			}
		}
	}
	return all
}

func TestReleasedAndEmbeddedModelsComeBack(t *testing.T) {
	models := map[string]*eval.Model{}
	for _, g := range registry.Games() {
		models[g.Name()] = must(registry.DefaultModel(g))(t)
	}
	for _, path := range must(filepath.Glob("../../eval/testdata/*.model"))(t) {
		models[path] = must(registry.DecodeModel(must(os.ReadFile(path))(t), nil))(t)
	}
	for name, m := range models {
		back, warnings := imported(t, must(Export(m))(t))
		settings := func(m *eval.Model) string {
			return fmt.Sprint(m.Features.Spec(), m.Target, m.StageAtRoot, m.Search, m.PVS, m.Network)
		}
		// The padding of a network's rows is not kept, and shogi's evaluator is slow to make.
		same := slices.Equal(back.Weights, m.Weights) && slices.Equal(back.Sigmoids, m.Sigmoids) || slices.Equal(predictions(t, back), predictions(t, m))
		if !same || settings(back) != settings(m) || len(warnings) > 0 {
			t.Errorf("%s comes back as %s, with %v", name, settings(back), warnings)
		}
	}
}

func drawModel(t *rapid.T) *eval.Model {
	g := rapid.SampledFrom(registry.Games()).Draw(t, "game")
	small := slices.DeleteFunc(g.(eval.FeatureProvider).FeatureSpecs(), func(s eval.FeatureSpec) bool {
		return strings.HasSuffix(s.Name, "patterns") || s.Name == "relations" || s.Name == nnBinFeatures
	})
	spec := rapid.SampledFrom(small).Draw(t, "features")
	spec.Planes = rapid.Permutation(spec.Planes).Draw(t, "planes")[:2]
	spec.Stages, spec.SideToMove = []int{3, 9}[:rapid.IntRange(0, 2).Draw(t, "stages")], rapid.Bool().Draw(t, "side to move")
	m := &eval.Model{Game: g.Name(), Features: must(eval.NewFeatureSet(g, spec))(t), Target: rapid.SampledFrom([]eval.Target{eval.WinRate, eval.StoneDiff}).Draw(t, "target")}
	switch rapid.SampledFrom([]string{linear, perceptron, network}).Draw(t, "architecture") {
	case perceptron:
		m.Hidden = rapid.IntRange(1, 9).Draw(t, "hidden")
	case network:
		m.Network = &eval.Network{Layers: []int{64, 32, 96}[:rapid.IntRange(1, 3).Draw(t, "layers")], Policy: g.Name() == "blokus" && rapid.Bool().Draw(t, "policy")}
		if spec.Name == "spatial" {
			m.Network.Blocks = rapid.IntRange(0, 2).Draw(t, "blocks")
		}
	}
	random := stream.New(rapid.Uint64().Draw(t, "seed"), "weights", 0)
	_, size := tensorsOf(m)
	for range size {
		if m.Weights = append(m.Weights, (random.Float64()-0.5)/4); m.Network != nil {
			m.Weights[len(m.Weights)-1] = nn.Quantise(m.Weights[len(m.Weights)-1])
		}
	}
	for range spec.StageCount() {
		m.Sigmoids = append(m.Sigmoids, eval.Sigmoid{Slope: random.Float64(), Offset: random.Float64()})
	}
	return m
}

func TestExportAndImportKeepEveryPrediction(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := drawModel(t)
		if back, _ := imported(t, must(Export(m))(t)); !slices.Equal(predictions(t, back), predictions(t, m)) {
			t.Fatal("the predictions differ")
		}
	})
}

// The vectors' files are also those of format version 1, which every release must read.
func TestTheVectors(t *testing.T) {
	seen := map[string]bool{}
	for line := range bytes.Lines(must(os.ReadFile(vectors + "outputs.jsonl"))(t)) {
		var v struct {
			Model, Game, Position string
			Output                float64
			WinRate               float64 `json:"win_rate"`
			StoneDiff             float64 `json:"stone_diff"`
		}
		if err := json.Unmarshal(line, &v); err != nil {
			t.Fatal(err)
		}
		seen[v.Model] = true
		p := must(must(registry.Find(v.Game))(t).ParseLine(v.Position))(t).End()
		fromTensors, _ := imported(t, must(os.ReadFile(vectors+v.Model+".safetensors"))(t))
		for _, m := range []*eval.Model{fromTensors, must(registry.DecodeModel(must(os.ReadFile(vectors+v.Model+".model"))(t), nil))(t)} {
			if output := m.Evaluator().Evaluate(p); output != v.Output || m.WinRate(p, output) != v.WinRate {
				t.Errorf("got %v for %s", output, line)
			}
			if network, ok := m.Evaluator().(eval.Forecaster); ok {
				if _, stones := network.Forecast(p); stones != v.StoneDiff {
					t.Errorf("got %v stones for %s", stones, line)
				}
			}
		}
	}
	if len(seen) != 4 {
		t.Errorf("there are vectors for %v", seen)
	}
}

// draft is a file that a test takes apart.
type draft struct {
	tensors  map[string]safetensors.TensorView
	metadata map[string]string
}

func draftOf(t failer, name string) draft {
	stored, metadata, err := open(must(os.ReadFile(vectors + name + ".safetensors"))(t))
	if err != nil {
		t.Fatal(err)
	}
	d := draft{map[string]safetensors.TensorView{}, metadata}
	for _, named := range stored.Tensors() {
		d.tensors[named.Name] = named.TensorView
	}
	return d
}

// set makes a tensor whose last element is a value, if it is of floats, and whose others are 0.
func (d draft) set(name string, kind safetensors.DType, last float64, shape ...uint64) {
	size := kind.Size()
	for _, length := range shape {
		size *= length
	}
	data := make([]byte, size)
	switch kind {
	case safetensors.F32:
		binary.LittleEndian.PutUint32(data[size-4:], math.Float32bits(float32(last)))
	case safetensors.F64:
		binary.LittleEndian.PutUint64(data[size-8:], math.Float64bits(last))
	default:
	}
	d.tensors[name], _ = safetensors.NewTensorView(kind, shape, data) // which fits
}

func (d draft) file(t failer) []byte { return must(safetensors.Serialize(d.tensors, d.metadata))(t) }

func TestWrongTensorsAndMetadataAreRefusedByName(t *testing.T) {
	const f32, f64 = safetensors.F32, safetensors.F64
	say := func(key, value string) func(draft) { return func(d draft) { d.metadata[key] = value } }
	for _, c := range []struct {
		model  string
		change func(draft)
		want   string
	}{
		{linear, func(d draft) { d.set("weights", f64, 0, 9) }, `"weights" has the shape [9], and must have [10]`},
		{linear, func(d draft) { d.set("weights", f64, 0, 1, 10) }, `"weights" has the shape [1, 10]`},
		{linear, func(d draft) { d.set("weights", safetensors.I16, 0, 10) }, `"weights" has the type I16`},
		{linear, func(d draft) { d.set("weights", f32, math.NaN(), 10) }, "weights[9] is NaN"},
		{linear, func(d draft) { d.set("weights", f64, 1e200, 10) }, "weights[9] stands for 1e+200"},
		{linear, func(d draft) { d.set("bias", f32, 0, 1) }, `"bias" is not expected`},
		{perceptron, func(d draft) { d.set("hidden.weight", f32, 0, 4, 5) }, "must have [5, 4]; transpose it"},
		{perceptron, func(d draft) { d.set("hidden.bias", f64, math.Inf(-1), 2, 4) }, "hidden.bias[1, 3] is -Inf"},
		{perceptron, func(d draft) { delete(d.tensors, "output.bias") }, `"output.bias" is missing`},
		{network, func(d draft) { d.set("value.bias", f32, 32, 2) }, "value.bias[1] stands for 32"},
		{network, func(d draft) { d.set("value.bias", safetensors.F16, 0, 2) }, `"value.bias" has the type F16`},
		{linear, func(d draft) { clear(d.metadata) }, "the metadata lacks game"},
		{linear, say("format_version", "2"), "format version 2"},
		{linear, say("game", "otello"), `did you mean "othello"`},
		{linear, say("side_to_move", "True"), "side_to_move must be JSON such as true"},
		{linear, say("stages", "[6] 7"), "stages must be JSON"},
		{linear, say("target", "stones"), `unknown target "stones"`},
		{linear, say("architecture", "lineal"), `did you mean "linear"`},
		{linear, say("sigmoids", `[{"slope":1,"offset":0}]`), "1 sigmoids for 2 stages"},
		{linear, say("sigmoids", `[{"offset":0},{"offset":0}]`), "a slope and an offset"},
		{linear, say("search", `{"explore":1}`), "search must be JSON"},
		{linear, say("pvs", `{"confidence":1,"cuts":[{"depth":2,"shallow":2,"slope":1}]}`), "a cut of the model's search is out of range"},
		{network, say("pvs", `{"confidence":1}`), "does not use"},
		{perceptron, say("layers", "[]"), "one number from 1 to 1024"},
		{network, say("layers", "[33]"), "a multiple of 32"},
		{network, say("policy", "true"), "describe no moves"},
		{network, say("quantisation", `{"type":"int16","unit":0.01}`), "the unit 0.0009765625"},
		{network, say("search", `{"solve_empties":3}`), "shogi cannot be solved"},
	} {
		d := draftOf(t, c.model)
		c.change(d)
		if _, _, err := Import(d.file(t)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %s", err, c.want)
		}
	}
}

func TestRoundingAndDoubtfulMetadataDrawWarnings(t *testing.T) {
	d := draftOf(t, network)
	d.set("value.bias", safetensors.F32, 0.3, 2)
	d.set("value.weight", safetensors.F64, 0, 32, 2)
	d.metadata["stage_at_rot"], d.metadata["format"] = "true", "pt"
	d.metadata["search"], d.metadata["sigmoids"] = "{}", `[{"slope":1,"offset":0},{"slope":-1,"offset":0}]`
	m, warnings := imported(t, d.file(t))
	_, stones := m.Evaluator().(eval.Forecaster).Forecast(start(t, m))
	if got := strings.Join(warnings, "; "); stones != 16*307.0/1024 || !regexp.MustCompile(`^[^;]*"stage_at_rot" is not used; .*negative slope.*no exploration.* 1 had to be rounded$`).MatchString(got) {
		t.Errorf("the model gives %v stones, with %s", stones, got)
	}
}

func start(t failer, m *eval.Model) game.Position { return must(registry.Find(m.Game))(t).Start() }

func withHeader(header string, data int) []byte {
	return append(append(binary.LittleEndian.AppendUint64(nil, uint64(len(header))), header...), make([]byte, data)...)
}

func TestAHeaderCannotClaimMoreThanTheFileHolds(t *testing.T) {
	whole := must(os.ReadFile(vectors + "linear.safetensors"))(t)
	for want, file := range map[string][]byte{
		"the header claims 18446744073709551615 bytes": append(bytes.Repeat([]byte{0xff}, 8), "{}"...),
		`"w" ends at byte 8000000000000`:               withHeader(`{"w":{"dtype":"F64","shape":[1000000000000],"data_offsets":[0,8000000000000]}}`, 8),
		`"w" has the shape [4294967296, 4294967296]`:   withHeader(`{"w":{"dtype":"F64","shape":[4294967296,4294967296],"data_offsets":[0,0]}}`, 0),
		`offset for tensor "w"`:                        withHeader(`{"w":{"dtype":"F64","shape":[1],"data_offsets":[8,16]}}`, 16),
		`tensor "w": invalid DType`:                    withHeader(`{"w":{"dtype":"F8","shape":[1],"data_offsets":[0,1]}}`, 1),
		"may have 1048576":                             withHeader("{"+strings.Repeat(" ", maxHeader)+"}", 0),
		"1 bytes after its last tensor":                append(slices.Clip(whole), 0),
		"an evallab model already":                     must(os.ReadFile(vectors + "linear.model"))(t),
	} {
		if _, _, err := Import(file); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	for length := range whole {
		if _, _, err := Import(whole[:length]); err == nil {
			t.Fatalf("the first %d bytes are accepted", length)
		}
	}
}

// FuzzImport takes the header apart from the data, so that a change need not spoil its length.
// Without a header, the data is the whole file.
func FuzzImport(f *testing.F) {
	for _, name := range []string{linear, perceptron, network} {
		file := must(os.ReadFile(vectors + name + ".safetensors"))(f)
		end := lengthSize + binary.LittleEndian.Uint64(file)
		f.Add(string(file[lengthSize:end]), file[end:])
		f.Add("", file)
	}
	f.Fuzz(func(t *testing.T, header string, file []byte) {
		if header != "" {
			file = append(withHeader(header, 0), file...)
		}
		content, _, err := Import(file)
		if err != nil {
			return
		}
		m := must(registry.DecodeModel(content, nil))(t)
		if output := m.Evaluator().Evaluate(start(t, m)); math.IsNaN(output) {
			t.Error("an imported model gives NaN")
		}
		if again, _, err := Import(must(Export(m))(t)); err != nil || !bytes.Equal(again, content) {
			t.Errorf("the model changes on a second way round (%v)", err)
		}
	})
}
