package experiments

import (
	"context"
	"io"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/fit/dataset"
)

// export writes the first repeat's labelled positions.
func (r *run) export(ctx context.Context) error {
	var jobs []job
	for _, e := range r.exports {
		jobs = append(jobs, job{1, func(ctx context.Context, meter progress.Meter) error {
			games, err := r.labelledGames(ctx, e.labelling, 0, meter, 1)
			if err != nil {
				return err
			}
			if teacher := e.labelling.teacher; teacher != nil {
				keepOnly(teacher.target(), games)
			}
			return r.folder.Stream(datasetsFolder+e.FileName()+".csv", func(w io.Writer) error { return dataset.Export(w, r.game, games) })
		}})
	}
	return r.stepOn(ctx, r.fitWidth, "exporting", jobs)
}

// keepOnly drops the labels that a search did not give, which are the games' outcomes.
func keepOnly(target eval.Target, games []dataset.Game) {
	for i := range games {
		kept := *games[i].Of(target)
		games[i].Labels = dataset.Labels{}
		*games[i].Of(target) = kept
	}
}
