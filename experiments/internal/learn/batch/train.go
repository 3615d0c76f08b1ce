package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/experiments/internal/data"
	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/fit"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/storage/pack"
	"github.com/evallab/evallab/internal/storage/store"
)

// labelFirst stores the labels of small models, which would each compute them as they run side by side.
func labelFirst(ctx context.Context, env data.Env, models []*learn.Model) error {
	var jobs []work.Job
	seen := map[data.Labelling]bool{}
	for _, m := range models {
		l := m.Learner.(*learner)
		labels := *l.labels
		labels.Label = "" // since rollouts and the solver give both
		if !l.Small() || !l.labels.Costly() || seen[labels] {
			continue
		}
		seen[labels] = true
		for repeat := range env.Repeats {
			jobs = append(jobs, work.Job{Work: l.work(), Do: func(ctx context.Context, meter progress.Meter) error {
				_, err := env.LabelledGames(ctx, l.labels, repeat, meter, l.work())
				return err
			}}.About("model %s, seed %d", m, env.Seed(repeat)))
		}
	}
	return env.Step(ctx, "labels", env.Width, jobs)
}

// fitting is one repeat of a model being fitted.
type fitting struct {
	*learner
	*learn.Env
	seed uint64
	// op reuses its memory from stage to stage.
	op work.Op[fitInput, learn.FitOutput]
}

func (l *learner) Train(ctx context.Context, env *learn.Env, repeat int) (learn.Trained, error) {
	f := fitting{l, env, env.Seed(repeat), fitOp(new(fit.Linear))}
	games, err := env.LabelledGames(ctx, l.labels, repeat, env.Meter, l.work())
	if err != nil {
		return learn.Trained{}, err
	}
	returns := dataset.Returns{Target: l.Loss.Target(), Gamma: l.returns.Gamma, Lambda: l.returns.Lambda}
	if !slices.ContainsFunc(games, func(g dataset.Game) bool { return g.Part == dataset.Training && g.Of(returns.Target).Any() }) {
		return learn.Trained{}, fmt.Errorf("no training game of %s has a label: it has too few games, or none that is finished", l.labels.Records)
	}
	fitOnce := f.fitLinear
	if l.Hidden > 0 {
		fitOnce = f.fitPerceptron
	} else if l.network != nil {
		fitOnce = f.fitNetwork
	}
	var log histories
	for range l.rounds {
		examples := games
		if returns.Gamma > 0 {
			examples, err = returns.Apply(ctx, games, env.Cores)
		} else if l.returns.Blend > 0 {
			examples = l.blend(games)
		}
		if err == nil {
			returns.Model, log, err = fitOnce(ctx, examples)
		}
		if err != nil {
			return learn.Trained{}, err
		}
	}
	if returns.Target == eval.StoneDiff || l.returns.Blend > 0 {
		fit.Calibrate(returns.Model, games)
	}
	if rms := log.after(math.MaxInt).Validation.RMS(); !math.IsNaN(rms) {
		env.Status(fmt.Sprintf("validation error %.4f in %s", rms, returns.Target))
	}
	m, err := work.NewModel(returns.Model)
	return learn.Trained{Model: m, Log: log}, err
}

// blend returns the games with blended labels in place of their win rates.
func (l *learner) blend(games []dataset.Game) []dataset.Game {
	blended := slices.Clone(games)
	for i, g := range games {
		blended[i].WinRates = slices.Clone(g.WinRates)
		for ply, winRate := range g.WinRates {
			blended[i].WinRates.Set(ply, l.returns.Blended(float64(winRate), g.StoneDiffs.At(ply)))
		}
	}
	return blended
}

func (f fitting) newModel() *eval.Model {
	return &eval.Model{Game: f.Game.Name(), Features: f.Model.Features, Target: f.Model.Target, Hidden: f.Hidden, Sigmoids: learn.Sigmoids(f.Model.Features, 1)}
}

// fitLinear goes from the last stage to the first, so that each can teach the one before.
// If none does, a cluster fits them side by side.
func (f fitting) fitLinear(ctx context.Context, games []dataset.Game) (*eval.Model, histories, error) {
	m := f.newModel()
	m.Weights = make([]float64, m.Features.Size())
	log, size := make(histories, len(m.Sigmoids)), eval.StageSize(m.Features)
	in, share, width := f.input(games), f.work()/float64(len(log)), f.Width
	if f.labels.SelfTaught() || f.ClusterCores() == 0 {
		width = 1
	}
	var jobs []work.Job
	for stage := range slices.Backward(log) {
		jobs = append(jobs, work.Job{Work: share, Do: func(ctx context.Context, _ progress.Meter) (err error) {
			in := in
			if f.labels.SelfTaught() && stage+1 < len(log) {
				// A search that ends within this stage uses the next one's weights.
				copy(m.Weights[stage*size:], m.Weights[(stage+1)*size:][:size])
				if err := f.teach(ctx, games, m, stage, f.work()/float64(len(log)-1)); err != nil {
					return err
				}
				in = f.input(games)
			}
			in.Stage = stage
			var weights []float64
			weights, log[stage], err = f.unit(ctx, in, games, share)
			copy(m.Weights[stage*size:], weights)
			return err
		}}.About("stage %d", stage+1))
	}
	return m, log, f.RunJobs(ctx, width, jobs, f.Meter)
}

func (f fitting) teach(ctx context.Context, games []dataset.Game, m *eval.Model, stage int, amount float64) error {
	teacher, err := work.NewModel(m)
	if err != nil {
		return err
	}
	return f.TeachStage(ctx, f.labels, games, teacher, stage, f.Meter, amount)
}

func (f fitting) fitPerceptron(ctx context.Context, games []dataset.Game) (m *eval.Model, log histories, err error) {
	in := f.input(games)
	in.Settings.Seed = f.seed
	m, log = f.newModel(), make(histories, 1)
	m.Weights, log[0], err = f.unit(ctx, in, games, f.work())
	return m, log, err
}

func (f fitting) fitNetwork(ctx context.Context, games []dataset.Game) (*eval.Model, histories, error) {
	start, err := work.NewModel(fit.NewNetwork(f.Game, f.Model.Features, *f.network, f.Model.Target, f.seed))
	if err != nil {
		return nil, nil, err
	}
	s := f.networkSettings
	s.Seed = f.seed
	m, history, err := f.TrainNetwork(ctx, start, games, s, nil, f.work())
	return m, histories{history}, err
}

// fitInput asks for one stage of a linear model, or for a whole perceptron.
type fitInput struct {
	learn.FeaturesInput

	// Games covers their moves, parts and labels.
	Games    string       `json:"games"`
	Settings fit.Settings `json:"settings"`
	Stage    int          `json:"stage"`
}

func (f fitting) input(games []dataset.Game) fitInput {
	return fitInput{FeaturesInput: f.FeaturesInput(), Games: dataset.LabelledChecksum(games, f.Model.Target), Settings: f.Settings}
}

func (f fitting) unit(ctx context.Context, in fitInput, games []dataset.Game, amount float64) ([]float64, fit.History, error) {
	out, err := f.op.Run(ctx, f.OnCores(f.FreeCores()).Worker(work.With().AndGames(in.Games, games), f.Meter, amount), in)
	if err != nil {
		return nil, fit.History{}, err
	}
	weights, err := out.Weights.Unpack()
	return weights, out.History, err
}

// fitOp takes memory to reuse, or nil.
func fitOp(linear *fit.Linear) work.Op[fitInput, learn.FitOutput] {
	return work.Unit("fit", 1, func(ctx context.Context, w *work.Worker, c *store.Checkpoint, in fitInput) (_ learn.FitOutput, err error) {
		features, noFeatures := in.Build(w.Game)
		games, noGames := w.Games.Get(in.Games)
		if err := errors.Join(noFeatures, noGames); err != nil {
			return learn.FitOutput{}, err
		}
		var result fit.Result
		if p := (fit.Problem{Features: features, Games: games, Settings: in.Settings, Workers: w.Cores(), Checkpoint: c}); p.Hidden == 0 {
			result, err = cmp.Or(linear, new(fit.Linear)).Stage(ctx, p, in.Stage)
		} else {
			result, err = fit.Perceptron(ctx, p, func() { w.Meter.Add(1 / float64(p.Passes)) })
			w.Meter.Skip(1)
		}
		return learn.FitOutput{Weights: pack.Pack(result.Weights), History: result.History}, err
	}).Wide()
}
