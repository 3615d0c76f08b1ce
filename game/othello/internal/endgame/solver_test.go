package endgame

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/evallab/evallab/game/othello/internal/board"
	"github.com/evallab/evallab/internal/compute/kernel"
)

// randomEnding plays at random down to some empties, or to the end of the game.
func randomEnding(random *rand.Rand, empties int) board.Board {
	b := board.Start()
	for bits.OnesCount64(b.Empty()) > empties && b.Moves()|b.Passed().Moves() != 0 {
		moves := b.Moves()
		if moves == 0 {
			b = b.Passed()
			continue
		}
		for range random.IntN(bits.OnesCount64(moves)) {
			moves &= moves - 1
		}
		b = b.Play(bits.TrailingZeros64(moves))
	}
	return b
}

func alphaBeta(b board.Board, alpha, beta int) int {
	moves := b.Moves()
	if moves == 0 {
		if b.Passed().Moves() == 0 {
			return b.Score()
		}
		return -alphaBeta(b.Passed(), -beta, -alpha)
	}
	for ; moves != 0 && alpha < beta; moves &= moves - 1 {
		alpha = max(alpha, -alphaBeta(b.Play(bits.TrailingZeros64(moves)), -beta, -alpha))
	}
	return alpha
}

func TestBoundLiesBetweenAlphaAndTheValue(t *testing.T) {
	random, s, soft := rand.New(rand.NewPCG(1, 1)), new(Solver), 0
	for number := range 130 {
		b := randomEnding(random, number%13)
		value := alphaBeta(b, -bestScore, bestScore)
		for _, alpha := range random.Perm(2 * bestScore) {
			if alpha -= bestScore; alpha%4 == 0 {
				s.Clear()
			}
			bound := s.Bound(b, alpha)
			if (bound > alpha) != (value > alpha) || bound > alpha && bound > value || bound <= alpha && bound < value {
				t.Fatalf("%x is worth %d, but alpha %d gives %d", b, value, alpha, bound)
			}
			if bound > alpha+2 || bound < alpha-1 {
				soft++
			}
		}
	}
	if soft == 0 {
		t.Error("no bound went beyond the window")
	}
}

// trace returns the answers and node counts of a fixed series of calls, which makes the tables grow.
func trace(t *testing.T, s *Solver) (all []int) {
	random := rand.New(rand.NewPCG(2, 2))
	for number := range 300 {
		all = append(all, s.Bound(randomEnding(random, number%15), random.IntN(40)-20), s.Nodes())
		if number == 150 {
			value, _ := s.Value(t.Context(), randomEnding(random, 17))
			all = append(all, value, s.Nodes())
		}
	}
	return all
}

func TestBoundsAndNodesDependOnlyOnTheCallsSinceClear(t *testing.T) {
	want, used := trace(t, new(Solver)), new(Solver)
	used.Bound(randomEnding(rand.New(rand.NewPCG(3, 3)), 20), 62)
	for _, k := range kernel.Supported() {
		restore := kernel.Use(k)
		for range 2 {
			used.Clear()
			if !slices.Equal(trace(t, used), want) {
				t.Errorf("a cleared solver under %s differs from a new one", k)
			}
		}
		restore()
	}
}

func TestBoundAndClearDoNotAllocate(t *testing.T) {
	random, s := rand.New(rand.NewPCG(4, 4)), new(Solver)
	s.Bound(randomEnding(random, 0), 0)
	if n := testing.AllocsPerRun(1, func() {
		for empties := range 15 {
			s.Clear()
			s.Bound(randomEnding(random, empties), 0)
		}
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
}
