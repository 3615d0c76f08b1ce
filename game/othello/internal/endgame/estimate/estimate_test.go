package estimate

import (
	"math/rand/v2"
	"testing"

	"github.com/evallab/evallab/game/othello/internal/board"
)

func TestValueSumsTheWeightsOfTheFeatures(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 100 {
		own, filled := random.Uint64(), random.Uint64()|random.Uint64()
		b, want := board.Board{Own: own & filled, Other: ^own & filled}, 0
		features, size := Features(b)
		if size != len(weights) {
			t.Fatalf("there are %d features and %d weights; run fit again", size, len(weights))
		}
		for _, feature := range features {
			want += int(int8(weights[feature]))
		}
		if got := Value(b, b.Moves()); got != want {
			t.Fatalf("%x: got %d, want %d", b, got, want)
		}
	}
}
