package data

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/tactical"
	"github.com/evallab/evallab/internal/storage/store"
	"github.com/evallab/evallab/tdmc"
)

// SearchLabel is the one label that the online learner does not have.
const SearchLabel tdmc.Label = "search"

// LabellingKeys lists the keys of a [Labelling], and Labels the values of the key label.
var (
	LabellingKeys = []string{"records", "solve_empties", "teacher", "depth", "guide"}
	Labels        = append(tdmc.Labels(), SearchLabel)
)

// Labelling says how the positions of some records get their labels.
type Labelling struct {
	Records *Records
	Label   tdmc.Label
	// Teacher searches, and Guide chooses the moves of rollouts. Either may be nil.
	Teacher, Guide Model
	// Settings that the label does not use are zero.
	rollouts, depth, solveEmpties int
}

// ReadLabelling leaves the sections that it names to [Labelling.Link].
func ReadLabelling(t *config.Table, s *Scope, settings tdmc.Settings) *Labelling {
	l := &Labelling{Label: settings.Label, solveEmpties: s.ReadEmpties(t, "solve_empties"), depth: config.Get(t, "depth", config.Int(1, search.MaxDepth), 4)}
	for _, key := range []string{"records", "teacher", "guide"} {
		config.Get(t, key, config.String, "") // for the manifest
	}
	if settings.NeedsRollouts() {
		l.rollouts = settings.Rollouts
	}
	if l.Label != SearchLabel {
		l.depth = 0
		t.Ignore(`unless the label is "search"`, "teacher", "depth")
	}
	return l
}

// Link finds those sections, once all models and records are read.
func (l *Labelling) Link(t *config.Table, s *Scope) {
	t.Require("records")
	l.Records = s.SelectRecords(t, "records")
	if l.Label == SearchLabel {
		l.Teacher = s.SelectModel(t, "teacher")
	}
	if l.Records != nil && l.fromFile() {
		l.rollouts = 0
	}
	if l.rollouts > 0 {
		l.Guide = s.SelectModel(t, "guide")
	} else {
		t.Ignore("because the labels need no rollouts", "guide")
	}
}

func (l *Labelling) fromFile() bool { return l.Label != SearchLabel && l.Records.Labelled() }

// FilesLack reports whether the labels are to come from files that hold none of a target.
func (l *Labelling) FilesLack(target eval.Target) bool {
	return l.fromFile() && l.Records.FromDatasets() && !slices.ContainsFunc(l.Records.InFiles(), func(g dataset.Game) bool { return g.Of(target).Any() })
}

// SelfTaught reports whether each stage of a model is to be labelled by searches into the next.
func (l *Labelling) SelfTaught() bool { return l.Label == SearchLabel && l.Teacher == nil }

// Costly reports whether the labels are computed in units, rather than read off.
func (l *Labelling) Costly() bool { return l.solveEmpties > 0 || l.Teacher != nil || l.rollouts > 0 }

// Describe says where the labels come from, and about how many rollouts they take.
func (l *Labelling) Describe(s *section.Scope) (string, section.Cost) {
	how := string(l.Label)
	switch {
	case l.fromFile():
		how = map[bool]string{false: "the labels", true: "the labels in the files"}[l.Records.FromDatasets()]
	case l.Teacher != nil:
		how = fmt.Sprintf("searches of depth %d by %s", l.depth, l.Teacher)
	case l.Label == SearchLabel:
		how = fmt.Sprintf("searches of up to depth %d into its next stage", l.depth)
	case l.rollouts > 0:
		how += " by " + section.Count(l.rollouts, "rollout")
	}
	if l.Guide != nil {
		how += ", guided by " + l.Guide.String() + ","
	}
	how += " of " + l.Records.String()
	if l.solveEmpties > 0 {
		how += fmt.Sprintf(", exact from %d empties", l.solveEmpties)
	}
	rolloutsOf := fmt.Sprintln(l.Records, l.rollouts, l.Guide, l.solveEmpties)
	return how, section.Cost{Rollouts: float64(l.Records.Size()) * float64(l.rollouts) * s.MeanLength(), RolloutsOf: rolloutsOf}
}

// LabelledGames returns one repeat's games with their labels. If those are costly, it reports the given work.
func (e Env) LabelledGames(ctx context.Context, l *Labelling, repeat int, meter progress.Meter, amount float64) ([]dataset.Game, error) {
	games := e.Games(l.Records, repeat)
	if !l.Records.Labelled() {
		for i := range games {
			games[i].Labels = games[i].Outcomes()
		}
	}
	if !l.Costly() {
		return games, nil
	}
	in := labelsInput{SolveEmpties: l.solveEmpties, Guided: l.Guide != nil}
	if l.Teacher != nil {
		in.Depth = l.depth
	} else if l.rollouts > 0 {
		in.Rollouts, in.Seed = l.rollouts, e.Seed(repeat)
	}
	return games, e.relabel(ctx, games, in, e.Models.Final(cmp.Or(l.Guide, l.Teacher), repeat), meter, amount)
}

// TeachStage relabels the positions of one stage, counted from 0, by searches with a model.
func (e Env) TeachStage(ctx context.Context, l *Labelling, games []dataset.Game, teacher *work.Model, stage int, meter progress.Meter, amount float64) error {
	return e.relabel(ctx, games, labelsInput{Depth: l.depth, Stage: stage + 1, ExactFrom: l.solveEmpties}, teacher, meter, amount)
}

// relabel lays new labels over those of games.
func (e Env) relabel(ctx context.Context, games []dataset.Game, in labelsInput, teacher *work.Model, meter progress.Meter, amount float64) error {
	jobs := e.labelJobs(games, in, teacher, amount, func(i int, labels dataset.Labels) { games[i].Labels = labels.Over(games[i].Labels) })
	return e.RunJobs(ctx, e.Width, jobs, meter)
}

// labelsInput asks for labels on some games, the first of which has the number First.
type labelsInput struct {
	Game  string `json:"game"`
	Games string `json:"games"`
	First int    `json:"first,omitempty"`

	Rollouts     int    `json:"rollouts,omitempty"`
	Seed         uint64 `json:"seed,omitempty"`
	Teacher      string `json:"teacher,omitempty"`
	Depth        int    `json:"depth,omitempty"`
	SolveEmpties int    `json:"solve_empties,omitempty"`
	// Guided has the teacher choose the moves of the rollouts, and not search.
	Guided bool `json:"guided,omitempty"`
	// Mates says that a mate has a stone difference. Stored labels without it give a mate 0.
	Mates bool `json:"mates,omitempty"`

	// At most one of these narrows the positions: to a stage of the teacher, counted
	// from 1, or to those that a set of test positions takes.
	Stage int        `json:"stage,omitempty"`
	Taken *selection `json:"taken,omitempty"`
	// ExactFrom spares a stage's positions that have exact labels already.
	ExactFrom int `json:"exact_from,omitempty"`
}

// labelJobs returns jobs that share an amount of work, and hand each game's labels to
// use. It fills in which games and which teacher an input is for.
func (e Env) labelJobs(games []dataset.Game, in labelsInput, teacher *work.Model, amount float64, use func(int, dataset.Labels)) (jobs []work.Job) {
	in.Game = e.Game.Name()
	if teacher != nil {
		in.Teacher, in.Mates = teacher.Checksum, !in.Guided && teacher.Header.Target == eval.StoneDiff && tactical.Suits(e.Game)
	}
	size := GamesPerUnit(e.Game, in.SolveEmpties, in.Rollouts)
	if in.Guided {
		const slower = 100
		size = GamesPerUnit(e.Game, in.SolveEmpties, slower*min(in.Rollouts, section.MaxRollouts/slower))
	}
	for from := 0; from < len(games); from += size {
		chunk := games[from:min(len(games), from+size)]
		in.Games = dataset.Checksum(chunk)
		if in.Rollouts > 0 {
			in.First = from
		}
		share := amount * float64(len(chunk)) / float64(len(games))
		jobs = append(jobs, labelOp.Job(e.Runner, in, work.With(teacher).AndGames(in.Games, chunk), share, func(all []dataset.Labels) error {
			for i, labels := range all {
				use(from+i, labels)
			}
			return nil
		}))
	}
	return jobs
}

var labelOp = work.Unit("labels", 1, func(ctx context.Context, w *work.Worker, c *store.Checkpoint, in labelsInput) ([]dataset.Labels, error) {
	teacher, games, err := w.ModelAndGames(in.Teacher, in.Games)
	if err != nil {
		return nil, err
	}
	labeller := dataset.Labeller{SolveEmpties: in.SolveEmpties, Rollouts: in.Rollouts, Seed: in.Seed}
	if in.SolveEmpties > 0 {
		labeller.Solver = search.NewSolver(w.Game)
	}
	if in.Guided {
		labeller.Guide = teacher.Guide(true)
	} else if teacher != nil {
		labeller.Teacher, labeller.Searcher = &teacher.Header, search.New(teacher.Evaluator(), search.Limits{Depth: in.Depth})
	}
	if in.Stage > 0 {
		labeller.Horizon = labeller.Teacher.Features.Spec().Stages[in.Stage-1]
		labeller.Wanted = func(p game.Position) bool {
			return labeller.Teacher.Features.Stage(p) == in.Stage-1 && (in.ExactFrom == 0 || search.Empties(p) > in.ExactFrom)
		}
	}
	return work.Collect(w, c, len(games), labeller.Searcher, func(i int) (dataset.Labels, error) {
		if in.Taken != nil {
			labeller.Wanted = in.Taken.in(games[i])
		}
		return labeller.Label(ctx, games[i], in.First+i)
	})
})
