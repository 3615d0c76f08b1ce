package experiments

import (
	"testing"

	"github.com/evallab/evallab/internal/arena"
)

// BenchmarkShallowPair is the work of scans and tuning, where setting players up
// can cost more than their searches.
func BenchmarkShallowPair(b *testing.B) {
	plan, err := Load("../configs/othello-five-parameters.toml", Overrides{})
	if err != nil {
		b.Fatal(err)
	}
	base := plan.scans[0].pairings[0].opponent
	c := contestant{game: plan.game, input: base.input(), trained: inPlay(base.model.loaded)}
	match := arena.Match{Game: plan.game, NewPlayer: c.newPlayer, NewOpponent: c.newPlayer, RandomPlies: 8}
	b.ReportAllocs()
	for opening := 0; b.Loop(); opening++ {
		if _, err := match.Play(b.Context(), opening); err != nil {
			b.Fatal(err)
		}
	}
}
