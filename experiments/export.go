package experiments

import (
	"context"
	"io"
	"path/filepath"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/atomicfile"
	"github.com/evallab/evallab/internal/dataset"
	"github.com/evallab/evallab/internal/envelope"
	"github.com/evallab/evallab/internal/progress"
)

// export writes the first repeat's labelled positions.
func (r *run) export(ctx context.Context) error {
	var jobs []job
	for _, e := range r.exports {
		jobs = append(jobs, job{1, func(ctx context.Context, task *progress.Task) error {
			games, err := r.labelledGames(ctx, e.labelling, 0, task, 1)
			if err != nil {
				return err
			}
			if teacher := e.labelling.teacher; teacher != nil {
				keepOnly(teacher.target(), games)
			}
			path, digest := datasetsFolder+e.FileName()+".csv", envelope.NewDigest()
			err = atomicfile.Stream(filepath.Join(r.out, filepath.FromSlash(path)), filepath.Join(r.out, unitsFolder), func(w io.Writer) error {
				return dataset.Export(io.MultiWriter(w, digest), r.game, games)
			})
			r.exported[path] = digest.Checksum()
			return err
		}})
	}
	return r.stepInTurn(ctx, "exporting", jobs)
}

// keepOnly drops the labels that a search did not give, which are the games' outcomes.
func keepOnly(target eval.Target, games []dataset.Game) {
	for i := range games {
		kept := *games[i].Of(target)
		games[i].Labels = dataset.Labels{}
		*games[i].Of(target) = kept
	}
}
