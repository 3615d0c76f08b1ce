package spsa

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/experiments/internal/work/play"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/engine"
	"github.com/evallab/evallab/internal/input/text"
	"github.com/evallab/evallab/internal/storage/store"
)

// optionsInput asks for the values after each iteration from From up to To, given those before.
type optionsInput struct {
	Game         string             `json:"game"`
	Player       play.Spec          `json:"player"`
	Options      []option           `json:"options"`
	Settings     settings           `json:"settings"`
	Games        int                `json:"games"`
	RandomPlies  int                `json:"random_plies"`
	Adjudication arena.Adjudication `json:"adjudication,omitzero"`

	Numbers []float64 `json:"numbers"`
	From    int       `json:"from"`
	To      int       `json:"to"`
}

// iteration is the values after one, and how many of its games a fault ended.
type iteration struct {
	Numbers []float64 `json:"numbers"`
	Faults  int       `json:"faults,omitempty"`
}

// optionsLog is one repeat of a tuning, with the options as the engine completed them.
type optionsLog struct {
	options []option
	path    path
	faults  int
}

// optionsOp is a chain of units.
var optionsOp = work.Op[optionsInput, optionsLog]{Name: "option_tuning", Do: tuneOptions}.Wide()

func tuneOptions(ctx context.Context, w *work.Worker, in optionsInput) (log optionsLog, err error) {
	ctx, stop := engine.WithPool(ctx)
	defer stop()
	if in.Player.Kind == play.USI {
		if in.Options, err = in.completeOptions(ctx, w); err != nil {
			return log, err
		}
	}
	for _, o := range in.Options {
		in.Numbers = append(in.Numbers, *o.Start)
	}
	log = optionsLog{options: in.Options, path: path{in.Numbers}}
	for iterations := in.Settings.Iterations; in.From < iterations; in.From = in.To {
		in.To = min(iterations, in.From+max(1, gamesPerUnit/in.Games))
		steps, err := work.Unit("option_tuning", 1, iterateOptions).Do(ctx, w.Part(float64(in.To-in.From)/float64(iterations)), in)
		if err != nil {
			return log, err
		}
		for _, step := range steps {
			in.Numbers = step.Numbers
			log.path = append(log.path, step.Numbers)
			log.faults += step.Faults
		}
	}
	return log, nil
}

// listOptions is a unit, so that a run whose games are stored starts no engine.
var listOptions = work.Unit("options", 1, func(ctx context.Context, w *work.Worker, _ *store.Checkpoint, spec play.Spec) (engine.Options, error) {
	player, err := spec.Load(w)
	if err != nil {
		return nil, err
	}
	client := &engine.USIClient{Settings: player.Engine.Settings, Game: w.Game}
	defer client.End()
	if err := client.Begin(ctx); err != nil {
		return nil, notStarted(err)
	}
	return client.Options(), nil
})

// notStarted rewords a forfeit, since no game was played.
func notStarted(err error) error {
	if f, isForfeit := errors.AsType[*game.Forfeit](err); isForfeit {
		return fmt.Errorf("the engine did not start: %s", f.Detail)
	}
	return err
}

// completeOptions takes what the config leaves open from the setup and from a USI engine's own list.
func (in optionsInput) completeOptions(ctx context.Context, w *work.Worker) ([]option, error) {
	listed, err := listOptions.Do(ctx, w.Part(0), in.Player)
	if err != nil {
		return nil, err
	}
	options := slices.Clone(in.Options)
	for i := range options {
		o := &options[i]
		declared, err := listed.Find(o.Name)
		if err != nil {
			return nil, fmt.Errorf("the engine %w", err)
		}
		if err := cmp.Or(o.complete(declared, in.Player.Engine.Setup), o.check(in.Settings.Sizes[i])); err != nil {
			return nil, fmt.Errorf("the option %s cannot be tuned: %w", text.Quote(o.Name), err)
		}
	}
	return options, nil
}

func (o *option) complete(declared engine.Option, setup []string) error {
	if declared.Type != "spin" && declared.Type != "string" {
		return fmt.Errorf("it is of type %s, and takes no number", declared.Type)
	}
	o.Name, o.Integer = declared.Name, o.Integer || declared.Type == "spin"
	lowest, highest := declared.Range()
	if !math.IsInf(lowest, 0) && (o.Min == nil || *o.Min < lowest) {
		o.Min = &lowest
	}
	if !math.IsInf(highest, 0) && (o.Max == nil || *o.Max > highest) {
		o.Max = &highest
	}
	if o.Start != nil {
		return nil
	}
	written := declared.Default
	for _, command := range setup {
		if name, value, _ := engine.ReadSetOption(command); strings.EqualFold(name, o.Name) {
			written = value
		}
	}
	start, err := strconv.ParseFloat(written, 64)
	if err != nil || math.IsNaN(start) || math.IsInf(start, 0) {
		return fmt.Errorf("its value %s is no number; give it a start", text.Quote(written))
	}
	o.Start = &start
	return nil
}

// withOptions returns a copy of a player that is sent some values before each game.
func withOptions(player play.Spec, options []option, numbers []float64) play.Spec {
	player.Engine = new(*player.Engine)
	player.Engine.Tuned = make([]string, len(options))
	for i, o := range options {
		value := strconv.FormatFloat(o.sent(numbers[i]), 'f', -1, 64)
		if player.Kind == play.USI {
			player.Engine.Tuned[i] = engine.SetOption(o.Name, value)
		} else {
			player.Engine.Tuned[i] = o.Name + " " + value
		}
	}
	return player
}

func iterateOptions(ctx context.Context, w *work.Worker, c *store.Checkpoint, in optionsInput) ([]iteration, error) {
	if _, err := in.Player.Load(w); err != nil {
		return nil, err
	}
	steps, _ := store.Resume[[]iteration](c)
	for in.From+len(steps) < in.To {
		before := in.Numbers
		if len(steps) > 0 {
			before = steps[len(steps)-1].Numbers
		}
		step, err := in.iterate(ctx, w, in.From+len(steps), before)
		if err != nil {
			return nil, err
		}
		steps = append(steps, step)
		w.Meter.Add(1 / float64(in.To-in.From))
		if err := store.Save(c, func() []iteration { return steps }); err != nil {
			return nil, err
		}
	}
	return steps, nil
}

func (in optionsInput) iterate(ctx context.Context, w *work.Worker, number int, before []float64) (step iteration, err error) {
	source := func(numbers []float64) func() game.Player {
		return withOptions(in.Player, in.Options, numbers).With(nil).Source(w.Game)
	}
	step.Numbers, err = in.Settings.Step(ctx, number, before, func(ctx context.Context, one, other []float64, seed uint64) (float64, error) {
		match := arena.Match{
			Game: w.Game, NewPlayer: source(one), NewOpponent: source(other), RandomPlies: in.RandomPlies, Seed: seed,
			Controls: [2]arena.TimeControl{in.Player.Control(), in.Player.Control()}, Adjudication: in.Adjudication,
		}
		pairs, err := playPairs(ctx, w, match, in.Games/2)
		if err == nil {
			err = in.checkPlayed(ctx, pairs)
		}
		if err != nil {
			return 0, err
		}
		standing := arena.Score(pairs)
		step.Faults = standing.Faults
		return standing.WinRate(), nil
	})
	for i, x := range step.Numbers {
		step.Numbers[i] = in.Options[i].clamp(x)
	}
	return step, err
}

// checkPlayed refuses games that were lost by the machine's fault, which would move the values at random.
func (in optionsInput) checkPlayed(ctx context.Context, pairs []arena.Pair) error {
	for _, pair := range pairs {
		for _, record := range pair.Games {
			if play.Interrupted(ctx, record) {
				return ctx.Err()
			} else if !play.Started(record, in.RandomPlies) {
				return notStarted(record.Forfeit)
			}
		}
	}
	return nil
}
