package experiments

import (
	"math"
	"slices"
	"strings"

	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/report"
)

// measure is one way to sum up prediction errors.
type measure struct {
	name, title, axis, meaning string
	format                     report.Format
	inStones                   bool
	of                         func(errorSums) float64
}

var (
	meanError = measure{
		"mean_error", "Mean error", "mean error in win rate",
		"the mean distance between the predicted and the measured win rate", report.Decimal, false, errorSums.meanError,
	}
	accuracy = measure{
		"accuracy", "Accuracy", "accuracy",
		"the share of positions where both lie on the same side of 0.5", report.Percent, false, errorSums.accuracy,
	}
	rmsError = measure{
		"rms_error", "RMS error", "RMS error in win rate",
		"the root mean square of the error in win rate", report.Decimal, false, errorSums.rmsError,
	}
	stoneError = measure{
		"stone_error", "Stone error", "mean error in stones",
		"the mean distance between the predicted stone difference and the label", report.Decimal, true, errorSums.stoneError,
	}
	stoneRMSError = measure{
		"stone_rms_error", "Stone RMS error", "RMS error in stones",
		"the root mean square of the error in stones", report.Decimal, true, errorSums.stoneRMSError,
	}

	measures = measureList{meanError, accuracy, rmsError, stoneError, stoneRMSError}
)

func (m measure) clamp(e stats.Estimate) stats.Estimate {
	if m.inStones {
		return e.Clamp(0, math.Inf(1))
	}
	return e.Clamp(0, 1)
}

func measureNames() (names []string) {
	for _, m := range measures {
		names = append(names, m.name)
	}
	return names
}

func measureNamed(name string) measure { return measures[slices.Index(measureNames(), name)] }

type measureList []measure

func (l measureList) note() string {
	var sentences []string
	for i, m := range l {
		meaning := m.meaning
		if i == 0 || l[i-1].name != meanError.name {
			meaning = strings.Replace(meaning, "both", "the predicted and the measured win rate", 1)
		}
		sentences = append(sentences, m.title+" is "+meaning+".")
	}
	return strings.Join(sentences, " ")
}

func (l measureList) columns() (columns []report.Column) {
	for _, m := range l {
		columns = append(columns, estimated(m.name, m.format))
	}
	return columns
}

func (l measureList) cells(estimate func(measure) stats.Estimate) (cells []report.Cell) {
	for _, m := range l {
		cells = append(cells, report.Estimate(estimate(m)))
	}
	return cells
}
