package pvs

import (
	"testing"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/othello"
	"github.com/evallab/evallab/internal/compute/kernel"
	"github.com/evallab/evallab/internal/search"
)

func strongestModel(b *testing.B) *eval.Model {
	b.Helper()
	embedded := othello.Game{}.EmbeddedModels()
	m, err := eval.Decode(embedded[len(embedded)-1].File, othello.Game{})
	if err != nil {
		b.Fatal(err)
	}
	return m
}

// middleGame lets a searcher play on from eight random plies to 30 empties.
func middleGame(b *testing.B, searcher *Searcher, seed uint64) (positions []game.Position, nodes int) {
	b.Helper()
	searcher.Clear()
	for p := positionsOf(othello.Game{}, seed)[8]; search.Empties(p) > 30; {
		result := mustSearch(b, searcher, p)
		positions, nodes = append(positions, p.Clone()), nodes+result.Nodes
		p.Play(result.Move)
	}
	return positions, nodes
}

// BenchmarkSearch gives Othello's strongest model about 50 ms for each position of the middle game.
func BenchmarkSearch(b *testing.B) {
	m := strongestModel(b)
	s := newSubject(othello.Game{}, m)
	for _, k := range kernel.Supported() {
		b.Run(k.String(), func(b *testing.B) {
			defer kernel.Use(k)()
			searcher, total := s.searcher(SettingsOf(m), search.Limits{Nodes: 250_000}), 0
			for b.Loop() {
				_, nodes := middleGame(b, searcher, 1)
				total += nodes
			}
			b.ReportMetric(float64(total)/b.Elapsed().Seconds(), "nodes/s")
		})
	}
}

// BenchmarkWithout counts the nodes to depth 15 without each technique whose gain is too small for a match.
func BenchmarkWithout(b *testing.B) {
	const games, depth = 8, 15
	m := strongestModel(b)
	s := newSubject(othello.Game{}, m)
	var positions []game.Position
	for seed := range uint64(games) {
		played, _ := middleGame(b, s.searcher(SettingsOf(m), search.Limits{Depth: 4}), seed)
		positions = append(positions, played...)
	}
	for _, technique := range []Technique{"nothing", Aspiration, ShallowOrdering} {
		b.Run(string(technique), func(b *testing.B) {
			settings, nodes := SettingsOf(m), 0
			settings.Without = []Technique{technique}
			for searcher := s.searcher(settings, search.Limits{Depth: depth}); b.Loop(); {
				searcher.Clear()
				for _, p := range positions {
					nodes += mustSearch(b, searcher, p).Nodes
				}
			}
			b.ReportMetric(float64(nodes)/float64(b.N*len(positions)), "nodes/position")
		})
	}
}
