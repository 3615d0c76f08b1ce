package simd

import (
	"math/bits"
	"math/rand/v2"
	"testing"

	"github.com/evallab/evallab/game/othello/internal/board"
	"github.com/evallab/evallab/game/othello/internal/pattern"
	"github.com/evallab/evallab/internal/compute/kernel"
)

func TestAnUpdatedStateEqualsAFreshOne(t *testing.T) {
	for _, k := range kernel.Supported() {
		t.Run(k.String(), func(t *testing.T) {
			defer kernel.Use(k)()
			random := rand.New(rand.NewPCG(3, 4))
			for i := range 300 {
				set := []*pattern.Set{pattern.Logistello, pattern.Extended}[i%2]
				u := pattern.Updater{Stride: 1 << (i % 11), Set: set, Tables: set.Tables()}
				for instance := range u.Centres {
					u.Centres[instance], u.CountStarts[instance%pattern.MaxCounts] = random.Int32N(1<<28), random.Int32N(1<<28)
				}
				discs, own := random.Uint64()|random.Uint64(), random.Uint64()&random.Uint64()
				if i%3 == 0 { // for more moves than a count tells apart
					discs &= random.Uint64() | random.Uint64()
				}
				checkChildren(t, &u, board.Board{Own: discs & own, Other: discs &^ own})
			}
		})
	}
}

func checkChildren(t *testing.T, u *pattern.Updater, b board.Board) {
	t.Helper()
	var parent, got, want pattern.State
	var gotOffsets, wantOffsets pattern.Offsets
	var children [board.Squares]board.Board
	if u.Start(&parent, b, &gotOffsets); parent.Moves != 0 {
		Children(&b, parent.Moves, &children)
	}
	for i, moves := 0, parent.Moves; moves != 0; i, moves = i+1, moves&(moves-1) {
		Play(u, &got, &parent, &children[i], &gotOffsets)
		if u.Start(&want, b.Play(bits.TrailingZeros64(moves)), &wantOffsets); got != want || gotOffsets != wantOffsets {
			t.Fatalf("move %d from %x gives %v, want %v", i, b, got, want)
		}
		var gotCounts, wantCounts pattern.Counts
		Count(u, &got, &gotCounts)
		if u.Count(&want, &wantCounts); gotCounts != wantCounts {
			t.Fatalf("the counts of %x are %v, want %v", got.Board, gotCounts, wantCounts)
		}
	}
}
