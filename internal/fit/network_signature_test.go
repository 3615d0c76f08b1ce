package fit

import (
	"crypto/sha256"
	"fmt"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game/blokus"
	"github.com/evallab/evallab/internal/compute/kernel"
	"github.com/evallab/evallab/internal/fit/dataset"
)

// The signatures are those of release f46860a. If one changes, so do stored units and released tables.
func TestNetworkSignatures(t *testing.T) {
	othello := func(games int, layers []int, without ...string) func() (Problem, *eval.Model) {
		return func() (Problem, *eval.Model) { return othelloProblem(t, games, layers, without...) }
	}
	small := []string{"edge_2x", "corner_3x3", "corner_2x5"}
	for _, c := range []struct {
		name      string
		problem   func() (Problem, *eval.Model)
		loss      Loss
		passes    int
		signature string
	}{
		{"patterns", othello(60, []int{32}), Squared, 2, "517af2c220479ef3"},
		{"two layers", othello(60, []int{64, 32}, small...), Squared, 2, "4e14a9b438a90629"},
		{"odd widths", othello(25, []int{96, 352, 32}, small...), Squared, 1, "e6a9bbeb9dbf14f1"},
		{"beyond the bias correction", othello(4, []int{32, 32}, small...), Squared, 510, "b60238fa6d74fa86"},
		{"policy", func() (Problem, *eval.Model) { return networkProblem(t, 45, 0) }, SigmoidSquared, 2, "1de5989acb24a27d"},
		{"fractions without a policy", func() (Problem, *eval.Model) {
			p, m := networkProblem(t, 45, 0)
			return p, NewNetwork(blokus.Game{}, m.Features, eval.Network{Layers: []int{32}}, eval.WinRate, 1)
		}, Logistic, 2, "0309dc2673b3cbd7"},
		{"embedded", func() (Problem, *eval.Model) {
			p, _ := networkProblem(t, 45, 0)
			m, err := blokus.Game{}.DefaultModel()
			if err != nil {
				t.Fatal(err)
			}
			return p, m
		}, Logistic, 2, "933784492b1885be"},
	} {
		p, m := c.problem()
		// One game is held out, one is left alone, and one lacks some labels.
		p.Games[0].Part, p.Games[1].Part = dataset.Validation, dataset.Test
		gappy := &p.Games[2].Labels
		gappy.WinRates, gappy.StoneDiffs, gappy.Choices = gappy.WinRates[:20], gappy.StoneDiffs[:12], nil
		s := NetworkSettings{Loss: c.loss, Auxiliary: 0.5, Passes: c.passes, Alpha: 0.003, Decay: 0.1, Seed: 7}
		for i, k := range kernel.Supported() {
			restore := kernel.Use(k)
			p.Workers = 3 - i%3
			got, err := Network(t.Context(), p, m, s, func(float64) {})
			if restore(); err != nil {
				t.Fatal(err)
			}
			if signature := signatureOf(got); signature != c.signature {
				t.Errorf("%s, by %v on %d workers: the signature is %s", c.name, k, p.Workers, signature)
			}
		}
	}
}

func signatureOf(r Result) string {
	return fmt.Sprintf("%.8x", sha256.Sum256(fmt.Appendf(nil, "%x %x", r.Weights, r.Curve)))
}
