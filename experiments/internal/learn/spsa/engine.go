package spsa

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"unicode"

	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/experiments/internal/work/play"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/report"
)

// EngineKeys lists the keys of [ReadEngine].
var EngineKeys = append([]string{"tune", "iterations", "games", "alpha", "random_plies"}, play.AdjudicationKeys...)

// Engine is the tuning of an outside engine's options.
type Engine struct {
	name config.Variant
	// input lacks what differs between repeats, and what only the engine can say of its options.
	input optionsInput
}

// ReadEngine reads it from the section of a player, who plays the games against itself.
func ReadEngine(v config.Variant, t *config.Table, s *section.Scope, player play.Spec) *Engine {
	in := optionsInput{Game: s.Game.Name(), Player: player}
	in.Settings, in.Games, in.RandomPlies = readSchedule(t)
	in.Adjudication = play.ReadAdjudication(t, in.RandomPlies)
	if in.Adjudication.UsesScores() && !player.Scores() {
		t.Ignore("because a GTP engine gives no scores", "resign", "draw")
	}
	names := t.KeysOf("tune")
	options := t.Inner("tune", names)
	for _, name := range names {
		o, size := readOption(options, name, player.Kind)
		in.Options, in.Settings.Sizes = append(in.Options, o), append(in.Settings.Sizes, size)
	}
	if len(names) == 0 {
		t.Fail("tune", "must name an option with the size of a change that matters, such as { FV_SCALE = 4 }")
	}
	return &Engine{v, in}
}

// readOption reads a size, or a table with one.
func readOption(options *config.Table, name string, kind play.Kind) (o option, size float64) {
	if strings.TrimSpace(name) == "" || strings.ContainsFunc(name, unicode.IsControl) {
		options.Fail(name, "an option's name must be text on one line")
	}
	o.Name = name
	if len(options.KeysOf(name)) == 0 {
		size = config.Get(options, name, sizeType, 1)
	} else {
		t := options.Inner(name, []string{"size", "start", "min", "max", "integer"})
		t.Require("size")
		size = config.Get(t, "size", sizeType, 1)
		o.Start, o.Min, o.Max = readNumber(t, "start"), readNumber(t, "min"), readNumber(t, "max")
		o.Integer = config.Get(t, "integer", config.Bool, false)
	}
	if kind == play.GTP && o.Start == nil {
		options.Fail(name, "a GTP engine cannot say where to start: write { start = 1, size = %v }", size)
	} else if err := o.check(size); err != nil {
		options.Fail(name, "%v", err)
	}
	return o, size
}

func readNumber(t *config.Table, key string) *float64 {
	if !t.Has(key) {
		return nil
	}
	return new(config.Get(t, key, config.Between(-1e15, 1e15), 0))
}

// option is one to tune. What is nil is left to the engine.
type option struct {
	Name    string   `json:"name"`
	Start   *float64 `json:"start,omitempty"`
	Min     *float64 `json:"min,omitempty"`
	Max     *float64 `json:"max,omitempty"`
	Integer bool     `json:"integer,omitempty"`
}

// clamp keeps a value within the bounds.
func (o option) clamp(x float64) float64 {
	if o.Min != nil {
		x = max(x, *o.Min)
	}
	if o.Max != nil {
		x = min(x, *o.Max)
	}
	return x
}

// sent returns a value as the engine gets it.
func (o option) sent(x float64) float64 {
	const decimals = 1e6
	if o.Integer {
		return o.clamp(math.Round(x)) + 0 // and not -0
	}
	return o.clamp(math.Round(x*decimals)/decimals) + 0
}

func (o option) check(size float64) error {
	fraction := func(x *float64) bool { return x != nil && *x != math.Round(*x) }
	switch {
	case o.Min != nil && o.Max != nil && *o.Min >= *o.Max:
		return fmt.Errorf("its min, %v, must be below its max, %v", *o.Min, *o.Max)
	case o.Start != nil && o.clamp(*o.Start) != *o.Start:
		return fmt.Errorf("it starts at %v, which is out of its range", *o.Start)
	case o.Integer && (fraction(o.Min) || fraction(o.Max)):
		return errors.New("it takes whole numbers, so its bounds must be whole")
	case o.Integer && size < 0.5:
		return errors.New("it takes whole numbers, so its size must be at least 0.5")
	default:
		return nil
	}
}

func (e *Engine) games() int { return e.input.Settings.Iterations * e.input.Games }

// Describe says how the options are tuned.
func (e *Engine) Describe() string {
	in := e.input
	return fmt.Sprintf("%s tuned by SPSA in %s of %s", section.Count(len(in.Options), "option"), section.Count(in.Settings.Iterations, "iteration"), section.Count(in.Games, "game"))
}

// TunedEngines holds each repeat of some tunings.
type TunedEngines map[*Engine][]optionsLog

// TuneEngines tunes one engine at a time, on all the cores, since a busy machine would change timed games.
func TuneEngines(ctx context.Context, r *work.Runner, engines []*Engine) (TunedEngines, error) {
	tuned := TunedEngines{}
	var jobs []work.Job
	for _, e := range engines {
		logs := make([]optionsLog, r.Repeats)
		tuned[e] = logs
		for repeat := range logs {
			in := e.input
			in.Settings.Seed = r.Seed(repeat)
			jobs = append(jobs, optionsOp.Job(r, in, work.With(), float64(e.games()), func(log optionsLog) error {
				logs[repeat] = log
				return nil
			}).About("player %s, seed %d", e.name, in.Settings.Seed))
		}
	}
	if err := r.Step(ctx, "tuning engines", r.WideWidth, jobs); err != nil {
		return nil, err
	}
	for _, e := range engines {
		if faults := tuned.faults(e); faults > 0 {
			r.Warn(section.Sprintf("the tuning of %s has games lost by an engine's fault and not by play: %d of %d", e.name, faults, r.Repeats*e.games()))
		}
	}
	return tuned, nil
}

func (t TunedEngines) faults(e *Engine) (faults int) {
	for _, log := range t[e] {
		faults += log.faults
	}
	return faults
}

// Apply returns a player with the options as a repeat tuned them.
func (t TunedEngines) Apply(e *Engine, repeat int, player play.Spec) play.Spec {
	log := t[e][repeat]
	return withOptions(player, log.options, log.path[len(log.path)-1])
}

// Table has a row for each repeat, since an engine can take only one set of values.
func (t TunedEngines) Table(seeds section.Seeds, engines []*Engine) report.Table {
	table := report.Table{
		Name: "option_tuning", Title: "Tuned options",
		Columns: report.Columns{}.Text("player").Count("seed").Text("option").Number(report.Decimal, "before", "after").Count("faults"),
		Note: "The player has the values after tuning in its matches, which alone show whether tuning helped. " +
			"Faults counts the tuning's games that were lost on time, by a crash or the like. The values are not repeatable.",
	}
	for _, e := range engines {
		for repeat, log := range t[e] {
			for i, o := range log.options {
				before, after := o.sent(log.path[0][i]), o.sent(log.path[len(log.path)-1][i])
				table.Add(report.Name(e.name), report.Whole(seeds.Seed(repeat)), report.Word(o.Name), report.Number(before), report.Number(after), report.Whole(log.faults))
			}
		}
	}
	return table
}

// Draw draws the paths of some engines' options.
func (t TunedEngines) Draw(d *section.Drawing, engines []*Engine) report.Figure {
	var panels []report.LinePanel
	for _, e := range engines {
		var paths []path
		for _, log := range t[e] {
			paths = append(paths, log.path)
		}
		for i, o := range e.input.Options {
			panels = append(panels, pathPanel(e.name.String()+": "+o.Name, "value", paths, i))
		}
	}
	return report.Figure{
		Title:   "Tuning of options",
		Caption: "An option that is still moving at the end may gain from more iterations." + d.IntervalsAre("Bands"),
		Chart:   report.Lines(section.AtMost(d, section.MaxPanels, "options", panels)),
	}
}
