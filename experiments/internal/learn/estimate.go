package learn

import (
	"cmp"
	"context"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/experiments/internal/probe"
	"github.com/evallab/evallab/internal/fit"
	"github.com/evallab/evallab/internal/fit/dataset"
)

// Estimator is a [Learner] that can say how long it takes. The estimate of a run leaves any other out.
type Estimator interface {
	// Estimate returns the costs of one repeat. Their step is by default that of the learner's kind.
	Estimate(*probe.Prober, *Model) []probe.Cost
}

// WarmStarter is a [Learner] that may start from known weights, which search more like the trained ones than random weights do.
type WarmStarter interface {
	// WarmStart returns a stand-in with those weights, or nil.
	WarmStart(*probe.Prober) *probe.StandIn
}

// StandIn implements [probe.Model].
func (m *Model) StandIn(p *probe.Prober) *probe.StandIn {
	if m.Loaded != nil {
		return p.Known(m.Loaded)
	}
	if starter, ok := m.Learner.(WarmStarter); ok {
		if start := starter.WarmStart(p); start != nil {
			return start
		}
	}
	return p.Random(eval.Model{Features: m.Features, Target: m.Target, Hidden: m.Hidden, Network: m.Network, NNUE: m.NNUE})
}

// Saving returns the seconds to store the model's weights once.
func (m *Model) Saving(p *probe.Prober) float64 {
	if m.Linear() {
		return p.SavingWeights(m.Features.Size())
	}
	return p.SavingWeights(len(m.StandIn(p).Weights))
}

// Estimate returns the costs of training one repeat.
func (m *Model) Estimate(p *probe.Prober) []probe.Cost {
	if m.Loaded != nil {
		return nil
	}
	estimator, ok := m.Learner.(Estimator)
	if !ok {
		p.LeaveOut("the training of %s", m)
		return nil
	}
	costs := estimator.Estimate(p, m)
	for i := range costs {
		costs[i].Step, costs[i].Alone = cmp.Or(costs[i].Step, m.Kind.Step), m.Wide()
	}
	return costs
}

// EstimateNetwork returns the seconds of [Env.TrainNetwork] on some positions, with each pass counted anew.
func (m *Model) EstimateNetwork(p *probe.Prober, positions float64) float64 {
	const batch = 1024 // so that a pass over the sample is one full step of Adam
	start, sample := m.StandIn(p), p.RandomGames()
	count, size := 0, 0
	for _, g := range sample.Repeat(max(1, int(batch/sample.Plies))) {
		if count > 0 && size+len(g.Record.Moves) > batch {
			break
		}
		count, size = count+1, size+len(g.Record.Moves)
	}
	return p.Linear("network "+start.Key, positions/float64(max(1, size)), func(passes, _ int) probe.Task {
		games := sample.Repeat(count)
		if start.HasPolicy() {
			addPolicyTargets(games)
		}
		settings := fit.NetworkSettings{Loss: fit.Logistic, Auxiliary: 1, Passes: passes, Alpha: DefaultLearningRate}
		if start.Target == eval.StoneDiff {
			settings.Loss = fit.Squared
		}
		return func(ctx context.Context) error {
			_, err := fit.Network(ctx, fit.Problem{Games: games, Workers: 1}, start.Model, settings, func(float64) {})
			return err
		}
	})
}

// addPolicyTargets has the first legal move chosen wherever there is a choice.
func addPolicyTargets(games []dataset.Game) {
	for i := range games {
		for ply, at := range games[i].Positions() {
			if len(at.AppendMoves(nil)) > 1 {
				games[i].Choices.Append(ply, [dataset.Draws]uint16{})
			}
		}
	}
}

// CurvePoints returns at how many points of its training the model is measured.
func (m *Model) CurvePoints() int {
	if curve, ok := m.Learner.(interface{ CurvePoints() int }); ok {
		return curve.CurvePoints()
	}
	return 1
}
