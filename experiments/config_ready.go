package experiments

import (
	"maps"
	"slices"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/internal/fit/param"
	"github.com/evallab/evallab/internal/fit/sibling"
	"github.com/evallab/evallab/internal/input"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/program/registry"
	"github.com/evallab/evallab/tdmc"
)

// The models that need no training. A mistake leaves the model nil.

func (p *Plan) readEmbedded(t *config.Table) *eval.Model {
	if p.readyModels[""] == nil {
		var err error
		if p.readyModels[""], err = registry.DefaultModel(p.game); err != nil {
			t.Fail("embedded", "%v", err)
		}
	}
	return p.readyModels[""]
}

// readGiven takes one number for each plane, or one for each of its stages. Where a
// plane has a weight for each cell, the number is the one that they share.
func (p *Plan) readGiven(m *model, t *config.Table) {
	if m.features == nil {
		return
	}
	spec, names := m.features.Spec(), param.Names(m.features)
	if names == nil {
		t.Fail("weights", "can be given only for features with one weight to a plane, and %s has many", spec.Name)
		return
	}
	s, table := m.settings, t.Inner("weights", names)
	s.Label, s.InitialWeight = config.Get(t, "label", config.OneOf(tdmc.Labels()...), tdmc.StoneDiff), 0
	given, ranges := tdmc.NewModel(p.game, m.features, s), readRanges(t, names)
	if _, inPoints := m.features.(sibling.Anchored); inPoints && !t.Has("label") {
		given.Target = eval.Score
		given.Sigmoids = slices.Repeat([]eval.Sigmoid{{Slope: config.Get(t, "gain", config.Positive, scoreGain)}}, spec.StageCount())
	}
	if len(ranges) > 0 {
		var err error
		if given, err = param.Cut(p.game, given, slices.Concat(slices.Collect(maps.Values(ranges))...)...); err != nil {
			t.Fail("ranges", "%v", err)
			return
		}
	}
	for _, name := range names {
		if ranges[name] != nil && !table.Has(name) {
			t.Fail("ranges", "%s has ranges but no weight", name)
		}
		byStage := config.Get(table, name, config.OneOrMore(config.Between(-1e6, 1e6)), []float64{0})
		if len(byStage) != 1 && len(byStage) != spec.StageCount() {
			table.Fail(name, "must be one number, or one for each of the %d stages", spec.StageCount())
		}
		for i, weight := range byStage {
			stage := i + min(1, len(byStage)-1) // 0 stands for all
			if d := param.New(given.Features, spec, name, stage, ranges[name]); d.Indices != nil {
				d.Set(given.Weights, weight)
				m.dials = append(m.dials, d)
			}
		}
	}
	m.loaded, m.features, m.origin = given, given.Features, "given in the config"
}

// readRanges returns the moves in which each plane counts, for those that do not always.
func readRanges(t *config.Table, names []string) map[string][]param.Range {
	if !t.Has("ranges") {
		return nil
	}
	all, table := map[string][]param.Range{}, t.Inner("ranges", names)
	for _, name := range names {
		if !table.Has(name) {
			continue
		}
		all[name] = getRanges(table, name, nil)
		for i, r := range all[name] {
			if earlier := slices.IndexFunc(all[name][:i], r.Overlaps); earlier >= 0 {
				table.Fail(name, "%s overlaps %s", r, all[name][earlier])
			}
		}
	}
	return all
}

func (p *Plan) readModelFile(t *config.Table) *eval.Model {
	path := t.Path("file")
	if p.readyModels[path] == nil {
		file, err := p.readInput(path, input.Models)
		if err != nil {
			t.Fail("file", "%v", err)
		} else if p.readyModels[path], err = eval.Decode(file.Data, p.game); err != nil {
			t.Fail("file", "%s: %v", file.Name, err)
		}
	}
	return p.readyModels[path]
}
