package experiments

import (
	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/config"
	"github.com/evallab/evallab/internal/envelope"
	"github.com/evallab/evallab/internal/input"
	"github.com/evallab/evallab/internal/registry"
	"github.com/evallab/evallab/tdmc"
)

// The models that need no training. Each reader returns nil on a mistake.

func (p *Plan) readEmbedded(t *config.Table) *eval.Model {
	loaded, err := registry.DefaultModel(p.game)
	if err != nil {
		t.Fail("embedded", "%v", err)
	}
	return loaded
}

// readWeights takes one number for each plane, or one for each of its stages.
func (p *Plan) readWeights(m *model, t *config.Table) *eval.Model {
	if m.features == nil {
		return nil
	}
	spec, names := m.features.Spec(), weightNames(m.features)
	if names == nil {
		t.Fail("weights", "can be given only for features with one weight to a plane, and %s has many", spec.Name)
		return nil
	}
	s, table := m.settings, t.Inner("weights", names)
	s.Label = config.Get(t, "label", config.OneOf(tdmc.Labels()...), tdmc.StoneDiff)
	given := tdmc.NewModel(p.game, m.features, s)
	for i, name := range names {
		byStage := config.Get(table, name, config.OneOrMore(config.Between(-1e6, 1e6)), []float64{0})
		if len(byStage) != 1 && len(byStage) != spec.StageCount() {
			table.Fail(name, "must be one number, or one for each of the %d stages", spec.StageCount())
		}
		for stage := range spec.StageCount() {
			given.Weights[stage*len(names)+i] = byStage[stage%len(byStage)]
		}
	}
	return given
}

func (p *Plan) readModelFile(t *config.Table) *eval.Model {
	file, err := input.ReadFile(t.Path("file"))
	if err != nil {
		t.Fail("file", "%v", err)
		return nil
	}
	p.inputs[file.Name] = envelope.Checksum(file.Data)
	loaded, err := eval.Decode(file.Data, p.game)
	if err != nil {
		t.Fail("file", "%s: %v", file.Name, err)
	}
	return loaded
}
