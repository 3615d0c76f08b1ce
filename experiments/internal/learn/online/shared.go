package online

import (
	"context"

	"github.com/evallab/evallab/experiments/internal/data"
	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/storage/store"
	"github.com/evallab/evallab/tdmc"
)

const sharedPerUnit = 100

// canShare reports whether the episodes have rollouts, and do not depend on the model.
func (l *learner) canShare() bool { return l.Epsilon == 1 && l.Rollouts > 0 }

// Link finds whether another model can share the rollouts. One on its own stores none.
func (l *learner) Link(_ *config.Table, s *data.Scope) {
	for _, m := range s.Models {
		if other, online := m.(*learn.Model).Learner.(*learner); online && other != l {
			l.shared = l.shared || l.canShare() && other.canShare() && l.Rollouts == other.Rollouts
		}
	}
}

// episodesInput asks for the random episodes from From up to To, with both labels from their rollouts.
type episodesInput struct {
	Game     string `json:"game"`
	Rollouts int    `json:"rollouts"`
	Seed     uint64 `json:"seed"`
	From     int    `json:"from"`
	To       int    `json:"to"`
}

// holding returns the input of the unit that holds an episode.
func (in trainingInput) holding(number int) episodesInput {
	from := number - number%sharedPerUnit
	return episodesInput{in.Game, in.Rollouts, in.Seed, from, min(in.Episodes, from+sharedPerUnit)}
}

var episodesOp = work.Unit("episodes", 1, func(ctx context.Context, w *work.Worker, c *store.Checkpoint, in episodesInput) ([]data.LabelledGame, error) {
	player := tdmc.Trainer{Game: w.Game, Settings: tdmc.Defaults(tdmc.WinRate), Workers: w.Cores()}
	player.Settings.Rollouts, player.Settings.Seed = in.Rollouts, in.Seed
	return work.Collect(w, c, in.To-in.From, nil, func(i int) (data.LabelledGame, error) {
		episode, err := player.Play(ctx, in.From+i)
		if err != nil {
			return data.LabelledGame{}, err
		}
		return storeEpisode(w.Game, episode), nil
	})
})

// playShared stores each shared episode once, unless every model has learned from it in an earlier run.
func playShared(ctx context.Context, env data.Env, models []*learn.Model) error {
	var wanted []episodesInput
	for repeat := range env.Repeats {
		for _, m := range config.Filter(models, func(m *learn.Model) bool { return m.Learner.(*learner).shared }) {
			in := m.Learner.(*learner).input(&learn.Env{Env: env, Model: m}, repeat)
			for unit := range in.units {
				if new(training).unit().Stored(env.Runner, unit) {
					continue
				}
				for number := unit.From; number < unit.To; number = in.holding(number).To {
					wanted = append(wanted, in.holding(number))
				}
			}
		}
	}
	wanted = config.Distinct(wanted)
	var jobs []work.Job
	for _, in := range wanted {
		amount := float64(in.To-in.From) * float64(in.Rollouts)
		jobs = append(jobs, work.Job{Work: amount, Do: func(ctx context.Context, meter progress.Meter) error {
			w := env.Worker(work.With(), meter, amount)
			w.Cores = func() int { return max(1, env.Cores/len(wanted)) }
			_, err := episodesOp.Run(ctx, w, in)
			return err
		}})
	}
	return env.Step(ctx, "shared rollouts", env.Width, jobs)
}

// sharedEpisodes reads the episodes of a training, a unit at a time.
type sharedEpisodes struct {
	training trainingInput
	held     episodesInput
	games    []data.LabelledGame
}

func (s *sharedEpisodes) get(ctx context.Context, w *work.Worker, number int) (_ tdmc.Episode, err error) {
	if in := s.training.holding(number); in != s.held {
		if s.games, err = episodesOp.Do(ctx, w.Part(0), in); err != nil {
			return tdmc.Episode{}, err
		}
		s.held = in
	}
	return loadEpisode(w.Game, s.games[number-s.held.From])
}

func storeEpisode(g game.Game, e tdmc.Episode) data.LabelledGame {
	return data.LabelledGame{Line: g.FormatLine(e.Record), WinRates: e.WinRates, StoneDiffs: e.StoneDiffs}
}

func loadEpisode(g game.Game, stored data.LabelledGame) (tdmc.Episode, error) {
	record, err := g.ParseLine(stored.Line)
	return tdmc.Episode{Record: record, WinRates: stored.WinRates, StoneDiffs: stored.StoneDiffs}, err
}
