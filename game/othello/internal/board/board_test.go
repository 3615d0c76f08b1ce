package board

import (
	"math/bits"
	"testing"

	"github.com/evallab/evallab/internal/compute/stream"
)

func TestStableDiscsAreNeverFlipped(t *testing.T) {
	random, found := stream.New(1, "stable", 0), 0
	for range 500 {
		var own, other uint64 // that were ever called stable
		for b := Start(); b.Moves()|b.Passed().Moves() != 0; own, other = other, own {
			own, other = own|b.Stable(), other|b.Passed().Stable()
			if own&^b.Own != 0 || other&^b.Other != 0 {
				t.Fatalf("a stable disc was flipped on the way to %x", b)
			}
			if moves := b.Moves(); moves == 0 {
				b = b.Passed()
			} else {
				b = b.Play(nthSquare(moves, random.IntN(bits.OnesCount64(moves))))
			}
		}
		found += bits.OnesCount64(own | other)
	}
	if found == 0 {
		t.Error("no disc was ever stable")
	}
}

func TestStableDiscs(t *testing.T) {
	for name, c := range map[string]struct {
		board Board
		want  uint64
	}{
		"the start":                    {Start(), 0},
		"a staircase from a corner":    {Board{Own: 0x01030f}, 0x01030f},
		"a square block, but its tip":  {Board{Own: 0x0303}, 0x0103},
		"an edge without its corner":   {Board{Own: 0x7e}, 0},
		"a disc wedged in a full edge": {Board{Own: 0x10, Other: 0xef}, 0x10},
		"no wrap from h1 to a2":        {Board{Own: 0x0180}, 0x80},
		"the centre of a full board":   {Board{Own: 1 << 27, Other: ^uint64(1 << 27)}, 1 << 27},
		"the same with h8 empty":       {Board{Own: 1 << 27, Other: ^uint64(1<<27 | 1<<63)}, 0},
		"the same with only g8 empty":  {Board{Own: 1 << 27, Other: ^uint64(1<<27 | 1<<62)}, 1 << 27},
	} {
		if got := c.board.Stable(); got != c.want {
			t.Errorf("%s: got %x, want %x", name, got, c.want)
		}
	}
}

func TestNthSquareAndLastFlips(t *testing.T) {
	random := stream.New(1, "bits", 0)
	for i := range 2000 {
		own, square := random.Uint64()|random.Uint64()*uint64(i%2), i%Squares
		for n, rest := 0, own; rest != 0; n, rest = n+1, rest&(rest-1) {
			if got := nthSquare(own, n); got != bits.TrailingZeros64(rest) {
				t.Fatalf("square %d of %x is not %d", n, own, got)
			}
		}
		b := Board{Own: own &^ (1 << square), Other: ^own &^ (1 << square)}
		if got := LastFlips(b.Own, square); got != bits.OnesCount64(b.Flips(square)) {
			t.Fatalf("the last move on %x does not flip %d", b, got)
		}
	}
}
