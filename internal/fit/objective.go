package fit

import (
	"cmp"
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/compute/parallel"
	"github.com/evallab/evallab/internal/compute/strictmath"
)

// The games fall into blocks by their number alone, and the blocks' sums are added
// in order. That is why the workers cannot change a result.
const (
	gamesPerBlock = 1024
	maxBlocks     = 32
)

// Blocks returns how many a linear fit cuts some games into, which is the most cores that it can use.
func Blocks(games int) int { return min(maxBlocks, 1+games/gamesPerBlock) }

// objective is the penalised loss of one stage, seen along a line: from weights,
// in a direction.
type objective struct {
	Problem
	team   *parallel.Team
	blocks []block

	weights, direction []float64
	// step is the one last tried, and now what it gave.
	step float64
	now  trial

	// counts holds how often each feature occurs, and positions how many there are.
	counts    []float64
	positions float64
}

func (o *objective) each(job func(i int, b *block)) {
	o.team.For(len(o.blocks), func(i int) { job(i, &o.blocks[i]) })
}

// load reads a stage's positions into the blocks of an earlier stage, if there
// are any, and starts from weights of 0.
func (o *objective) load(ctx context.Context, stage int) error {
	n, size := Blocks(len(o.Games)), eval.StageSize(o.Features)
	for len(o.blocks) < n {
		o.blocks = append(o.blocks, block{sums: make([]float64, size)})
	}
	positions, errs := make([]float64, n), make([]error, n)
	o.each(func(i int, b *block) {
		if errs[i] = ctx.Err(); errs[i] == nil {
			errs[i] = b.fill(o.Problem, o.Games[i*len(o.Games)/n:(i+1)*len(o.Games)/n], stage)
			positions[i] = b.sumSquares()
		}
	})
	if err := cmp.Or(errs...); err != nil {
		return err
	}
	o.weights, o.direction, o.counts = make([]float64, size), make([]float64, size), make([]float64, size)
	o.addSums(o.counts)
	o.positions = strictmath.Sum(positions)
	o.try(0)
	return nil
}

func (o *objective) addSums(total []float64) {
	n := len(o.blocks)
	o.each(func(i int, _ *block) {
		from, to := i*len(total)/n, (i+1)*len(total)/n
		for k := range o.blocks {
			floats.Add(total[from:to], o.blocks[k].sums[from:to])
		}
	})
}

// try moves to a step along the line.
func (o *objective) try(step float64) {
	trials := make([]trial, len(o.blocks))
	o.each(func(i int, b *block) { trials[i] = b.try(o.Loss, step) })
	var t trial
	for i, d := range o.direction {
		w := o.weights[i] + float64(step*d)
		t.loss += float64(w * w / 2)
		t.slope += float64(w * d)
		t.curvature += float64(d * d)
	}
	t.loss, t.slope, t.curvature = t.loss*o.penalty(), t.slope*o.penalty(), t.curvature*o.penalty()
	for _, part := range trials {
		t.loss, t.slope, t.curvature = t.loss+part.loss, t.slope+part.slope, t.curvature+part.curvature
		t.errors.Add(part.errors)
	}
	o.step, o.now = step, t
}

// current writes the weights at the step last tried.
func (o *objective) current(weights []float64) {
	strictmath.AddScaledTo(weights, o.weights, o.step, o.direction)
}

// gradient writes the gradient at the step last tried.
func (o *objective) gradient(gradient []float64) {
	o.each(func(_ int, b *block) { b.sumGradient() })
	o.current(gradient)
	floats.Scale(o.penalty(), gradient)
	o.addSums(gradient)
}

// startLine starts a new line where the last one has got to.
func (o *objective) startLine(direction, gradient []float64) {
	curvatures := make([]float64, len(o.blocks))
	o.each(func(i int, b *block) { curvatures[i] = b.startLine(o.step, direction) })
	o.current(o.weights)
	copy(o.direction, direction)
	o.step, o.now.slope = 0, strictmath.Dot(gradient, direction)
	o.now.curvature = strictmath.Sum(curvatures) + float64(o.penalty()*strictmath.Dot(direction, direction))
}
