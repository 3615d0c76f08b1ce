package experiments

import (
	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/fit"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/fit/sibling"
	"github.com/evallab/evallab/internal/storage/pack"
	"github.com/evallab/evallab/internal/storage/store"
	"github.com/evallab/evallab/tdmc"
)

// The stored form of each kind of unit. An input's JSON is the unit's key, so a
// new field must be left out of it while it has its zero value. Models appear as
// the checksums of their files, and games as position lines or their checksum.
var (
	trainingUnits   = store.Kind[trainingInput, trainingOutput]{Name: "training", Version: 1}
	positionUnits   = store.Kind[positionsInput, []labelledGame]{Name: "positions", Version: 1}
	pairUnits       = store.Kind[pairInput, storedPair]{Name: "pair", Version: 1}
	batchUnits      = store.Kind[batchInput, []storedPair]{Name: "pairs", Version: 1}
	tuningUnits     = store.Kind[tuningInput, [][]float64]{Name: "tuning", Version: 1}
	selfPlayUnits   = store.Kind[selfPlayInput, []string]{Name: "selfplay", Version: 1}
	correctionUnits = store.Kind[correctionInput, []string]{Name: "correction", Version: 1}
	labelUnits      = store.Kind[labelsInput, []dataset.Labels]{Name: "labels", Version: 1}
	fitUnits        = store.Kind[fitInput, fitOutput]{Name: "fit", Version: 1}
	engineGameUnits = store.Kind[selfPlayInput, storedGame]{Name: "enginegame", Version: 1}
	leavesUnits     = searchKind[sibling.Leaves]{Name: "leaves", Version: 1}
	agreementUnits  = searchKind[sibling.Agreement]{Name: "agreement", Version: 1}
	comparisonUnits = store.Kind[comparisonInput, comparisonOutput]{Name: "comparison", Version: 1}
)

// featuresInput starts the input of every unit that trains a model.
type featuresInput struct {
	Game       string   `json:"game"`
	Features   string   `json:"features"`
	Planes     []string `json:"planes"`
	Stages     []int    `json:"stages,omitempty"`
	SideToMove bool     `json:"side_to_move"`
}

func (m *model) featuresInput(g game.Game) featuresInput {
	f := m.features.Spec()
	return featuresInput{Game: g.Name(), Features: f.Name, Planes: f.Planes, Stages: f.Stages, SideToMove: f.SideToMove}
}

func (in featuresInput) build(g game.Game) (eval.FeatureSet, error) {
	return eval.NewFeatureSet(g, eval.FeatureSpec{Name: in.Features, Planes: in.Planes, Stages: in.Stages, SideToMove: in.SideToMove})
}

// trainingInput asks for the episodes from From up to To, learned by the model
// that the same settings give after From episodes.
type trainingInput struct {
	featuresInput

	Label         string  `json:"label"`
	Rollouts      int     `json:"rollouts"`
	Epsilon       float64 `json:"epsilon"`
	Gamma         float64 `json:"gamma"`
	Lambda        float64 `json:"lambda"`
	Alpha         float64 `json:"alpha"`
	Gain          float64 `json:"gain"`
	Updates       int     `json:"updates"`
	LastPly       int     `json:"last_ply,omitempty"`
	InitialWeight float64 `json:"initial_weight"`
	Seed          uint64  `json:"seed"`

	From int `json:"from"`
	To   int `json:"to"`
}

type trainingOutput struct {
	// Model is the content of a model file.
	Model string `json:"model"`
	// Episodes are kept only for a model whose sigmoid is fitted to them.
	Episodes []labelledGame `json:"episodes,omitempty"`
}

// labelledGame holds labels for the positions of a game from FirstPly on.
type labelledGame struct {
	Line       string    `json:"line"`
	FirstPly   int       `json:"first_ply"`
	WinRates   []float64 `json:"win_rates"`
	StoneDiffs []float64 `json:"stone_diffs"`
}

// positionsInput asks for the games from From up to To of a set of positions.
type positionsInput struct {
	Game        string      `json:"game"`
	Player      playerInput `json:"player"`
	RandomPlies int         `json:"random_plies"`
	FirstPly    int         `json:"first_ply"`
	LastPly     int         `json:"last_ply"`
	Rollouts    int         `json:"rollouts"`
	Seed        uint64      `json:"seed"`
	From        int         `json:"from"`
	To          int         `json:"to"`
}

// selfPlayInput asks for the games from From up to To of a set of records.
type selfPlayInput struct {
	Game        string      `json:"game"`
	Player      playerInput `json:"player"`
	RandomPlies int         `json:"random_plies"`
	Seed        uint64      `json:"seed"`
	From        int         `json:"from"`
	To          int         `json:"to"`
}

// correctionInput asks for some games with their ends replayed by Player.
type correctionInput struct {
	Game    string      `json:"game"`
	Games   string      `json:"games"`
	Player  playerInput `json:"player"`
	Empties int         `json:"empties"`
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

	// At most one of these narrows the positions: to a stage of the teacher, counted
	// from 1, or to those that a set of test positions takes.
	Stage int        `json:"stage,omitempty"`
	Taken *selection `json:"taken,omitempty"`
	// ExactFrom spares a stage's positions that have exact labels already.
	ExactFrom int `json:"exact_from,omitempty"`
}

// fitInput asks for one stage of a linear model, or for a whole perceptron.
type fitInput struct {
	featuresInput

	// Games covers their moves, parts and labels.
	Games    string       `json:"games"`
	Settings fit.Settings `json:"settings"`
	Stage    int          `json:"stage"`
}

type fitOutput struct {
	Weights pack.Weights `json:"weights"`
	History fit.History  `json:"history"`
}

func (m *model) trainingInput(g game.Game, seed uint64) trainingInput {
	s := m.settings
	return trainingInput{
		featuresInput: m.featuresInput(g),

		Label: string(s.Label), Rollouts: m.rolloutsPerLabel(), Epsilon: s.Epsilon, Gamma: s.Gamma, Lambda: s.Lambda,
		Alpha: s.Alpha, Gain: s.Gain, Updates: s.Updates, LastPly: s.LastPly, InitialWeight: s.InitialWeight, Seed: seed,
	}
}

func (in trainingInput) settings() tdmc.Settings {
	return tdmc.Settings{
		Label: tdmc.Label(in.Label), Rollouts: in.Rollouts, Epsilon: in.Epsilon, Gamma: in.Gamma, Lambda: in.Lambda,
		Alpha: in.Alpha, Gain: in.Gain, Updates: in.Updates, LastPly: in.LastPly, InitialWeight: in.InitialWeight, Seed: in.Seed,
	}
}
