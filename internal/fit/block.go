package fit

import (
	"math"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/fit/dataset"
)

// block is the positions of some games, as a sparse matrix for one stage.
//
// Most features are 1 and come in rising order, so each is stored as its distance
// from the one before. That takes a quarter of the memory, and of the time to read it.
type block struct {
	rows   []row
	gaps   []uint16
	others []eval.Feature
	// sums takes the block's part of a sum over positions for each feature.
	sums []float64
	// longest is the most features that a row has.
	longest int
}

type row struct {
	// gaps and others count the row's entries in the block's slices.
	gaps, others int32
	label        float32
	// share is 1 for a training position of the stage, less for one that smoothing
	// borrows, and 0 for a validation position.
	share float32

	// output is under the current weights, and drift is its change per unit of step.
	output, drift float64
	// gradient and curvature are the term's, times share, at the step last tried.
	gradient, curvature float64
}

// shareOf returns how much a position counts for the stage that lies some way before its own.
func (s Settings) shareOf(part dataset.Part, before int) (share float32, used bool) {
	if part == dataset.Validation {
		return 0, before == 0
	}
	distance := max(before, -before)
	return 1 - float32(distance)/float32(s.Smoothing+1), distance <= s.Smoothing && (before >= 0 || !s.OnlyEarlier)
}

// fill replaces the block's rows by the positions of games that bear on a stage.
func (b *block) fill(p Problem, games []dataset.Game, stage int) error {
	b.rows, b.gaps, b.others, b.longest = b.rows[:0], b.gaps[:0], b.others[:0], 0
	size := eval.StageSize(p.Features)
	var features []eval.Feature
	for _, g := range games {
		if g.Part == dataset.Test {
			continue
		}
		labels := *g.Of(p.Loss.Target())
		for i, position := range g.Positions() {
			own := p.Features.Stage(position)
			if own > stage+p.Smoothing {
				break
			}
			share, used := p.shareOf(g.Part, own-stage)
			if !used || math.IsNaN(labels.At(i)) {
				continue
			}
			features = p.Features.AppendFeatures(features[:0], position)
			if err := checkStageBlock(features, own*size, size); err != nil {
				return err
			}
			b.add(features, int32(own*size), row{label: labels[i], share: share})
		}
	}
	return nil
}

func (b *block) add(features []eval.Feature, first int32, r row) {
	b.gaps = slices.Grow(b.gaps, len(features))
	gaps, n, others, previous := b.gaps[len(b.gaps):cap(b.gaps)], 0, len(b.others), first
	for i := range features {
		f := &features[i]
		if gap := uint32(f.Index - previous); f.Value == 1 && gap <= math.MaxUint16 {
			gaps[n], n, previous = uint16(gap), n+1, f.Index
		} else {
			b.others = append(b.others, eval.Feature{Index: f.Index - first, Value: f.Value})
		}
	}
	r.gaps, r.others = int32(n), int32(len(b.others)-others)
	b.rows, b.gaps, b.longest = append(b.rows, r), b.gaps[:len(b.gaps)+n], max(b.longest, len(features))
}

// cursor walks the entries of a block, row by row.
type cursor struct {
	gaps   []uint16
	others []eval.Feature
}

func (c *cursor) next(r *row) (gaps []uint16, others []eval.Feature) {
	gaps, c.gaps = c.gaps[:r.gaps], c.gaps[r.gaps:]
	others, c.others = c.others[:r.others], c.others[r.others:]
	return gaps, others
}

// sumSquares sets sums to how often each feature occurs in training, counted by
// its square. It returns the number of training positions, counted by their shares.
func (b *block) sumSquares() (positions float64) {
	clear(b.sums)
	c := cursor{b.gaps, b.others}
	for i := range b.rows {
		gaps, others := c.next(&b.rows[i])
		share := float64(b.rows[i].share)
		addOnes(b.sums, gaps, share)
		for _, f := range others {
			b.sums[f.Index] += float64(share * float64(f.Value) * float64(f.Value))
		}
		positions += share
	}
	return positions
}

// sumGradient sets sums to the gradient of the loss, at the step last tried.
func (b *block) sumGradient() {
	clear(b.sums)
	c := cursor{b.gaps, b.others}
	for i := range b.rows {
		r := &b.rows[i]
		if gaps, others := c.next(r); r.share != 0 {
			addOnes(b.sums, gaps, r.gradient)
			for _, f := range others {
				b.sums[f.Index] += float64(r.gradient * float64(f.Value))
			}
		}
	}
}

// startLine takes the step last tried, and finds each row's drift along a new direction.
// It returns the second derivative of the loss along that.
func (b *block) startLine(step float64, direction []float64) (curvature float64) {
	c := cursor{b.gaps, b.others}
	for i := range b.rows {
		r := &b.rows[i]
		gaps, others := c.next(r)
		r.output += float64(step * r.drift)
		r.drift = sumOnes(direction, gaps) + eval.Dot(direction, others)
		curvature += float64(r.curvature * r.drift * r.drift)
	}
	return curvature
}

// Inlined into their callers, these two loops lose their registers.

//go:noinline
func addOnes(sums []float64, gaps []uint16, amount float64) {
	index := 0
	for _, gap := range gaps {
		index += int(gap)
		sums[index] += amount
	}
}

//go:noinline
func sumOnes(weights []float64, gaps []uint16) float64 {
	// Two sums, so that an addition need not wait for the one before.
	index, sum, other := 0, 0.0, 0.0
	for _, gap := range gaps {
		index += int(gap)
		sum, other = other, sum+weights[index]
	}
	return sum + other
}

// trial is the training loss at some step, with its derivatives by the step.
type trial struct {
	loss, slope, curvature float64
	errors                 Errors
}

func (b *block) try(loss Loss, step float64) (t trial) {
	termOf := loss.function()
	for i := range b.rows {
		r := &b.rows[i]
		term, share := termOf(r.output+float64(step*r.drift), float64(r.label)), float64(r.share)
		r.gradient, r.curvature = share*term.gradient, share*term.curvature
		t.loss += float64(share * term.loss)
		t.slope += float64(r.gradient * r.drift)
		t.curvature += float64(r.curvature * r.drift * r.drift)
		switch r.share {
		case 1:
			t.errors.Training.add(term)
		case 0:
			t.errors.Validation.add(term)
		}
	}
	return t
}
