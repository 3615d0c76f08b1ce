package fit

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/evallab/evallab/internal/compute/parallel"
	"github.com/evallab/evallab/internal/compute/strictmath"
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
	round(result.Weights, grainFor(p.Loss.tolerance(), strictmath.Sum(o.counts)/max(1, o.positions)))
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
		bound = max(bound, (strictmath.Sum(d.counts)+d.L2)/max(1, d.positions))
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
	overlap := -strictmath.Dot(d.grad, d.downhill) // with the last pass's scaled gradient, for Polak-Ribière
	floats.MulTo(d.downhill, d.grad, d.scales)
	length, carried := strictmath.Dot(d.grad, d.downhill), 0.0
	floats.Scale(-1, d.downhill)
	if d.Optimiser == ConjugateGradient && d.last > 0 {
		carried = max(0, (length-overlap)/d.last)
	}
	strictmath.AddScaledTo(d.nextDirection, d.downhill, carried, d.direction)
	if strictmath.Dot(d.nextDirection, d.grad) >= 0 {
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
