package sibling

import "math"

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
		o.rates[i] = s.Rate * math.Exp2(log)
	}
	return o
}

func (o *optimiser) step(from *point, to []float64) {
	for i, g := range from.gradient {
		if o.Optimiser == Sign && g != 0 {
			g = math.Copysign(o.gain, g)
		}
		to[i] = from.weights[i] - o.rates[i]*g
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
		rate *= min(rateUp, max(rateDown, 1+o.MetaRate*rate*before.gradient[i]*after.gradient[i]))
		o.rates[i] = min(highest, max(lowest, rate*change))
	}
	return keep
}

func (o *optimiser) logRates() []float64 {
	for i, rate := range o.rates {
		o.rates[i] = roundToQuarter(math.Log2(rate / o.Rate))
	}
	return o.rates
}
