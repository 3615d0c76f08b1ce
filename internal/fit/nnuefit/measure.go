package nnuefit

import (
	"context"
	"math"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/compute/parallel"
	"github.com/evallab/evallab/internal/nn/nnue"
)

// Errors is a network's, on samples that it learned from and on held-out ones.
type Errors struct {
	Training Sum `json:"training"`
	HeldOut  Sum `json:"held_out"`
}

// Sum adds up squared errors.
type Sum struct {
	Squares float64 `json:"squares"`
	Samples int     `json:"samples"`
}

// RMS returns the root mean square, or NaN if there are no samples.
func (s Sum) RMS() float64 { return math.Sqrt(s.Squares / float64(s.Samples)) }

func (s *Sum) add(other Sum) { s.Squares, s.Samples = s.Squares+other.Squares, s.Samples+other.Samples }

// Measure returns the errors of an NNUE on the first chunks of a source.
func Measure(ctx context.Context, m *eval.Model, source Source, scores bool, workers int) (total Errors, err error) {
	const mostChunks = 128
	network, views, loss := nnue.Compile(m.Features.Size(), m.Weights), newViews(m.Features, false), lossOf(m, scores)
	byChunk := make([]Errors, min(mostChunks, source.Chunks))
	err = parallel.For(ctx, workers, len(byChunk), func(ctx context.Context, i int) error {
		chunk, pass := new(Chunk), &forwardPass{views: views, network: network}
		measure := func(samples *Samples) (sum Sum) {
			for k, label := range samples.labels {
				residual := loss.predict(pass.run(samples.at(k), false)) - float64(label)
				sum.add(Sum{float64(residual * residual), 1})
			}
			return sum
		}
		err := source.read(ctx, 0, i, chunk)
		byChunk[i] = Errors{measure(&chunk.Training), measure(&chunk.HeldOut)}
		return err
	})
	for _, e := range byChunk {
		total.Training.add(e.Training)
		total.HeldOut.add(e.HeldOut)
	}
	return total, err
}
