package probcut

import (
	"context"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/probe"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/experiments/internal/work/play"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/incremental"
	"github.com/evallab/evallab/internal/search/pvs"
	"github.com/evallab/evallab/internal/storage/store"
	"github.com/evallab/evallab/selfplay"
)

// Sampling says how many games have their positions searched, and with how many nodes each.
type Sampling struct{ Games, Nodes int }

// Work is counted in nodes for each move of a game.
func (s Sampling) Work() float64 { return float64(float64(s.Games) * float64(s.Nodes)) }

// Seconds estimates the time of Fit on one core.
func (s Sampling) Seconds(p *probe.Prober, m *probe.StandIn) float64 {
	searcher := probe.Player{Spec: play.Spec{Kind: play.PVS, Limits: play.Limits{Nodes: s.Nodes}}, Model: m}
	return float64(s.Games) * p.SelfPlay(searcher, p.PlayedGames(), probe.Span{})
}

// Fit returns a model with other settings of PVS, and cuts of its own. The clock may be nil.
func (s Sampling) Fit(ctx context.Context, env *learn.Env, m *work.Model, settings eval.PVS, seed uint64, clock *work.Clock) (*work.Model, error) {
	const nodesPerUnit = 1_000_000
	byGame, in := make([][]pvs.Sample, s.Games), samplesInput{Game: env.Game.Name(), Model: m.Checksum, Nodes: s.Nodes, Seed: seed}
	var jobs []work.Job
	for chunk := range slices.Chunk(byGame, max(1, min(10, nodesPerUnit/s.Nodes))) {
		in.From, in.To = in.To, in.To+len(chunk)
		jobs = append(jobs, SamplesOp.TimedJob(env.Runner, clock, in, work.With(m), Sampling{len(chunk), s.Nodes}.Work(), func(stored [][]pvs.Sample) error {
			copy(chunk, stored)
			return nil
		}))
	}
	if err := env.RunJobs(ctx, env.Width, jobs, env.Meter); err != nil {
		return nil, err
	}
	settings.Cuts = pvs.Fit(slices.Concat(byGame...), incremental.ScaleOf(&m.Header))
	fitted := m.Unpack()
	fitted.Search, fitted.PVS = nil, &settings
	return work.NewModel(fitted)
}

// samplesInput asks for the samples of the games from From up to To.
type samplesInput struct {
	Game  string `json:"game"`
	Model string `json:"model"`
	Nodes int    `json:"nodes"`
	Seed  uint64 `json:"seed"`
	From  int    `json:"from"`
	To    int    `json:"to"`
}

// SamplesOp is the operation of [Sampling.Fit]. Its games have many random moves, as the lines of a search do.
var SamplesOp = work.Unit("probcut", 1, work.Timed(func(ctx context.Context, w *work.Worker, c *store.Checkpoint, in samplesInput) ([][]pvs.Sample, error) {
	const randomPlies, epsilon = 4, 0.15
	model, err := w.Models.Get(in.Model)
	if err != nil {
		return nil, err
	}
	searcher, player := model.NewPVS(pvs.Settings{}), selfplay.EpsilonGreedy(model.Evaluator(), epsilon)
	searcher.Limits = search.Limits{Nodes: in.Nodes}
	return work.Collect(w, c, in.To-in.From, nil, func(i int) ([]pvs.Sample, error) {
		random := stream.New(in.Seed, "probcut", in.From+i)
		record, err := selfplay.Play(ctx, selfplay.Opening(w.Game, randomPlies, random), player, player, random)
		if err != nil {
			return nil, err
		}
		return searcher.Sample(ctx, record, random)
	})
}, false))
