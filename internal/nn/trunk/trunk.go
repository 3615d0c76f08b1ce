// Package trunk is the convolutional part of a spatial network. [Runner] runs it in 16-bit
// integers for play, and [Pass] in floats for training. docs/models.md specifies the integers.
//
// A cell starts as the sum of its categories' embeddings. Each residual block is a depthwise
// separable convolution, as in Howard et al., "MobileNets", and every second one is dilated.
// Unlike theirs, a filter has only three weights: for the cell, its four edge neighbours and its
// four corner neighbours. So it is the same under all the symmetries of a square.
//
// The sum over the cells goes on to the network's first layer, and a head scores each cell.
package trunk

import (
	"fmt"
	"slices"

	"github.com/evallab/evallab/eval/grid"
	"github.com/evallab/evallab/eval/policy"
)

//go:generate go run -C gen . -out ../kernels_amd64.s
//go:generate go run -C gen . -arm64 -out ../kernels_arm64.s

// The dimensions of every trunk.
const (
	Channels   = 32
	Categories = 256
	// Taps counts the weights of a depthwise filter.
	Taps = 3
	// Scores counts a cell's: one for each of the policy's roles, and then its Ownership.
	Scores    = policy.Roles + 1
	Ownership = policy.Roles
	MaxBlocks = 16
)

// The ranges that keep the integers from overflowing.
const (
	// maxActivation is where the ReLU is clipped.
	maxActivation = 8191.0 / 1024
	// MaxTap bounds the size of a depthwise weight.
	MaxTap = 4095.0 / 1024
	// poolScale multiplies the sum over the cells.
	poolScale = 1.0 / 32
)

// Shape says how large a trunk is. It is zero for a network without one.
type Shape struct {
	grid.Shape
	Blocks int
}

// Check says why no trunk can have the shape, if so.
func (s Shape) Check() error {
	if s.Blocks < 1 || s.Blocks > MaxBlocks {
		return fmt.Errorf("a spatial network has 1 to %d blocks, not %d", MaxBlocks, s.Blocks)
	}
	if s.Width < 1 || s.Height < 1 || s.Width > grid.MaxCells/s.Height || s.Planes < 1 || s.Planes > grid.MaxPlanes {
		return fmt.Errorf("a grid has 1 to %d cells and 1 to %d planes, not %d by %d cells and %d planes", grid.MaxCells, grid.MaxPlanes, s.Width, s.Height, s.Planes)
	}
	return nil
}

// Parts is a trunk's weights, cut into their order. T is a row, with a number for each channel.
type Parts[T any] struct {
	// Embeddings has the categories of one plane after another.
	Embeddings []T
	Blocks     []Block[T]
	Head       *[Scores]T
}

// Block is the weights of one.
type Block[T any] struct {
	Depthwise *[Taps]T
	// Pointwise has a row for each input channel.
	Pointwise *[Channels]T
	Bias      *T
}

const blockRows = Taps + Channels + 1

// Rows counts the rows of weights.
func (s Shape) Rows() int { return s.Planes*Categories + s.Blocks*blockRows + Scores }

// Cut returns the parts of some rows, which it shares.
func Cut[T any](s Shape, rows []T) (p Parts[T]) {
	p.Embeddings, rows = rows[:s.Planes*Categories], rows[s.Planes*Categories:]
	for range s.Blocks {
		p.Blocks = append(p.Blocks, Block[T]{(*[Taps]T)(rows), (*[Channels]T)(rows[Taps:]), &rows[Taps+Channels]})
		rows = rows[blockRows:]
	}
	p.Head = (*[Scores]T)(rows)
	return p
}

// InRange reports whether the depthwise weights are within [MaxTap].
func (s Shape) InRange(weights []float64) bool {
	return !slices.ContainsFunc(s.Offsets().Blocks, func(b Block[int]) bool {
		taps := weights[b.Depthwise[0]:][:Taps*Channels]
		return max(slices.Max(taps), -slices.Min(taps)) > MaxTap
	})
}

// Offsets returns where each row starts among the trunk's weights.
func (s Shape) Offsets() Parts[int] {
	offsets := make([]int, s.Rows())
	for i := range offsets {
		offsets[i] = i * Channels
	}
	return Cut(s, offsets)
}
