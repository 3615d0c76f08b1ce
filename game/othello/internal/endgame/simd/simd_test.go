package simd

import (
	"math/bits"
	"math/rand/v2"
	"testing"

	"github.com/evallab/evallab/game/othello/internal/board"
	"github.com/evallab/evallab/game/othello/internal/endgame/portable"
	"github.com/evallab/evallab/internal/compute/kernel"
)

// randomBoard is often lopsided, so that passes and early ends are common.
func randomBoard(random *rand.Rand, empties int) board.Board {
	var empty uint64
	for bits.OnesCount64(empty) < empties {
		empty |= 1 << random.IntN(board.Squares)
	}
	own := random.Uint64()
	for range random.IntN(5) {
		own &= random.Uint64()
	}
	own ^= -random.Uint64N(2)
	return board.Board{Own: own &^ empty, Other: ^own &^ empty}
}

func TestKernelsAgreeWithPortableGo(t *testing.T) {
	for _, k := range kernel.Supported() {
		t.Run(k.String(), func(t *testing.T) {
			defer kernel.Use(k)()
			random := rand.New(rand.NewPCG(1, 2))
			for range 50_000 {
				b, alpha := randomBoard(random, portable.LastEmpties), 2*random.IntN(64)-64
				if got, want := LastFive(b, b.Moves(), alpha), portable.Last(b, alpha); got != want {
					t.Fatalf("%x with alpha %d: got %d, want %d", b, alpha, got, want)
				}
				b = randomBoard(random, 1+random.IntN(50))
				var got, want portable.Children
				n := bits.OnesCount64(b.Moves())
				if n == 0 {
					continue
				}
				Expand(&got, b, b.Moves())
				portable.Expand(&want, b, b.Moves())
				for i := range n {
					if got.Board(i) != want.Board(i) || got.Moves[i] != want.Moves[i] || got.TakeCheapest(n) != want.TakeCheapest(n) {
						t.Fatalf("%x: child %d differs", b, i)
					}
				}
			}
		})
	}
}
