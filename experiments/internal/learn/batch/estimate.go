package batch

import (
	"context"
	"fmt"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/probe"
	"github.com/evallab/evallab/internal/compute/strictmath"
	"github.com/evallab/evallab/internal/fit"
	"github.com/evallab/evallab/internal/fit/dataset"
)

// Estimate implements [learn.Estimator].
func (l *learner) Estimate(p *probe.Prober, m *learn.Model) []probe.Cost {
	labels, records := l.labels.Cost(), l.labels.Records
	games, size := labels.Records.Games(p), labels.Records.Kept
	costs := []probe.Cost{labels.Estimate(p)}
	if l.labels.SelfTaught() {
		costs = append(costs, labels.SelfTaught(p, m.StandIn(p)))
	}
	positions := float64(size) * games.Plies * (1 - records.Share(dataset.Test))
	fitting := probe.Cost{Key: fmt.Sprint("fit ", costs[0].Key, size, records.Share(dataset.Test), records.Share(dataset.Validation),
		l.labels.SelfTaught(), labels.Depth, m.Features.Spec(), l.Settings, l.network, l.networkSettings, l.returns)}
	switch {
	case l.network != nil:
		fitting.Seconds = m.EstimateNetwork(p, positions*float64(l.networkSettings.Passes))
	case l.Hidden > 0:
		fitting.Seconds = l.estimatePerceptron(p, positions)
	default:
		fitting.Seconds, fitting.Cores = l.estimateLinear(p, positions), fit.Blocks(size)
	}
	fitting.Seconds *= float64(l.rounds)

	// Each round packs its weights, and the finished model is packed twice more.
	serial := float64(float64(l.rounds+2) * m.Saving(p))
	if l.returns.Gamma > 0 || l.returns.Blend > 0 || m.Target == eval.StoneDiff { // for the returns, or to calibrate
		serial += float64(float64(l.rounds*size) * p.Evaluations(m.StandIn(p), p.Positions(games, probe.Span{})))
	}
	return append(costs, fitting, probe.Cost{Seconds: serial, Cores: 1})
}

// sampleProblem has random games, and the settings that cannot make a fit diverge or stop.
func (l *learner) sampleProblem(p *probe.Prober, games, passes int) fit.Problem {
	s := l.Settings
	s.Passes, s.Patience, s.Beta, s.L2, s.MinCount, s.Alpha = passes, 0, 0, 20, 50, 0.01
	return fit.Problem{Features: l.scope.Features, Games: p.RandomGames().Repeat(games), Settings: s, Workers: 1}
}

// minSample returns how many games take about as long as the weights do, whose time is the same for any number.
func (l *learner) minSample(p *probe.Prober) float64 {
	const maxPositions = 50_000
	return float64(min(maxPositions, eval.StageSize(l.scope.Features))) / p.RandomGames().Plies
}

// estimateLinear times a few stages, once only loaded and once with some passes.
func (l *learner) estimateLinear(p *probe.Prober, positions float64) float64 {
	const maxStages, samplePasses = 3, 8
	stages := l.scope.Features.Spec().StageCount()
	sampled := min(maxStages, stages)
	with := func(passes int) float64 {
		key := fmt.Sprint("linear fit ", l.scope.Features.Spec(), l.Smoothing, l.OnlyEarlier)
		if passes > 0 {
			key += fmt.Sprint(l.Loss, l.Optimiser)
		}
		return p.LinearFrom(key, positions/p.RandomGames().Plies, l.minSample(p), func(games, _ int) probe.Task {
			problem, linear := l.sampleProblem(p, games, passes), new(fit.Linear)
			return func(ctx context.Context) (err error) {
				for i := 0; i < sampled && err == nil; i++ {
					_, err = linear.Stage(ctx, problem, (2*i+1)*stages/(2*sampled))
				}
				return err
			}
		})
	}
	load := with(0)
	pass := max(0, with(samplePasses)-load) / samplePasses
	return (load + float64(pass*l.expectedPasses(positions/float64(stages)))) * float64(stages) / float64(sampled)
}

// expectedPasses is a rule of thumb for early stopping, which no small sample can show. More positions
// put off overfitting, and conjugate gradients need about a pass for each weight at most.
func (l *learner) expectedPasses(positionsInStage float64) float64 {
	if l.Patience == 0 || l.labels.Records.Lacks(dataset.Validation) {
		return float64(l.Passes)
	}
	useful := min(strictmath.Log2(1+float64(positionsInStage/32)), float64(eval.StageSize(l.scope.Features)))
	return min(float64(l.Passes), useful+float64(l.Patience))
}

func (l *learner) estimatePerceptron(p *probe.Prober, positions float64) float64 {
	key := fmt.Sprint("perceptron ", l.scope.Features.Spec(), l.Hidden)
	return p.LinearFrom(key, float64(l.Passes)*positions/p.RandomGames().Plies, l.minSample(p)/4, func(games, _ int) probe.Task {
		problem := l.sampleProblem(p, games, 1)
		return func(ctx context.Context) error {
			_, err := fit.Perceptron(ctx, problem, func() {})
			return err
		}
	})
}
