package sibling

import "math"

// Loss is what a pair costs, by its margin: the lead of the played move's leaf.
type Loss string

// The losses.
const (
	Logistic    Loss = "logistic"
	Hinge       Loss = "hinge"
	Exponential Loss = "exponential"
	Sigmoid     Loss = "sigmoid"
)

// Losses lists them.
func Losses() []Loss { return []Loss{Logistic, Hinge, Exponential, Sigmoid} }

// steepest is the margin below which the exponential goes on as a straight line, so
// that sums of gradients cannot overflow.
const steepest = -8

// At returns the loss at a margin.
func (l Loss) At(margin float64) float64 {
	loss, _ := l.function()(margin)
	return loss
}

// function returns the loss, as a function that gives its value and gradient.
func (l Loss) function() func(margin float64) (loss, gradient float64) {
	switch l {
	case Hinge:
		return func(margin float64) (float64, float64) {
			if margin >= 1 {
				return 0, 0
			}
			return 1 - margin, -1
		}
	case Exponential:
		return func(margin float64) (float64, float64) {
			e := math.Exp(-max(margin, steepest))
			return e * (1 + max(0, steepest-margin)), -e
		}
	case Sigmoid:
		return func(margin float64) (float64, float64) {
			s := 1 / (1 + math.Exp(margin))
			return s, -s * (1 - s)
		}
	default:
		return func(margin float64) (float64, float64) {
			e := math.Exp(-math.Abs(margin))
			if margin < 0 {
				return math.Log(1+e) - margin, -1 / (1 + e)
			}
			return math.Log(1 + e), -e / (1 + e)
		}
	}
}
