package eval

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/storage"
	"github.com/evallab/evallab/internal/storage/pack"
)

// Version 2 adds perceptrons and packed weights, version 3 stages by the root, version 4 networks
// and the settings of PUCT, version 5 those of PVS, with Rice codes, version 6 spatial networks and
// more settings of PUCT, and version 7 NNUEs. A model is written as the earliest version that suits it.
var (
	plainFormat   = storage.Format{Kind: "model", Version: 1}
	packedFormat  = storage.Format{Kind: "model", Version: 2}
	rootedFormat  = storage.Format{Kind: "model", Version: 3}
	networkFormat = storage.Format{Kind: "model", Version: 4}
	pvsFormat     = storage.Format{Kind: "model", Version: 5}
	spatialFormat = storage.Format{Kind: "model", Version: 6}
	nnueFormat    = storage.Format{Kind: "model", Version: 7}
)

const maxPlainWeights = 50_000

// modelFile is separate from [Model], so that a change to that cannot alter the format.
type modelFile struct {
	Game     string        `json:"game"`
	Features featuresEntry `json:"features"`
	Target   Target        `json:"target"`
	Sigmoids []sigmoidItem `json:"sigmoids"`
	Weights  []float64     `json:"weights,omitzero"`
	Hidden   int           `json:"hidden,omitzero"`
	Packed   *pack.Weights `json:"packed,omitzero"`

	StageAtRoot bool `json:"stage_at_root,omitzero"`

	Network *networkEntry `json:"network,omitzero"`
	Search  *searchEntry  `json:"search,omitzero"`

	PVS  *PVS       `json:"pvs,omitzero"`
	Rice *pack.Rice `json:"rice,omitzero"`

	NNUE *NNUE `json:"nnue,omitzero"`
}

type networkEntry struct {
	Layers []int `json:"layers"`
	Policy bool  `json:"policy"`
	Blocks int   `json:"blocks,omitzero"`
}

type searchEntry struct {
	Exploration  float64 `json:"exploration"`
	StoneValue   float64 `json:"stone_value"`
	Width        int     `json:"width"`
	SolveEmpties int     `json:"solve_empties"`

	Reuse          bool    `json:"reuse,omitzero"`
	Transpositions bool    `json:"transpositions,omitzero"`
	Temperature    float64 `json:"temperature,omitzero"`
	TimeFactor     float64 `json:"time_factor,omitzero"`
}

type featuresEntry struct {
	Name       string   `json:"name"`
	Planes     []string `json:"planes"`
	Stages     []int    `json:"stages"`
	SideToMove bool     `json:"side_to_move"`
}

type sigmoidItem struct {
	Slope  float64 `json:"slope"`
	Offset float64 `json:"offset"`
}

// Encode returns the content of a model file, which is the same for equal models.
func (m *Model) Encode() ([]byte, error) {
	if err := m.check(); err != nil {
		return nil, err
	}
	file := modelFile{Game: m.Game, Features: featuresEntry(m.Features.Spec()), Target: m.Target, Weights: m.Weights}
	if file.Features.Stages == nil {
		file.Features.Stages = []int{}
	}
	for _, s := range m.Sigmoids {
		file.Sigmoids = append(file.Sigmoids, sigmoidItem(s))
	}
	format := plainFormat
	if !m.Linear() || len(m.Weights) > maxPlainWeights {
		format, file.Hidden, file.Weights = packedFormat, m.Hidden, nil
		file.pack(m)
	}
	if m.StageAtRoot {
		format, file.StageAtRoot = rootedFormat, true
	}
	if m.Network != nil || m.Search != nil {
		format, file.Network, file.Search = networkFormat, (*networkEntry)(m.Network), (*searchEntry)(m.Search)
	}
	if m.PVS != nil {
		format, file.PVS = pvsFormat, m.PVS
	}
	if m.Network != nil && m.Network.Blocks > 0 || !m.Search.basic() {
		format = spatialFormat
	}
	if m.NNUE != nil {
		format, file.NNUE = nnueFormat, m.NNUE
	}
	body, err := json.Marshal(file)
	if err != nil {
		return nil, err
	}
	return format.Seal(body), nil
}

// pack uses Rice codes only in a model that needs their version anyway.
func (f *modelFile) pack(m *Model) {
	if m.PVS != nil || m.NNUE != nil {
		if rice, ok := pack.NewRice(m.Weights); ok {
			f.Rice = &rice
			return
		}
	}
	f.Packed = new(pack.Pack(m.Weights))
}

func (f *modelFile) unpack() ([]float64, error) {
	switch {
	case f.Rice != nil:
		return f.Rice.Unpack()
	case f.Packed != nil:
		return f.Packed.Unpack()
	default:
		return f.Weights, nil
	}
}

// GameError is how [Decode] refuses a model of a game that it was not given.
type GameError struct{ Game string }

func (e *GameError) Error() string { return fmt.Sprintf("the model is for another game, %q", e.Game) }

// Decode reads the content of a model file for one of the given games.
func Decode(data []byte, games ...game.Game) (*Model, error) {
	body, err := nnueFormat.Open(data)
	if err != nil {
		return nil, err
	}
	var file modelFile
	if err := json.Unmarshal(body, &file); err != nil {
		return nil, fmt.Errorf("the model is malformed: %w", err)
	}
	i := slices.IndexFunc(games, func(g game.Game) bool { return g.Name() == file.Game })
	if i < 0 {
		return nil, &GameError{file.Game}
	}
	features, err := NewFeatureSet(games[i], FeatureSpec(file.Features))
	if err != nil {
		return nil, err
	}
	m := &Model{Game: file.Game, Features: features, Target: file.Target, Hidden: file.Hidden, StageAtRoot: file.StageAtRoot}
	m.Network, m.Search, m.PVS, m.NNUE = (*Network)(file.Network), (*Search)(file.Search), file.PVS, file.NNUE
	if m.Weights, err = file.unpack(); err != nil {
		return nil, fmt.Errorf("the model is malformed: %w", err)
	}
	if _, fillsUp := games[i].Start().(game.Endgame); !fillsUp && m.SolveEmpties() > 0 {
		return nil, fmt.Errorf("the model's search solves endgames, and those of %s cannot be solved", file.Game)
	}
	if _, tactical := games[i].Start().(game.Tactical); tactical && m.PVS != nil {
		return nil, fmt.Errorf("the model has statistics of ProbCut, which the PVS of a game with captures, such as %s, does not use", file.Game)
	}
	for _, s := range file.Sigmoids {
		m.Sigmoids = append(m.Sigmoids, Sigmoid(s))
	}
	if err := m.check(); err != nil {
		return nil, err
	}
	return m, nil
}
