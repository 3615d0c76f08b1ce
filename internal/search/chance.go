package search

import (
	"math/rand/v2"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/stream"
)

// Chance makes a searcher's games vary.
type Chance struct {
	// Noise multiplies each evaluation by 1 + Noise*(r - 0.5), with r uniform from 0
	// to 1. A position keeps its r throughout one search.
	Noise float64
	// RandomTies tries the moves in a random order, so that any of the best may be
	// chosen, not only the first.
	RandomTies bool
}

// prepareRoot sets up the evaluation and its noise for one search, and lists the root moves.
func (s *Searcher) prepareRoot(p game.Position, chance Chance, random *rand.Rand) []scoredMove {
	s.salt, s.noise = 0, chance.Noise
	if rooted, ok := s.evaluator.(eval.Rooted); ok {
		rooted.SetRoot(p)
		s.salt = stream.Mix(p.Hash())
	}
	if chance.Noise > 0 {
		s.salt = random.Uint64()
	}
	root := s.frames[0].list(p, nil)
	if chance.RandomTies {
		random.Shuffle(len(root), func(i, j int) { root[i], root[j] = root[j], root[i] })
	}
	return root
}

func (s *Searcher) noiseFactor() float64 {
	r := float64(stream.Mix(s.position.Hash()^s.salt)>>11) / (1 << 53)
	return 1 + float64(s.noise*(float64(r)-0.5))
}
