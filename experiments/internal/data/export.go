package data

import (
	"context"
	"io"

	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/internal/console/progress"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/storage/runfolder"
	"github.com/evallab/evallab/tdmc"
)

// Export is an [export.NAME] section: labelled positions, written as CSV.
type Export struct {
	config.Variant
	*Labelling
}

// DatasetsFolder is where they go in a run's folder.
const DatasetsFolder = "datasets/"

// ExportKeys lists the keys of [ReadExport].
var ExportKeys = append([]string{"label", "rollouts"}, LabellingKeys...)

// ReadExport reads a section.
func ReadExport(v config.Variant, t *config.Table, s *Scope) *Export {
	settings := tdmc.Defaults(config.Get(t, "label", config.OneOf(Labels...), tdmc.Result))
	settings.Rollouts = config.Get(t, "rollouts", config.Int(1, section.MaxRollouts), settings.Rollouts)
	if !settings.NeedsRollouts() {
		t.Ignore("because this label needs no rollouts", "rollouts")
	}
	x := &Export{v, ReadLabelling(t, s, settings)}
	x.Link(t, s)
	if x.Label == SearchLabel {
		t.Require("teacher")
	}
	return x
}

// Export writes the first repeat's labelled positions.
func (e Env) Export(ctx context.Context, exports []*Export, folder *runfolder.Folder) error {
	var jobs []work.Job
	for _, x := range exports {
		jobs = append(jobs, work.Job{Work: 1, Do: func(ctx context.Context, meter progress.Meter) error {
			games, err := e.LabelledGames(ctx, x.Labelling, 0, meter, 1)
			if err != nil {
				return err
			}
			// The labels that a search did not give are the games' outcomes.
			for i := 0; x.Teacher != nil && i < len(games); i++ {
				kept := *games[i].Of(dataset.TaughtBy(x.Teacher.Predicts()))
				games[i].Labels = dataset.Labels{}
				*games[i].Of(dataset.TaughtBy(x.Teacher.Predicts())) = kept
			}
			return folder.Stream(DatasetsFolder+x.FileName()+".csv", func(w io.Writer) error { return dataset.Export(w, e.Game, games) })
		}})
	}
	return e.Step(ctx, "exporting", e.WideWidth, jobs)
}
