package fit

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/compute/parallel"
)

// Linear fits the stages of a linear model, one at a time. It holds the positions
// of only that stage and its neighbours, and reuses their memory for the next.
type Linear struct{ objective objective }

// Stage fits the weights of one stage, and rounds them as far as does no harm.
// Every call must be given the same features.
func (l *Linear) Stage(ctx context.Context, p Problem, stage int) (Result, error) {
	o := &l.objective
	o.Problem, o.team = p, parallel.NewTeam(p.Workers)
	defer o.team.Close()
	if err := o.load(ctx, stage); err != nil {
		return Result{}, err
	}
	result, err := newDescent(o).run(ctx)
	round(result.Weights, grainFor(p.Loss.tolerance(), floats.Sum(o.counts)/max(1, o.positions)))
	return result, err
}

// descent is the state of a full-batch optimiser.
type descent struct {
	*objective
	beta float64
	// scales is a diagonal preconditioner: it turns the gradient into a direction.
	scales []float64

	downhill, grad, nextDirection []float64
	// last is the gradient times the scaled gradient in the pass before.
	last float64
}

func newDescent(o *objective) *descent {
	size := len(o.weights)
	d := &descent{
		objective: o, beta: o.Beta,
		scales: make([]float64, size), downhill: make([]float64, size), grad: make([]float64, size), nextDirection: make([]float64, size),
	}
	perFeature := o.Optimiser == PerFeature || o.Optimiser == ConjugateGradient
	for i, count := range o.counts {
		if perFeature {
			d.scales[i] = 1 / max(1, o.MinCount, count+o.L2)
		} else {
			d.scales[i] = 1 / max(1, o.positions)
		}
	}
	if d.beta == 0 {
		d.beta = d.defaultBeta()
	}
	return d
}

// defaultBeta is three quarters of the largest learning rate that is sure to be stable,
// by a bound on the curvature. Shrink can afford to start far above.
func (d *descent) defaultBeta() float64 {
	bound := 1.0
	if d.Optimiser == PerFeature {
		for i := range d.blocks {
			bound = max(bound, float64(d.blocks[i].longest))
		}
	} else {
		bound = max(bound, (floats.Sum(d.counts)+d.L2)/max(1, d.positions))
	}
	if d.Optimiser == Shrink {
		bound /= 16
	}
	return 1.5 / (bound * d.Loss.maxCurvature())
}

func (d *descent) run(ctx context.Context) (Result, error) {
	result, weights := d.resume(), make([]float64, len(d.weights))
	for d.current(weights); result.record(d.Settings, d.now.errors, weights); d.current(weights) {
		moved, err := d.pass()
		if err != nil {
			return Result{}, fmt.Errorf("%w in pass %d: try a beta below %.3g, or the optimiser %s", err, len(result.Curve), d.beta, Shrink)
		} else if !moved {
			break
		}
		if err := cmp.Or(d.keep(result), ctx.Err()); err != nil {
			return Result{}, err
		}
	}
	return result, nil
}

// pass takes one step, unless the objective can get no lower.
func (d *descent) pass() (moved bool, err error) {
	d.chooseDirection()
	d.startLine(d.nextDirection, d.grad)
	if !(d.now.slope < 0) {
		return false, nil
	}
	start := d.now
	switch d.Optimiser {
	case LineSearch, ConjugateGradient:
		d.lineSearch()
	case Shrink:
		d.beta = d.backtrack(d.beta, start.loss)
	case Fixed, PerFeature:
		const rounding = 1e-9
		d.try(d.beta)
		if !(d.now.loss <= start.loss*(1+rounding)) {
			return false, ErrDiverged
		}
	}
	return d.now.loss < start.loss, nil
}

func (d *descent) chooseDirection() {
	d.gradient(d.grad)
	overlap := -floats.Dot(d.grad, d.downhill) // with the last pass's scaled gradient, for Polak-Ribière
	floats.MulTo(d.downhill, d.grad, d.scales)
	length, carried := floats.Dot(d.grad, d.downhill), 0.0
	floats.Scale(-1, d.downhill)
	if d.Optimiser == ConjugateGradient && d.last > 0 {
		carried = max(0, (length-overlap)/d.last)
	}
	floats.AddScaledTo(d.nextDirection, d.downhill, carried, d.direction)
	if floats.Dot(d.nextDirection, d.grad) >= 0 {
		copy(d.nextDirection, d.downhill)
	}
	d.last = length
}

// lineSearch takes Newton's steps along the line. The first is exact for squared loss.
func (d *descent) lineSearch() {
	const maxSteps, flatEnough = 8, 0.05
	start := d.now
	for range maxSteps {
		if !(d.now.curvature > 0) || math.Abs(d.now.slope) <= -flatEnough*start.slope {
			break
		}
		d.backtrack(max(d.step/4, d.step-d.now.slope/d.now.curvature), start.loss)
	}
}

// backtrack halves a step until the objective is no higher than a ceiling, and returns it.
func (d *descent) backtrack(step, ceiling float64) float64 {
	const maxHalvings = 60
	d.try(step)
	for halvings := 0; !(d.now.loss <= ceiling) && halvings < maxHalvings; halvings++ {
		d.try(d.step / 2)
	}
	return d.step
}

// The games fall into blocks by their number alone, and the blocks' sums are added
// in order. That is why the workers cannot change a result.
const (
	gamesPerBlock = 1024
	maxBlocks     = 32
)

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
	n, size := min(maxBlocks, 1+len(o.Games)/gamesPerBlock), eval.StageSize(o.Features)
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
	o.positions = floats.Sum(positions)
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
		w := o.weights[i] + step*d
		t.loss, t.slope, t.curvature = t.loss+w*w/2, t.slope+w*d, t.curvature+d*d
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
	floats.AddScaledTo(weights, o.weights, o.step, o.direction)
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
	o.step, o.now.slope = 0, floats.Dot(gradient, direction)
	o.now.curvature = floats.Sum(curvatures) + o.penalty()*floats.Dot(direction, direction)
}
