package exchange

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/input/text"
	"github.com/evallab/evallab/internal/nn"
	"github.com/evallab/evallab/internal/program/registry"
)

// formatVersion is that of the metadata and the tensors' names.
const formatVersion = 1

// The architectures.
const (
	linear     = "linear"
	perceptron = "perceptron"
	network    = "network"
	updatable  = "nnue"
)

// fixedPoint is the one quantisation that a network can have.
var fixedPoint = quantisation{Type: "int16", Unit: nn.WeightUnit}

type quantisation struct {
	Type string  `json:"type"`
	Unit float64 `json:"unit"`
}

// sigmoid has pointers so that a missing number is not read as 0.
type sigmoid struct {
	Slope  *float64 `json:"slope"`
	Offset *float64 `json:"offset"`
}

type searchSettings struct {
	Exploration  float64 `json:"exploration"`
	StoneValue   float64 `json:"stone_value"`
	Width        int     `json:"width"`
	SolveEmpties int     `json:"solve_empties"`

	Reuse          bool    `json:"reuse,omitzero"`
	Transpositions bool    `json:"transpositions,omitzero"`
	Temperature    float64 `json:"temperature,omitzero"`
	TimeFactor     float64 `json:"time_factor,omitzero"`
}

// metadata is all of a model but its weights.
type metadata struct {
	version, blocks, scale               int
	game, features, target, architecture string
	planes                               []string
	stages, layers                       []int
	sideToMove, stageAtRoot, policy      bool
	sigmoids                             []sigmoid
	quantisation                         *quantisation
	search                               *searchSettings
	pvs                                  *eval.PVS
}

// key binds a name in the file to a field. Safetensors holds only strings, so any other value is JSON.
type key struct {
	name     string
	required bool
	format   func() (string, error)
	parse    func(string) error
}

const required, optional = true, false

func word(name string, field *string) key {
	return key{name, required, func() (string, error) { return *field, nil }, func(value string) error {
		*field = value
		return nil
	}}
}

func inJSON[T any](name string, isRequired bool, field *T, example string) key {
	return key{name, isRequired, func() (string, error) {
		value, err := json.Marshal(field)
		return string(value), err
	}, func(value string) error {
		decoder := json.NewDecoder(strings.NewReader(value))
		decoder.DisallowUnknownFields()
		if !json.Valid([]byte(value)) || decoder.Decode(field) != nil {
			return fmt.Errorf("the metadata %s must be JSON such as %s, not %s", name, example, text.Quote(value))
		}
		return nil
	}}
}

func (d *metadata) keys() []key {
	return []key{
		inJSON("format_version", optional, &d.version, "1"),
		word("game", &d.game),
		word("features", &d.features),
		inJSON("planes", required, &d.planes, `["mobility","corners"]`),
		inJSON("stages", required, &d.stages, "[10,20]"),
		inJSON("side_to_move", required, &d.sideToMove, "true"),
		word("target", &d.target),
		inJSON("sigmoids", required, &d.sigmoids, `[{"slope":1,"offset":0}]`),
		word("architecture", &d.architecture),
		inJSON("layers", optional, &d.layers, "[256,32]"),
		inJSON("policy", optional, &d.policy, "false"),
		inJSON("blocks", optional, &d.blocks, "4"),
		inJSON("scale", optional, &d.scale, "16"),
		inJSON("quantisation", optional, &d.quantisation, `{"type":"int16","unit":0.0009765625}`),
		inJSON("stage_at_root", optional, &d.stageAtRoot, "false"),
		inJSON("search", optional, &d.search, `{"exploration":1.2,"stone_value":0.01,"width":24,"solve_empties":0}`),
		inJSON("pvs", optional, &d.pvs, `{"confidence":1,"solve_empties":0,"cuts":[]}`),
	}
}

func metadataOf(m *eval.Model) *metadata {
	spec := m.Features.Spec()
	d := &metadata{
		version: formatVersion, game: m.Game, features: spec.Name, target: string(m.Target), architecture: linear,
		planes: append([]string{}, spec.Planes...), stages: append([]int{}, spec.Stages...), layers: []int{},
		sideToMove: spec.SideToMove, stageAtRoot: m.StageAtRoot, search: (*searchSettings)(m.Search), pvs: m.PVS,
	}
	for _, s := range m.Sigmoids {
		d.sigmoids = append(d.sigmoids, sigmoid{&s.Slope, &s.Offset})
	}
	switch {
	case m.Hidden > 0:
		d.architecture, d.layers = perceptron, []int{m.Hidden}
	case m.Network != nil:
		d.architecture, d.layers, d.policy, d.quantisation = network, m.Network.Layers, m.Network.Policy, &fixedPoint
		d.blocks = m.Network.Blocks
	case m.NNUE != nil:
		d.architecture, d.scale = updatable, m.NNUE.Scale
	}
	return d
}

func (d *metadata) format() (values map[string]string, err error) {
	values = map[string]string{}
	for _, k := range d.keys() {
		if values[k.name], err = k.format(); err != nil {
			return nil, err
		}
	}
	// The files of models that have none of these stay as they are.
	if d.pvs == nil {
		delete(values, "pvs")
	}
	if d.blocks == 0 {
		delete(values, "blocks")
	}
	if d.scale == 0 {
		delete(values, "scale")
	}
	return values, nil
}

// parseMetadata also returns the names that it does not know.
func parseMetadata(values map[string]string) (d *metadata, unknown []string, err error) {
	d, values = &metadata{version: formatVersion}, maps.Clone(values)
	for _, k := range d.keys() {
		value, given := values[k.name]
		if given {
			err = k.parse(value)
		} else if k.required {
			err = fmt.Errorf("the metadata lacks %s; copy the metadata of an exported model with the same features", k.name)
		}
		if err != nil {
			return nil, nil, err
		} else if d.version < 1 || d.version > formatVersion {
			return nil, nil, fmt.Errorf("the file has format version %d, and this evallab reads 1 to %d", d.version, formatVersion)
		}
		delete(values, k.name)
	}
	delete(values, "format") // which PyTorch's users are told to write
	return d, slices.Sorted(maps.Keys(values)), nil
}

// model returns one without weights, whose tensors are safe to list.
func (d *metadata) model() (*eval.Model, error) {
	g, err := registry.Find(d.game)
	if err != nil {
		return nil, err
	}
	features, err := eval.NewFeatureSet(g, eval.FeatureSpec{Name: d.features, Planes: d.planes, Stages: d.stages, SideToMove: d.sideToMove})
	if err != nil {
		return nil, err
	} else if features.Size() == 0 {
		return nil, errors.New("the metadata names no planes")
	}
	m := &eval.Model{Game: d.game, Features: features, Target: eval.Target(d.target), StageAtRoot: d.stageAtRoot, Search: (*eval.Search)(d.search), PVS: d.pvs}
	for _, s := range d.sigmoids {
		if s.Slope == nil || s.Offset == nil {
			return nil, errors.New("each of the metadata's sigmoids must have a slope and an offset")
		}
		m.Sigmoids = append(m.Sigmoids, eval.Sigmoid{Slope: *s.Slope, Offset: *s.Offset})
	}
	return m, d.setArchitecture(m)
}

func (d *metadata) setArchitecture(m *eval.Model) error {
	switch d.architecture {
	case linear:
		return nil
	case perceptron:
		if len(d.layers) != 1 || d.layers[0] < 1 || d.layers[0] > eval.MaxHidden {
			return fmt.Errorf("a perceptron's layers must be one number from 1 to %d, such as [32]", eval.MaxHidden)
		}
		m.Hidden = d.layers[0]
		return nil
	case network:
		if given := cmp.Or(d.quantisation, &fixedPoint); *given != fixedPoint {
			return fmt.Errorf("a network's quantisation must have the type %s and the unit %v", fixedPoint.Type, fixedPoint.Unit)
		}
		m.Network = &eval.Network{Layers: d.layers, Policy: d.policy, Blocks: d.blocks}
		return shapeOf(m).Check()
	case updatable:
		m.NNUE = &eval.NNUE{Scale: cmp.Or(d.scale, eval.DefaultNNUEScale)}
		return eval.CheckTwoSided(m.Features)
	default:
		return fmt.Errorf("unknown architecture %s; %s", text.Quote(d.architecture), text.Suggest(d.architecture, []string{linear, perceptron, network, updatable}))
	}
}
