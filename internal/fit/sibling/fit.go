package sibling

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/strictmath"
	"github.com/evallab/evallab/internal/storage/pack"
	"github.com/evallab/evallab/internal/storage/store"
)

// Settings says how weights are fitted to pairs.
type Settings struct {
	Loss      Loss      `json:"loss"`
	Optimiser Optimiser `json:"optimiser"`
	Updates   int       `json:"updates"`
	// Rate is the initial learning rate. For Sign it is every step, in points.
	Rate float64 `json:"rate"`
	// MetaRate is how fast MetaDescent adapts each weight's rate.
	MetaRate float64 `json:"meta_rate,omitempty"`
	// L2 times half the squared distance from the first weights, in margins, is added to the loss.
	L2 float64 `json:"l2"`
	// Gain is the margin that a point makes at first.
	Gain float64 `json:"gain"`
}

// State is all that one iteration hands to the next.
type State struct {
	// Weights are in points, and Gain turns them into margins.
	Weights []float64
	Gain    float64
	// LogRates holds each weight's rate, as the binary logarithm of its ratio to the first.
	LogRates []float64
}

// Anchored is a feature set in which one weight alone is what a pawn is worth.
type Anchored interface {
	// PawnWeight returns its index, or -1.
	PawnWeight() int
}

// Problem is one iteration's fit.
type Problem struct {
	Settings
	Pairs *Pairs
	// Prior holds the weights that the first iteration started from.
	Prior []float64
	// Anchor is the weight to scale to a pawn's points afterwards, or -1.
	Anchor  int
	Workers int
	// Updated is called after each update.
	Updated func()
	// Checkpoint, unless nil, lets an interrupted fit go on.
	Checkpoint *store.Checkpoint
}

// Start returns the state before the first iteration.
func (s Settings) Start(weights []float64) State {
	return State{Weights: weights, Gain: s.Gain, LogRates: make([]float64, len(weights))}
}

// point is some weights, in margins, with the objective and its gradient there.
type point struct {
	weights, gradient []float64
	objective         float64
}

// fitCheckpoint is a fit's state between two updates.
type fitCheckpoint struct {
	Weights pack.Exact `json:"weights"`
	Rates   pack.Exact `json:"rates"`
	Curve   []float64  `json:"curve"`
}

// Fit returns the next state, and the mean objective for a pair at first and after each update.
func (p Problem) Fit(ctx context.Context, from State) (State, []float64, error) {
	n, pairs := len(from.Weights), float64(p.Pairs.Count())
	if pairs == 0 {
		return State{}, nil, errors.New("the games give no pair of moves to compare: they are too short, or the window is too narrow")
	}
	first, gradients := floats.ScaleTo(make([]float64, n), from.Gain, from.Weights), make([]int64, n)
	now, next := &point{weights: slices.Clone(first), gradient: make([]float64, n)}, &point{weights: make([]float64, n), gradient: make([]float64, n)}
	norm, o := strictmath.Norm(first), p.newOptimiser(from)
	kept, resumed := store.Resume[fitCheckpoint](p.Checkpoint)
	if resumed {
		now.weights, o.rates = kept.Weights, kept.Rates
	}
	if err := p.lossAndGradient(ctx, now, gradients); err != nil {
		return State{}, nil, err
	}
	curve := kept.Curve
	if !resumed {
		curve = []float64{now.objective / pairs}
	}
	// The leaves were found with the first weights, and say little about distant ones.
	for len(curve) <= p.Updates && (norm == 0 || strictmath.Distance(now.weights, first) <= norm) {
		o.step(now, next.weights)
		if err := p.lossAndGradient(ctx, next, gradients); err != nil {
			return State{}, nil, err
		}
		if o.learn(now, next) {
			now, next = next, now
		}
		curve = append(curve, now.objective/pairs)
		p.Updated()
		if err := store.Save(p.Checkpoint, func() fitCheckpoint { return fitCheckpoint{now.weights, o.rates, curve} }); err != nil {
			return State{}, nil, err
		}
	}

	to := State{Weights: now.weights, Gain: from.Gain, LogRates: o.logRates()}
	if p.Anchor >= 0 && now.weights[p.Anchor] > 0 {
		to.Gain = now.weights[p.Anchor] / game.PawnPoints
	}
	for i, w := range to.Weights {
		to.Weights[i] = roundToQuarter(w / to.Gain)
	}
	return to, curve, nil
}

// roundToQuarter makes stored numbers small, and sums of weights exact. It gives no -0.
func roundToQuarter(x float64) float64 { return float64(math.Round(4*x)/4) + 0 }

func (p Problem) lossAndGradient(ctx context.Context, at *point, gradients []int64) (err error) {
	at.objective, err = p.Pairs.loss(ctx, p.Loss, at.weights, gradients, p.Workers)
	for i, w := range at.weights {
		excess := w - float64(p.Gain*p.Prior[i])
		at.objective += float64(p.L2 / 2 * excess * excess)
		at.gradient[i] = float64(float64(gradients[i])/resolution) + float64(p.L2*excess)
	}
	return err
}

// Optimiser is a rule for steps against the gradient.
type Optimiser string

// The optimisers.
const (
	// Gradient has one rate for all weights.
	Gradient Optimiser = "gradient"
	// Sign moves each weight by a fixed step, as Hoki's Bonanza does.
	Sign Optimiser = "sign"
	// MetaDescent is Schraudolph's stochastic meta descent at lambda = 0: a weight's rate
	// rises while its gradient keeps its sign, and falls when that turns.
	MetaDescent Optimiser = "meta_descent"
)

// Optimisers lists them.
func Optimisers() []Optimiser { return []Optimiser{MetaDescent, Gradient, Sign} }

// After each update all learning rates go up if the loss fell, and otherwise down.
const rateUp, rateDown = 1.2, 0.5

type optimiser struct {
	Settings
	rates []float64
	gain  float64
}

func (s Settings) newOptimiser(from State) *optimiser {
	o := &optimiser{s, make([]float64, len(from.LogRates)), from.Gain}
	for i, log := range from.LogRates {
		o.rates[i] = s.Rate * strictmath.Exp2(log)
	}
	return o
}

func (o *optimiser) step(from *point, to []float64) {
	for i, g := range from.gradient {
		if o.Optimiser == Sign && g != 0 {
			g = math.Copysign(o.gain, g)
		}
		to[i] = from.weights[i] - float64(o.rates[i]*g)
	}
}

// learn adapts the rates to how a step went, and reports whether to keep it.
func (o *optimiser) learn(before, after *point) (keep bool) {
	if o.Optimiser == Sign {
		return true
	}
	change := rateDown
	if keep = after.objective < before.objective; keep {
		change = rateUp
	}
	// A rate beyond 1 / L2 would overshoot on the penalty alone.
	lowest, highest := o.Rate*1e-12, min(o.Rate*1e12, max(o.Rate, 1/o.L2))
	for i, rate := range o.rates {
		// The paper bounds this factor only from below, and it then runs away on common features.
		rate *= min(rateUp, max(rateDown, 1+float64(o.MetaRate*rate*before.gradient[i]*after.gradient[i])))
		o.rates[i] = min(highest, max(lowest, rate*change))
	}
	return keep
}

func (o *optimiser) logRates() []float64 {
	for i, rate := range o.rates {
		o.rates[i] = roundToQuarter(strictmath.Log2(rate / o.Rate))
	}
	return o.rates
}
