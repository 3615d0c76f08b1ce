// Package fixed is the models that need no training: read from a file, embedded in
// evallab, or with their weights given in the config.
package fixed

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/learn/online"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/experiments/internal/work"
	"github.com/evallab/evallab/internal/fit/param"
	"github.com/evallab/evallab/internal/fit/sibling"
	"github.com/evallab/evallab/internal/input"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/program/registry"
	"github.com/evallab/evallab/tdmc"
)

// Kind claims a section that says where its weights are.
var Kind = &learn.Kind{
	Claims: func(t *config.Table, _ string) bool {
		_, embedded := readEmbedded(t)
		return embedded || t.Has("file") || t.Has("weights")
	},
	Keys:  append([]string{"file", "embedded"}, GivenKeys...),
	Noun:  "a model that needs no training",
	Parse: parse,
}

// GivenKeys lists the keys of [ReadGiven].
var GivenKeys = append([]string{"weights", "ranges", "label", "gain"}, learn.FeatureKeys...)

type learner struct {
	info   learn.ModelInfo
	origin string
	// model is shared by the repeats.
	model func() (*work.Model, error)
}

func parse(t *config.Table, s learn.Scope) learn.Learner {
	l := new(learner)
	switch name, embedded := readEmbedded(t); {
	case t.Has("file"):
		t.Only("on a model that is read from a file", "file")
		l.info, l.origin = load(t, s, "file", t.Path("file")), "read from a file"
	case embedded:
		t.Only("on the embedded model", "embedded")
		l.info, l.origin = load(t, s, "embedded", name), "embedded in evallab"
	default:
		t.Only("on a model whose weights are given", GivenKeys...)
		l.info, l.origin = ReadGiven(t, s), "given in the config"
	}
	l.model = sync.OnceValues(func() (*work.Model, error) { return work.NewModel(l.info.Loaded) })
	return l
}

// readEmbedded takes a name, or true for the default model, which has none.
func readEmbedded(t *config.Table) (name string, wanted bool) {
	// The manifest gets the value as it was written.
	value := config.Get(t, "embedded", func(value any) (any, error) {
		if name, isName := value.(string); isName && name != "" {
			return name, nil
		} else if _, err := config.Bool(value); err != nil {
			return nil, fmt.Errorf("%w, or the name of an embedded model", err)
		}
		return value, nil
	}, any(false))
	name, _ = value.(string)
	return name, value != false
}

// load reads the model that a key names, unless an earlier section has.
func load(t *config.Table, s learn.Scope, key, name string) learn.ModelInfo {
	source := section.ModelSource{Embedded: key == "embedded", Name: name}
	m, err := s.ModelFiles[source], error(nil)
	switch {
	case m != nil:
	case !source.Embedded:
		m, err = readFile(s, name)
	case name == "":
		m, err = registry.DefaultModel(s.Game)
	default:
		m, err = registry.EmbeddedModel(s.Game, name)
	}
	if err != nil {
		t.Fail(key, "%v", err)
		return learn.ModelInfo{}
	}
	s.ModelFiles[source] = m
	return infoOf(m)
}

func readFile(s learn.Scope, path string) (*eval.Model, error) {
	file, err := s.ReadInput(path, input.Models)
	if err != nil {
		return nil, err
	}
	m, err := registry.DecodeModel(file.Data, s.Game)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file.Name, err)
	}
	return m, nil
}

func infoOf(m *eval.Model) learn.ModelInfo {
	return learn.ModelInfo{Features: m.Features, Target: m.Target, Hidden: m.Hidden, Network: m.Network, NNUE: m.NNUE, Search: m.Search, PVS: m.PVS, Loaded: m}
}

// ReadGiven takes one number for each plane, or one for each of its stages. Where a
// plane has a weight for each cell, the number is the one that they share.
func ReadGiven(t *config.Table, s learn.Scope) learn.ModelInfo {
	spec, names := s.Features.Spec(), param.Names(s.Features)
	settings := tdmc.Settings{Label: config.Get(t, "label", config.OneOf(tdmc.Labels()...), tdmc.StoneDiff), Gain: online.ReadGain(t, s.Features)}
	m := tdmc.NewModel(s.Game, s.Features, settings)
	if names == nil {
		t.Fail("weights", "can be given only for features with one weight to a plane, and %s has many", spec.Name)
		return infoOf(m)
	}
	table, ranges := t.Inner("weights", names), readRanges(t, names)
	if _, inPoints := s.Features.(sibling.Anchored); inPoints && !t.Has("label") {
		m.Target, m.Sigmoids = eval.Score, learn.Sigmoids(s.Features, config.Get(t, "gain", config.Positive, learn.ScoreGain))
	}
	if len(ranges) > 0 {
		cut, err := param.Cut(s.Game, m, slices.Concat(slices.Collect(maps.Values(ranges))...)...)
		if err != nil {
			t.Fail("ranges", "%v", err)
			return infoOf(m)
		}
		m = cut
	}
	info := infoOf(m)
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
			if p := param.New(m.Features, spec, name, stage, ranges[name]); p.Indices != nil {
				p.Set(m.Weights, weight)
				info.Parameters = append(info.Parameters, p)
			}
		}
	}
	return info
}

// readRanges returns the moves in which each plane counts, for those that do not always.
func readRanges(t *config.Table, names []string) map[string][]param.Range {
	if !t.Has("ranges") {
		return nil
	}
	all, table := map[string][]param.Range{}, t.Inner("ranges", names)
	for _, name := range config.Filter(names, table.Has) {
		all[name] = section.ReadRanges(table, name)
		for i, r := range all[name] {
			if earlier := slices.IndexFunc(all[name][:i], r.Overlaps); earlier >= 0 {
				table.Fail(name, "%s overlaps %s", r, all[name][earlier])
			}
		}
	}
	return all
}

func (l *learner) Info() learn.ModelInfo { return l.info }

func (*learner) Needs() []learn.Ref { return nil }

func (l *learner) Describe() (string, section.Cost) {
	return fmt.Sprintf("for %s, %s", l.info.Target, l.origin), section.Cost{}
}

func (l *learner) Train(context.Context, *learn.Env, int) (learn.Trained, error) {
	m, err := l.model()
	return learn.Trained{Model: m}, err
}
