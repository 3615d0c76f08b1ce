package fit

import (
	"fmt"
	"slices"
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game/blokus"
	"github.com/evallab/evallab/game/othello"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/selfplay"
)

// othelloProblem has random games, and a new network over the patterns less some planes.
func othelloProblem(t testing.TB, games int, layers []int, without ...string) (Problem, *eval.Model) {
	t.Helper()
	g, p := othello.Game{}, Problem{Workers: 1}
	spec := g.FeatureSpecs()[0]
	spec.Planes = slices.DeleteFunc(spec.Planes, func(plane string) bool { return slices.Contains(without, plane) })
	features, err := eval.NewFeatureSet(g, spec)
	if err != nil {
		t.Fatal(err)
	}
	for number := range games {
		played := dataset.New(g, selfplay.Opening(g, 100, stream.New(1, "game", number)))
		played.Part, played.Labels = dataset.Training, played.Outcomes()
		p.Games = append(p.Games, played)
	}
	return p, NewNetwork(g, features, eval.Network{Layers: layers}, eval.StoneDiff, 1)
}

func benchmarkTraining(b *testing.B, p Problem, m *eval.Model, loss Loss) {
	b.Helper()
	for b.Loop() {
		if _, err := Network(b.Context(), p, m, NetworkSettings{Loss: loss, Auxiliary: 1, Passes: 1, Alpha: 0.001}, func(float64) {}); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(b.N*len(samplesOf(p.Games, dataset.Training, m.Target)))/b.Elapsed().Seconds(), "positions/s")
}

// BenchmarkNetwork trains Blokus's embedded network and its policy on two cores.
func BenchmarkNetwork(b *testing.B) {
	m, err := blokus.Game{}.DefaultModel()
	if err != nil {
		b.Fatal(err)
	}
	p, _ := networkProblem(b, 4000, 0)
	p.Workers = 2
	benchmarkTraining(b, p, m, Logistic)
}

// BenchmarkOthelloNetwork makes one pass over the window of configs/othello-ladder.toml with
// its network, and over a larger window with larger networks. Set the workers by -cpu.
func BenchmarkOthelloNetwork(b *testing.B) {
	for _, c := range []struct {
		games  int
		layers []int
	}{{24_000, []int{32}}, {100_000, []int{32, 32}}, {100_000, []int{64, 32}}} {
		b.Run(fmt.Sprintf("games=%d/layers=%v", c.games, c.layers), func(b *testing.B) {
			p, m := othelloProblem(b, c.games, c.layers)
			p.Workers = 0
			benchmarkTraining(b, p, m, Squared)
		})
	}
}
