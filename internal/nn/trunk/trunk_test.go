package trunk

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/evallab/evallab/eval/grid"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/kernel"
	"github.com/evallab/evallab/internal/compute/stream"
)

// scattered describes some random cells with random categories, whatever the position.
type scattered struct {
	shape       grid.Shape
	cells, seed int
}

func (s *scattered) GridShape() grid.Shape { return s.shape }

func (s *scattered) DescribeGrid(d *grid.Description, _ game.Position) {
	random := stream.New(1, "grid", s.seed)
	for _, cell := range random.Perm(s.shape.Width * s.shape.Height)[:s.cells] {
		d.Cells = append(d.Cells, uint16(cell))
		for plane := range d.Planes {
			d.Planes[plane][cell] = uint8(random.Uint32())
		}
	}
}

// eachGrid gives a test one describer whose board changes, so that what one leaves behind would show in the next.
func eachGrid(shape grid.Shape, begin func(*scattered) func()) {
	s, all := &scattered{shape: shape}, shape.Width*shape.Height
	check := begin(s)
	for s.seed, s.cells = range []int{all, 1, 0, all / 2, all - 1} {
		check()
	}
}

var shapes = []grid.Shape{{Width: 5, Height: 7, Planes: 3}, {Width: 1, Height: 2, Planes: 1}, {Width: 34, Height: 20, Planes: 2}}

// TestKernelsAgreeEvenWhereSumsOverflow has the full range of weights. Package fit compares with a naive network.
func TestKernelsAgreeEvenWhereSumsOverflow(t *testing.T) {
	const blocks = 3
	for _, shape := range shapes {
		for _, largest := range []int{300, 3000, math.MaxInt16} {
			weights, random := make([]int16, Shape{shape, blocks}.Rows()*Channels), stream.New(1, "weights", largest)
			for i := range weights {
				weights[i] = int16(random.IntN(2*largest+1) - largest)
			}
			for _, b := range (Shape{shape, blocks}).Offsets().Blocks {
				for i := range Taps * Channels {
					weights[b.Depthwise[0]+i] %= MaxTap*one + 1
				}
			}
			eachGrid(shape, func(s *scattered) func() {
				runner := NewRunner(s, blocks, weights)
				return func() {
					onEveryKernel(t, func(fresh bool) string {
						var pooled FixedRow
						scores, r := make([]CellScores, shape.Width*shape.Height), runner
						if fresh {
							r = runner.Share()
						}
						return fmt.Sprint(r.Run(nil, &pooled, scores), pooled, scores)
					})
				}
			})
		}
	}
}

func TestKernelsAgreeInTraining(t *testing.T) {
	const blocks = 2
	for _, shape := range shapes {
		random := stream.New(1, "weights", 0)
		weights := Shape{shape, blocks}.RandomWeights(random)
		for i := range weights { // so that some activations are clipped
			weights[i] = 4*weights[i] + float32(random.NormFloat64())/8
		}
		eachGrid(shape, func(s *scattered) func() {
			pass := NewPass(s, blocks)
			return func() {
				onEveryKernel(t, func(fresh bool) string {
					gradients, p := make([]float32, len(weights)), pass
					if fresh {
						p = NewPass(s, blocks)
					}
					p.Begin(weights, gradients)
					p.Forward(nil)
					outputs := fmt.Sprint(p.Pooled, p.Scores)
					p.Backward()
					return fmt.Sprint(outputs, slices.DeleteFunc(gradients, func(g float32) bool { return g == 0 }))
				})
			}
		})
	}
}

// onEveryKernel compares them with the portable one in fresh memory.
func onEveryKernel(t *testing.T, compute func(fresh bool) string) {
	t.Helper()
	defer kernel.Use(kernel.Portable)()
	want := compute(true)
	for _, k := range kernel.Supported() {
		if kernel.Use(k); compute(false) != want {
			t.Fatalf("%v differs", k)
		}
	}
}

func TestDepthwiseWeightsAreKeptInRange(t *testing.T) {
	shape := Shape{shapes[0], 2}
	weights := slices.Repeat([]float32{5, -5}, shape.Rows()*Channels/2)
	inRange := func() bool {
		wide := make([]float64, len(weights))
		for i, w := range weights {
			wide[i] = float64(w)
		}
		return shape.InRange(wide)
	}
	if inRange() {
		t.Error("5 is in range")
	}
	shape.Clamp(weights)
	if clamped := slices.DeleteFunc(slices.Clone(weights), func(w float32) bool { return w*w == 25 }); !inRange() || len(clamped) != 2*Taps*Channels {
		t.Errorf("%d weights were clamped", len(clamped))
	}
}
