package batch

import (
	"context"
	"fmt"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/probe"
	"github.com/evallab/evallab/internal/fit"
	"github.com/evallab/evallab/internal/fit/dataset"
)

// typicalPasses is about how many a linear fit makes before it stops early, which no small sample can tell.
const typicalPasses = 25

// Estimate implements [learn.Estimator].
func (l *learner) Estimate(p *probe.Prober, m *learn.Model) []probe.Cost {
	labels, records := l.labels.Cost(), l.labels.Records
	games := labels.Records.Games(p)
	costs := []probe.Cost{labels.Estimate(p)}
	if l.labels.SelfTaught() {
		costs = append(costs, labels.SelfTaught(p, m.StandIn(p)))
	}
	all := float64(records.Size()) * games.Plies
	positions := all * (1 - records.Share(dataset.Test))
	fitting := probe.Cost{Key: fmt.Sprint("fit ", costs[0].Key, records.Size(), records.Share(dataset.Test), records.Share(dataset.Validation),
		l.labels.SelfTaught(), labels.Depth, m.Features.Spec(), l.Settings, l.network, l.networkSettings, l.gamma, l.lambda)}
	switch {
	case l.network != nil:
		fitting.Seconds = m.EstimateNetwork(p, positions*float64(l.networkSettings.Passes))
	case l.Hidden > 0:
		fitting.Seconds = l.estimatePerceptron(p, positions)
	default:
		fitting.Seconds, fitting.Cores = l.estimateLinear(p, positions), fit.Blocks(records.Size())
	}
	fitting.Seconds *= float64(l.rounds)

	// Each round packs its weights, and the finished model is packed twice more.
	serial := float64(float64(l.rounds+2) * m.Saving(p))
	if l.gamma > 0 || m.Target == eval.StoneDiff { // for the returns, or to calibrate
		serial += float64(float64(l.rounds*records.Size()) * p.Evaluations(m.StandIn(p), p.Positions(games, probe.Span{})))
	}
	return append(costs, fitting, probe.Cost{Seconds: serial, Cores: 1})
}

// sampleProblem has random games, and the settings that cannot make a fit diverge or stop.
func (l *learner) sampleProblem(p *probe.Prober, games, passes int) fit.Problem {
	s := l.Settings
	s.Passes, s.Patience, s.Beta, s.L2, s.MinCount, s.Alpha = passes, 0, 0, 20, 50, 0.01
	return fit.Problem{Features: l.scope.Features, Games: p.RandomGames().Repeat(games), Settings: s, Workers: 1}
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
		return p.Linear(key, positions/p.RandomGames().Plies, func(games, _ int) probe.Task {
			problem, linear := l.sampleProblem(p, games, passes), new(fit.Linear)
			return func(ctx context.Context) (err error) {
				for i := 0; i < sampled && err == nil; i++ {
					_, err = linear.Stage(ctx, problem, (2*i+1)*stages/(2*sampled))
				}
				return err
			}
		})
	}
	passes := l.Passes
	if l.Patience > 0 && !l.labels.Records.Lacks(dataset.Validation) {
		passes = min(passes, typicalPasses+l.Patience)
	}
	load := with(0)
	pass := max(0, with(samplePasses)-load) / samplePasses
	return (load + float64(pass*float64(passes))) * float64(stages) / float64(sampled)
}

func (l *learner) estimatePerceptron(p *probe.Prober, positions float64) float64 {
	key := fmt.Sprint("perceptron ", l.scope.Features.Spec(), l.Hidden)
	return p.Linear(key, float64(l.Passes)*positions/p.RandomGames().Plies, func(games, _ int) probe.Task {
		problem := l.sampleProblem(p, games, 1)
		return func(ctx context.Context) error {
			_, err := fit.Perceptron(ctx, problem, func() {})
			return err
		}
	})
}
