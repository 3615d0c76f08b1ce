package fit

import (
	"math"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/compute/strictmath"
)

// Loss is what a fit minimises, as a function of a model's output and a label.
type Loss string

// The losses.
const (
	// Squared is the squared distance between output and label.
	Squared Loss = "squared"
	// Logistic is the cross-entropy between the output's sigmoid and the label.
	Logistic Loss = "logistic"
	// SigmoidSquared is the squared distance between the output's sigmoid and the label.
	SigmoidSquared Loss = "sigmoid_squared"
)

// Target returns what a model learns to predict under this loss.
func (l Loss) Target() eval.Target {
	if l == Squared {
		return eval.StoneDiff
	}
	return eval.WinRate
}

// term is the loss of one position.
type term struct {
	loss float64
	// gradient and curvature are its first two derivatives by the output. For SigmoidSquared,
	// curvature is the Gauss-Newton approximation, which is never negative.
	gradient, curvature float64
	// residual is the prediction minus the label.
	residual float64
}

func (l Loss) function() func(output, label float64) term {
	switch l {
	case Logistic:
		return logistic
	case SigmoidSquared:
		return sigmoidSquared
	default:
		return squared
	}
}

func squared(output, label float64) term {
	residual := float64(output) - float64(label) // callers pass products
	return term{float64(residual * residual), 2 * residual, 2, residual}
}

// sigmoidOf also returns exp(-|output|), which cannot overflow.
func sigmoidOf(output float64) (value, small float64) {
	small = strictmath.Exp(-math.Abs(output))
	value = 1 / (1 + small)
	if output < 0 {
		value = float64(value * small)
	}
	return value, small
}

// logisticGradient spares the logarithm that only the loss needs.
func logisticGradient(output, label float64) float64 {
	value, _ := sigmoidOf(output)
	return value - label
}

func logistic(output, label float64) term {
	value, small := sigmoidOf(output)
	return term{strictmath.Log(1+small) + max(output, 0) - float64(label*output), value - label, value * (1 - value), value - label}
}

func sigmoidSquared(output, label float64) term {
	value := eval.Sigmoid{Slope: 1}.At(output)
	residual, derivative := value-label, float64(value*(1-value))
	return term{residual * residual, 2 * residual * derivative, 2 * derivative * derivative, residual}
}

// maxCurvature returns the curvature at an even position, which no other exceeds.
func (l Loss) maxCurvature() float64 { return l.function()(0, 0).curvature }

// scale returns the size of a clear advantage in the output: stones, or a logit.
func (l Loss) scale() float64 {
	if l == Squared {
		return 16
	}
	return 2
}

// tolerance returns a change in the output that is too small to matter.
func (l Loss) tolerance() float64 { return l.scale() / 512 }
