package puct

import (
	"math"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/search"
)

// biases corrects a model's errors as the search finds them. A move that was better or worse
// than it looked is likely to be so again elsewhere in the tree, so a leaf's value is shifted by
// the mean error of the nodes that the same move led to.
//
// This is KataGo's subtree value bias, and Stockfish's correction history. KataGo also
// looks at the board around the move, which a search for any game cannot.
type biases [1 << bucketBits]struct {
	errors search.Value
	weight float32
}

const bucketBits = 14

func bucketOf(m game.Move, mover game.Side) uint16 {
	return uint16((uint64(m)<<1 | uint64(mover)) * golden >> (64 - bucketBits))
}

// learn takes the value of a node's nth simulation. A node counts by the square root of their number.
func (b *biases) learn(bucket uint16, evaluation, found search.Value, n int32) {
	weight, own := 1/float32(math.Sqrt(float64(n))), &b[bucket%uint16(len(b))]
	own.errors.WinRate += float32(weight * (found.WinRate - evaluation.WinRate))
	own.errors.Stones += float32(weight * (found.Stones - evaluation.Stones))
	own.weight += weight
}

// correct removes some share of the bias. The prior keeps the first few errors from counting for much.
func (b *biases) correct(bucket uint16, evaluation search.Value, share float32) search.Value {
	const prior = 3
	own := &b[bucket%uint16(len(b))]
	scale := share / (own.weight + prior)
	return search.Value{
		WinRate: max(0, min(1, evaluation.WinRate+float32(scale*own.errors.WinRate))),
		Stones:  evaluation.Stones + float32(scale*own.errors.Stones),
	}
}
