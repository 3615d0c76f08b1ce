package eval_test

import (
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/program/registry"
	"github.com/evallab/evallab/internal/search/incremental"
	"github.com/evallab/evallab/internal/search/pvs"
	"github.com/evallab/evallab/internal/storage"
	"github.com/evallab/evallab/selfplay"
)

// FuzzModelFile also seals its input, since no change would get past the checksum.
func FuzzModelFile(f *testing.F) {
	for _, name := range []string{"version-1.model", "version-2-perceptron.model", "version-3.model", "version-4.model", "version-5.model", "version-6.model", "version-7.model"} {
		file, err := os.ReadFile("testdata/" + name)
		if err != nil {
			f.Fatal(err)
		}
		_, body, _ := strings.Cut(string(file), "\n")
		f.Add(body)
		f.Add(string(file))
	}
	f.Add(`{"game":"shogi","features":{"name":"material","planes":["pawn","rook"],"stages":[]},"target":"score","sigmoids":[{"slope":1}],` +
		`"packed":{"count":2,"usual":1,"listed":"AQ==","unit":0.5,"values":"BA=="}}`)
	f.Fuzz(func(t *testing.T, content string) {
		for _, file := range [][]byte{[]byte(content), storage.Format{Kind: "model", Version: 6}.Seal([]byte(content))} {
			if m, err := eval.Decode(file, registry.Games()...); err == nil {
				checkUsable(t, m)
			}
		}
	})
}

func checkUsable(t *testing.T, m *eval.Model) {
	g, _ := registry.Find(m.Game)
	evaluator := m.Evaluator()
	for _, p := range selfplay.Opening(g, 12, stream.New(1, "fuzz", 0)).Positions() {
		if rate := m.WinRate(p, evaluator.Evaluate(p)); math.IsNaN(rate) {
			t.Fatal("the model is read, and predicts NaN")
		}
	}
	if m.PVS != nil {
		searcher := pvs.New(incremental.Positions(m)(), incremental.ScaleOf(m), pvs.SettingsOf(m))
		searcher.Limits.Nodes = 500
		if result, err := searcher.Search(t.Context(), g.Start()); err != nil || !g.Start().Legal(result.Move) {
			t.Fatalf("its search gives %+v, %v", result, err)
		}
	}
	file, err := m.Encode()
	if err != nil {
		t.Fatal(err)
	}
	if again, err := eval.Decode(file, g); err != nil || !slices.Equal(again.Weights, m.Weights) {
		t.Fatalf("the model does not survive being written: %v", err)
	}
}
