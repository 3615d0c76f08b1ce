package online

import (
	"context"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/experiments/internal/data"
	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/internal/storage/store"
	"github.com/evallab/evallab/tdmc"
)

const (
	// episodesPerUnit is how finely a longer training can go on from a shorter one.
	episodesPerUnit = 200
	// calibrationEpisodes is how many of its latest episodes the sigmoid of a stone difference or a blend is fitted to.
	calibrationEpisodes = 1000
)

// storedSettings is [tdmc.Settings] in the key of a unit.
type storedSettings struct {
	Label         tdmc.Label `json:"label"`
	Rollouts      int        `json:"rollouts"`
	Epsilon       float64    `json:"epsilon"`
	Gamma         float64    `json:"gamma"`
	Lambda        float64    `json:"lambda"`
	Alpha         float64    `json:"alpha"`
	Gain          float64    `json:"gain"`
	Updates       int        `json:"updates"`
	LastPly       int        `json:"last_ply,omitempty"`
	InitialWeight float64    `json:"initial_weight"`
	Seed          uint64     `json:"seed"`
	Blend         float64    `json:"blend,omitempty"`
	BlendScale    float64    `json:"blend_scale,omitempty"`
}

// unitInput asks for the episodes from From up to To, learned by the model that the same settings give after From episodes.
type unitInput struct {
	learn.FeaturesInput
	storedSettings

	From int `json:"from"`
	To   int `json:"to"`
}

type unitOutput struct {
	// Model is the content of a model file.
	Model string `json:"model"`
	// Episodes are kept only for a model whose sigmoid is fitted to them.
	Episodes []data.LabelledGame `json:"episodes,omitempty"`
}

// checkpoint is a unit's output after some of its episodes.
type checkpoint struct {
	unitOutput

	Done int `json:"done"`
}

// trainingInput asks for a whole training, which is a chain of units, and the model at some points on the way.
type trainingInput struct {
	unitInput

	Episodes, Points int
	// Shared takes the episodes from units of their own.
	Shared bool
}

// units yields each unit of the chain, and whether a point of the learning curve follows it.
func (in trainingInput) units(yield func(unitInput, bool) bool) {
	unit := in.unitInput
	for point := 1; point <= in.Points; point++ {
		target := int(int64(in.Episodes) * int64(point) / int64(in.Points))
		for unit.To < target {
			unit.From, unit.To = unit.To, min(target, unit.To+episodesPerUnit)
			if !yield(unit, unit.To == target) {
				return
			}
		}
	}
}

func (t *training) unit() work.Op[unitInput, unitOutput] { return work.Unit("training", 1, t.compute) }

var trainingOp = work.Op[trainingInput, []work.Snapshot]{Name: "training", Do: train}

func train(ctx context.Context, w *work.Worker, in trainingInput) (curve []work.Snapshot, err error) {
	features, err := in.Build(w.Game)
	if err != nil {
		return nil, err
	}
	settings := tdmc.Settings(in.storedSettings)
	t := training{Trainer: tdmc.Trainer{Game: w.Game, Model: tdmc.NewModel(w.Game, features, settings), Settings: settings}}
	if in.Shared {
		t.shared = &sharedEpisodes{training: in}
	}
	for unit, isPoint := range in.units {
		out, err := t.unit().Do(ctx, w.Part(float64(unit.To-unit.From)/float64(in.Episodes)), unit)
		if err == nil && t.computed < unit.To {
			err = t.restore(out)
		}
		if err != nil {
			return curve, err
		}
		if isPoint {
			curve = append(curve, work.NewSnapshot(unit.To, t.Model))
		}
	}
	return curve, nil
}

// training is one under way.
type training struct {
	tdmc.Trainer
	// computed is where the last unit ended that was not found stored.
	computed int
	recent   []tdmc.Episode  // for calibration
	shared   *sharedEpisodes // nil if it plays its own
	interim  interimError
}

// learn plays or finds an episode, and learns from it.
func (t *training) learn(ctx context.Context, w *work.Worker, number int) (e tdmc.Episode, err error) {
	if t.Workers = w.Cores(); t.shared == nil {
		e, err = t.Play(ctx, number)
	} else {
		e, err = t.shared.get(ctx, w, number)
	}
	if err != nil {
		return e, err
	}
	t.interim.observe(w, &t.Trainer, e, number)
	return e, t.Update(e, number)
}

func (t *training) compute(ctx context.Context, w *work.Worker, c *store.Checkpoint, in unitInput) (_ unitOutput, err error) {
	state, resumed := store.Resume[checkpoint](c)
	if resumed {
		w.Meter.Skip(float64(state.Done) / float64(in.To-in.From))
		err = t.restore(state.unitOutput)
	}
	encode := func() error {
		file, err := t.Model.Encode()
		state.Model = string(file)
		return err
	}
	calibrated := in.Label.Target() == eval.StoneDiff || in.Blend > 0
	if in.Blend > 0 && err == nil { // it learns through its gain, not through the sigmoid that was last fitted
		t.Model.Sigmoids = learn.Sigmoids(t.Model.Features, in.Gain)
	}
	for err == nil && in.From+state.Done < in.To {
		episode, failure := t.learn(ctx, w, in.From+state.Done)
		if failure != nil {
			return unitOutput{}, failure
		}
		state.Done++
		w.Meter.Add(1 / float64(in.To-in.From))
		if calibrated {
			t.remember(episode)
			state.Episodes = append(state.Episodes, storeEpisode(w.Game, episode))
		}
		if c.Due() {
			if err = encode(); err == nil {
				err = store.Save(c, func() checkpoint { return state })
			}
		}
	}
	if err != nil {
		return unitOutput{}, err
	}
	t.computed = in.To
	if calibrated {
		tdmc.Calibrate(t.Model, t.recent)
	}
	err = encode()
	return state.unitOutput, err
}

func (t *training) restore(out unitOutput) (err error) {
	for _, stored := range out.Episodes {
		episode, err := loadEpisode(t.Game, stored)
		if err != nil {
			return err
		}
		t.remember(episode)
	}
	t.Model, err = eval.Decode([]byte(out.Model), t.Game)
	return err
}

func (t *training) remember(e tdmc.Episode) {
	t.recent = append(t.recent, e)
	t.recent = t.recent[max(0, len(t.recent)-calibrationEpisodes):]
}
