package experiments

import (
	"context"
	"errors"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/storage/store"
)

// costly reports whether the labels are computed in units, rather than read off.
func (l *labelling) costly() bool {
	return l.solveEmpties > 0 || l.teacher != nil || l.rollouts > 0
}

// labelledGames returns one repeat's games with their labels. If those are costly,
// it reports the given work.
func (r *run) labelledGames(ctx context.Context, l *labelling, repeat int, meter progress.Meter, work float64) ([]dataset.Game, error) {
	games := r.gamesOf(l.records, repeat)
	if !l.records.labelled() {
		for i := range games {
			games[i].Labels = games[i].Outcomes()
		}
	}
	if !l.costly() {
		return games, nil
	}
	in := labelsInput{SolveEmpties: l.solveEmpties}
	var teacher *training
	if l.teacher != nil {
		teacher, in.Depth = r.trained[l.teacher][repeat], l.depth
	} else if l.rollouts > 0 {
		in.Rollouts, in.Seed = l.rollouts, r.seedOf(repeat)
	}
	if l.guide != nil {
		teacher, in.Guided = r.trained[l.guide][repeat], true
	}
	return games, r.runJobs(ctx, r.width, r.labelJobs(games, in, teacher, work, relabel(games)), meter)
}

// relabel returns a function that lays new labels over those of games.
func relabel(games []dataset.Game) func(int, dataset.Labels) {
	return func(i int, labels dataset.Labels) { games[i].Labels = labels.Over(games[i].Labels) }
}

// labelJobs returns jobs that share the given work, and hand each game's labels to
// use. It fills in which games and which teacher an input is for.
func (r *run) labelJobs(games []dataset.Game, in labelsInput, teacher *training, work float64, use func(int, dataset.Labels)) (jobs []job) {
	if in.Game = r.game.Name(); teacher != nil {
		in.Teacher = teacher.checksum
	}
	size := gamesPerUnit(r.game, in.SolveEmpties, in.Rollouts)
	if in.Guided {
		const slower = 100
		size = gamesPerUnit(r.game, in.SolveEmpties, slower*min(in.Rollouts, maxRollouts/slower))
	}
	for from := 0; from < len(games); from += size {
		in, chunk := in, games[from:min(len(games), from+size)]
		if in.Games = dataset.Checksum(chunk); in.Rollouts > 0 {
			in.First = from
		}
		jobs = append(jobs, labelErrand.job(r, in, suppliesOf(teacher).withGames(in.Games, chunk), work*float64(len(chunk))/float64(len(games)),
			func(all []dataset.Labels) error {
				for i, labels := range all {
					use(from+i, labels)
				}
				return nil
			}))
	}
	return jobs
}

var labelErrand = unitErrand(labelUnits, computeLabels)

func computeLabels(ctx context.Context, w *workshop, d *store.Checkpoint, in labelsInput) ([]dataset.Labels, error) {
	teacher, noTeacher := w.supplies.models.get(in.Teacher)
	games, noGames := w.supplies.games.get(in.Games)
	if err := errors.Join(noTeacher, noGames); err != nil {
		return nil, err
	}
	labeller := dataset.Labeller{SolveEmpties: in.SolveEmpties, Rollouts: in.Rollouts, Seed: in.Seed}
	if in.SolveEmpties > 0 {
		labeller.Solver = search.NewSolver(w.game)
	}
	if in.Guided {
		labeller.Guide = teacher.guide(true)
	} else if teacher != nil {
		labeller.Teacher = teacher.weightless()
		labeller.Searcher = search.New(teacher.evaluator(), search.Limits{Depth: in.Depth})
	}
	if in.Stage > 0 {
		labeller.Horizon = labeller.Teacher.Features.Spec().Stages[in.Stage-1]
		labeller.Wanted = func(p game.Position) bool {
			return labeller.Teacher.Features.Stage(p) == in.Stage-1 && (in.ExactFrom == 0 || search.Empties(p) > in.ExactFrom)
		}
	}
	return collect(w, d, len(games), labeller.Searcher, func(i int) (dataset.Labels, error) {
		if in.Taken != nil {
			labeller.Wanted = in.Taken.in(games[i])
		}
		return labeller.Label(ctx, games[i], in.First+i)
	})
}
