package nnuefit

import (
	"context"
	"math/rand/v2"

	"github.com/evallab/evallab/internal/compute/parallel"
)

// pool is the shuffle buffer: the samples of some chunks, in a random order.
type pool struct {
	chunks []*Chunk
	order  []sampleRef
}

type sampleRef struct {
	index uint32
	chunk uint16
	// mirrored asks for the mirror image, if the features have one.
	mirrored bool
}

// poolSize is how many samples are enough to shuffle among. They take about 100 MB.
const poolSize = 1 << 20

// fill reads the first of some chunks, and says how many. That does not depend on the workers.
func (p *pool) fill(ctx context.Context, source Source, pass int, chunks []int, workers int, random *rand.Rand) (read int, err error) {
	const atOnce, most = 16, 1 << 15
	for p.order = p.order[:0]; len(p.order) < poolSize && read < min(most, len(chunks)); {
		next := chunks[read:min(len(chunks), read+atOnce)]
		for len(p.chunks) < read+len(next) {
			p.chunks = append(p.chunks, new(Chunk))
		}
		err := parallel.For(ctx, workers, len(next), func(ctx context.Context, i int) error { return source.read(ctx, pass, next[i], p.chunks[read+i]) })
		if err != nil {
			return 0, err
		}
		for range next {
			for i := range p.chunks[read].Training.Len() {
				p.order = append(p.order, sampleRef{uint32(i), uint16(read), random.Uint32()&1 == 1})
			}
			read++
		}
	}
	random.Shuffle(len(p.order), func(i, j int) { p.order[i], p.order[j] = p.order[j], p.order[i] })
	return read, nil
}
