package nnuefit

import (
	"context"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
)

// Samples is some positions as the trainer reads them: the features that the mover sees, and a label.
type Samples struct {
	features []uint16
	// ends holds where each sample's features end.
	ends   []uint32
	labels []float32
	buffer []eval.Feature
}

// Add appends a position.
func (s *Samples) Add(set eval.FeatureSet, p game.Position, label float64) {
	s.buffer = set.AppendFeatures(s.buffer[:0], p)
	for _, f := range s.buffer {
		for range int(f.Value) {
			s.features = append(s.features, uint16(f.Index))
		}
	}
	s.ends, s.labels = append(s.ends, uint32(len(s.features))), append(s.labels, float32(label))
}

// Len counts them.
func (s *Samples) Len() int { return len(s.labels) }

func (s *Samples) reset() { s.features, s.ends, s.labels = s.features[:0], s.ends[:0], s.labels[:0] }

func (s *Samples) at(i int) []uint16 {
	if i == 0 {
		return s.features[:s.ends[0]]
	}
	return s.features[s.ends[i-1]:s.ends[i]]
}

// Chunk is what is read at once. The trainer only measures the held-out samples.
type Chunk struct{ Training, HeldOut Samples }

// Source is data that is read again for each pass, so that it need not fit in memory.
type Source struct {
	// Chunks counts its parts, which should hold some thousands of samples each. Errors are measured on the first ones.
	Chunks int
	// Read adds one's samples to an empty chunk. They may differ from pass to pass. It is called from many goroutines.
	Read func(ctx context.Context, pass, chunk int, into *Chunk) error
}

func (s Source) read(ctx context.Context, pass, chunk int, into *Chunk) error {
	into.Training.reset()
	into.HeldOut.reset()
	return s.Read(ctx, pass, chunk, into)
}
