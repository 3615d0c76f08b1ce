package experiments

import (
	"errors"

	"github.com/evallab/evallab/internal/fit/sibling"
	"github.com/evallab/evallab/internal/storage/pack"
	"github.com/evallab/evallab/internal/storage/store"
)

// searchKind is a kind of unit that holds something for each of some games.
type searchKind[Out any] = store.Kind[leavesInput, []Out]

// leavesInput asks for a model's searches of every move in some games.
type leavesInput struct {
	Game   string         `json:"game"`
	Games  string         `json:"games"`
	Model  string         `json:"model"`
	Search sibling.Search `json:"search"`
}

// comparisonInput asks for the model Start to be fitted to the leaves of those searches.
type comparisonInput struct {
	leavesInput

	Settings  sibling.Settings `json:"settings"`
	Start     string           `json:"start"`
	StartGain float64          `json:"start_gain"`
	Rates     string           `json:"rates"`
	Prior     string           `json:"prior"`
}

type comparisonOutput struct {
	Weights   pack.Weights `json:"weights"`
	Gain      float64      `json:"gain"`
	LogRates  pack.Weights `json:"log_rates"`
	Pairs     int          `json:"pairs"`
	Objective []float64    `json:"objective"`
}

func (o comparisonOutput) state() (sibling.State, error) {
	weights, badWeights := o.Weights.Unpack()
	rates, badRates := o.LogRates.Unpack()
	return sibling.State{Weights: weights, Gain: o.Gain, LogRates: rates}, errors.Join(badWeights, badRates)
}
