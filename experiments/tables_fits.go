package experiments

import (
	"math"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/fit"
	"github.com/evallab/evallab/internal/fit/param"
	"github.com/evallab/evallab/internal/report"
)

// fitPart is the training or the validation games.
type fitPart struct {
	name string
	of   func(fit.Errors) fit.Sum
}

var fitParts = []fitPart{
	{"training", func(e fit.Errors) fit.Sum { return e.Training }},
	{"validation", func(e fit.Errors) fit.Sum { return e.Validation }},
}

// finished is a pass beyond that of any fit.
const finished = math.MaxInt

// errorsAfter adds up the stages. One that has stopped counts with the pass that it kept.
func (t *training) errorsAfter(pass int) (sum fit.Errors) {
	for _, h := range t.histories {
		if pass < len(h.Curve) {
			sum.Add(h.Curve[pass])
		} else {
			sum.Add(h.Curve[h.Kept])
		}
	}
	return sum
}

func (r *run) fitError(m *model, part fitPart, pass int) stats.Estimate {
	return meanOf(r.trained[m], func(t *training) float64 { return part.of(t.errorsAfter(pass)).RMS() }).Clamp(0, math.Inf(1))
}

// longestFit returns the most passes that any stage took in any repeat.
func (r *run) longestFit(m *model) (passes int) {
	for _, t := range r.trained[m] {
		for _, h := range t.histories {
			passes = max(passes, len(h.Curve)-1)
		}
	}
	return passes
}

var fitErrorColumns = []report.Column{estimated("training_error", report.Decimal), estimated("validation_error", report.Decimal)}

func (r *run) fitRow(m *model, pass int, between ...report.Cell) []report.Cell {
	row := append([]report.Cell{report.Word(m.String())}, between...)
	for _, part := range fitParts {
		row = append(row, report.Estimate(r.fitError(m, part, pass)))
	}
	return row
}

func (r *run) tabulateFits() report.Table {
	t := report.Table{
		Name: fitsTable, Title: "Fits",
		Note: "Errors are root mean squares against each model's own labels, in its target's unit, so only models with the same labels compare. " +
			"Positions are those trained on in the first repeat, and passes the most that any stage kept.",
		Columns: append(append(words("model", "target"), whole("positions"), whole("passes")), fitErrorColumns...),
	}
	for _, m := range r.models {
		if m.batch == nil {
			continue
		}
		passes := 0
		for _, trained := range r.trained[m] {
			for _, h := range trained.histories {
				passes = max(passes, h.Kept)
			}
		}
		positions := r.trained[m][0].errorsAfter(0).Training.Positions
		t.Rows = append(t.Rows, r.fitRow(m, finished, report.Word(string(m.target())), report.Whole(positions), report.Whole(passes)))
	}
	return t
}

func (r *run) tabulateConvergence() report.Table {
	t := report.Table{Name: convergenceTable, Title: "Convergence", Columns: append(append(words("model"), whole("pass")), fitErrorColumns...)}
	for _, m := range r.models {
		for pass := 0; m.batch != nil && pass <= r.longestFit(m); pass++ {
			t.Rows = append(t.Rows, r.fitRow(m, pass, report.Whole(pass)))
		}
	}
	return t
}

// weightNames names the weights of a stage, or returns nil unless each plane has just one.
func weightNames(features eval.FeatureSet) []string {
	if names := param.Names(features); eval.StageSize(features) == len(names) {
		return names
	}
	return nil
}

func (r *run) tabulatePlaneWeights() report.Table {
	t := report.Table{
		Name: planeWeightsTable, Title: "Weights of the planes",
		Columns: append(words("model", "plane"), whole("stage"), estimated("weight", report.Decimal)),
	}
	for _, m := range r.models {
		names := weightNames(m.features)
		for i := 0; names != nil && m.linear() && i < m.features.Size(); i++ {
			weight := meanOf(r.trained[m], func(t *training) float64 { return t.final().Weights[i] })
			t.Rows = append(t.Rows, []report.Cell{report.Word(m.String()), report.Word(names[i%len(names)]), report.Whole(i/len(names) + 1), report.Estimate(weight)})
		}
	}
	return t
}

func (r *run) tabulateTuning() report.Table {
	t := report.Table{
		Name: tuningTable, Title: "Tuned weights",
		Note:    "Stage 0 stands for all stages. Only a match on other openings shows whether tuning helped.",
		Columns: append(words("model", "plane"), whole("stage"), estimated("before", report.Decimal), estimated("after", report.Decimal)),
	}
	for _, m := range r.models {
		for i := 0; m.tuning != nil && i < len(m.tuning.dials); i++ {
			after := func(iterations int) report.Cell {
				return report.Estimate(meanOf(r.trained[m], func(t *training) float64 { return t.path[iterations][i] }))
			}
			d := m.tuning.dials[i]
			t.Rows = append(t.Rows, []report.Cell{report.Word(m.String()), report.Word(d.Name), report.Whole(d.Stage), after(0), after(m.tuning.Iterations)})
		}
	}
	return t
}
