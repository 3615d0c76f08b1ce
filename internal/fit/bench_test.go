package fit

import (
	"fmt"
	"runtime"
	"testing"
	"time"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game/othello"
	"github.com/evallab/evallab/internal/compute/parallel"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/input"
	"github.com/evallab/evallab/internal/testutil"
)

func wthorProblem(b *testing.B, share float64) Problem {
	b.Helper()
	g := othello.Game{}
	paths, _, err := input.Expand(g, testutil.DataPath(b, "othello/wthor"))
	if err != nil {
		b.Fatal(err)
	}
	files, err := dataset.Read(b.Context(), g, paths)
	if err != nil {
		b.Fatal(err)
	}
	games := dataset.Split(dataset.Sample(files.Games, share), 0, 0, 1)
	for i := range games {
		games[i].Labels = games[i].Outcomes()
	}
	features, err := eval.NewFeatureSet(g, g.FeatureSpecs()[0])
	if err != nil {
		b.Fatal(err)
	}
	return Problem{Features: features, Games: games, Settings: Settings{Loss: Squared, Optimiser: PerFeature, MinCount: 50, Passes: 5}}
}

// BenchmarkPass descends over every position of WTHOR, or of a tenth of it, with
// the usual patterns and stages, on all cores.
func BenchmarkPass(b *testing.B) {
	for _, share := range []float64{0.1, 1} {
		for smoothing := range 2 {
			b.Run(fmt.Sprintf("share=%v/smoothing=%d", share, smoothing), func(b *testing.B) {
				o := &objective{Problem: wthorProblem(b, share), team: parallel.NewTeam(0)}
				defer o.team.Close()
				o.Smoothing = smoothing
				var loading, descending time.Duration
				positions := 0
				for b.Loop() {
					for stage := range o.Features.Spec().StageCount() {
						start := time.Now()
						if err := o.load(b.Context(), stage); err != nil {
							b.Fatal(err)
						}
						loaded := time.Now()
						if result, err := newDescent(o).run(b.Context()); err != nil || result.Kept != o.Passes {
							b.Fatal(result.Kept, err)
						}
						loading, descending, positions = loading+loaded.Sub(start), descending+time.Since(loaded), positions+o.now.errors.Training.Positions
					}
				}
				var memory runtime.MemStats
				runtime.GC()
				runtime.ReadMemStats(&memory)
				b.ReportMetric(float64(memory.HeapAlloc)/1e6, "live-MB")
				b.ReportMetric(descending.Seconds()/float64(b.N*o.Passes), "s/pass")
				b.ReportMetric(loading.Seconds()/float64(b.N), "s/load")
				b.ReportMetric(float64(positions/b.N), "positions")
			})
		}
	}
}

// BenchmarkPerceptron trains 32 hidden units on a tenth of WTHOR, on all cores.
func BenchmarkPerceptron(b *testing.B) {
	p, positions := wthorProblem(b, 0.1), 0
	p.Settings = Settings{Loss: Squared, Hidden: 32, Alpha: 0.5, Passes: 2}
	for b.Loop() {
		result, err := Perceptron(b.Context(), p, func() {})
		if err != nil {
			b.Fatal(err)
		}
		positions += p.Passes * result.Curve[0].Training.Positions
	}
	b.ReportMetric(float64(positions)/b.Elapsed().Seconds(), "positions/s")
}
