package experiments

import (
	"context"
	"errors"

	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/fit"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/ladder"
	"github.com/evallab/evallab/internal/search/puct"
	"github.com/evallab/evallab/internal/storage/pack"
	"github.com/evallab/evallab/internal/storage/store"
)

var (
	lessonUnits  = store.Kind[lessonsInput, []lesson]{Name: "lessons", Version: 1}
	networkUnits = store.Kind[networkInput, fitOutput]{Name: "network", Version: 1}

	lessonsErrand = unitErrand(lessonUnits, timed(playLessons, false))
	networkErrand = unitErrand(networkUnits, timed(trainNetwork, true)).widened()
)

// lessonsInput asks for the games from From up to To of a generation.
type lessonsInput struct {
	Game     string          `json:"game"`
	Model    string          `json:"model"`
	Tree     puct.Settings   `json:"tree"`
	Settings ladder.Settings `json:"settings"`
	Seed     uint64          `json:"seed"`
	From     int             `json:"from"`
	To       int             `json:"to"`
}

type lesson struct {
	Line string `json:"line"`
	dataset.Labels
}

// networkInput asks for the network Start to be trained further.
type networkInput struct {
	Game  string `json:"game"`
	Start string `json:"start"`
	// Games covers their moves, parts and labels.
	Games    string              `json:"games"`
	Settings fit.NetworkSettings `json:"settings"`
}

func playLessons(ctx context.Context, w *workshop, d *store.Checkpoint, in lessonsInput) ([]lesson, error) {
	model, err := w.supplies.models.get(in.Model)
	if err != nil {
		return nil, err
	}
	teacher := ladder.NewTeacher(w.game, model.guide(true), in.Tree, in.Settings)
	return collect(w, d, in.To-in.From, nil, func(i int) (lesson, error) {
		record, labels, err := teacher.Play(ctx, stream.New(in.Seed, "lesson", in.From+i))
		if err != nil {
			return lesson{}, err
		}
		return lesson{w.game.FormatLine(record), labels}, nil
	})
}

func trainNetwork(ctx context.Context, w *workshop, d *store.Checkpoint, in networkInput) (fitOutput, error) {
	start, noModel := w.supplies.models.get(in.Start)
	games, noGames := w.supplies.games.get(in.Games)
	if err := errors.Join(noModel, noGames); err != nil {
		return fitOutput{}, err
	}
	result, err := fit.Network(ctx, fit.Problem{Games: games, Workers: w.workers(), Checkpoint: d}, start.final(), in.Settings, w.meter.Add)
	return fitOutput{pack.Pack(result.Weights), result.History}, err
}
