package learn

import (
	"slices"
	"strings"

	"github.com/evallab/evallab/experiments/internal/data"
	"github.com/evallab/evallab/internal/input/config"
)

// Wave is records and models that need only what came before them. Models learn
// from records and teachers, and records are played by models.
type Wave struct {
	records []*data.Records
	models  []*Model
}

// Order links the models, now that the records are read, and sorts both into waves.
func Order(models []*Model, s *data.Scope) (waves []Wave) {
	waiting, records := map[Ref]bool{}, s.Records
	for _, r := range records {
		waiting[r] = true
	}
	for _, m := range models {
		waiting[m] = true
		if linker, ok := m.Learner.(Linker); ok {
			linker.Link(m.table, s)
		}
	}
	for len(waiting) > 0 {
		var w Wave
		w.records, records = takeReady(records, (*data.Records).Needs, waiting)
		w.models, models = takeReady(models, func(m *Model) []Ref { return m.Learner.Needs() }, waiting)
		if len(w.records)+len(w.models) == 0 {
			names := slices.Concat(config.NamesOf(models), config.NamesOf(records))
			models[0].table.Fail("", "models and records need each other in a circle, among: %s", strings.Join(names, ", "))
			return nil
		}
		waves = append(waves, w)
	}
	return waves
}

func takeReady[T Ref](items []T, needs func(T) []Ref, waiting map[Ref]bool) (ready, rest []T) {
	for _, item := range items {
		if slices.ContainsFunc(needs(item), func(r Ref) bool { return waiting[r] }) {
			rest = append(rest, item)
		} else {
			ready = append(ready, item)
		}
	}
	for _, item := range ready {
		delete(waiting, item)
	}
	return ready, rest
}

// Refs returns its records and models.
func (t Trainer) Refs() (refs []Ref) {
	for _, w := range t.Waves {
		for _, r := range w.records {
			refs = append(refs, r)
		}
		for _, m := range w.models {
			refs = append(refs, m)
		}
	}
	return refs
}

// Only returns a trainer of some records and models with all that they need, and of no test positions.
func (t Trainer) Only(refs []Ref) Trainer {
	wanted := map[Ref]bool{}
	want := func(refs []Ref) {
		for _, r := range refs {
			wanted[r] = true
		}
	}
	want(refs)
	t.Waves, t.Sets = slices.Clone(t.Waves), nil
	// A wave's records come before its models, which may need them.
	for i, w := range slices.Backward(t.Waves) {
		w.models = config.Filter(w.models, func(m *Model) bool { return wanted[m] })
		for _, m := range w.models {
			want(m.Learner.Needs())
		}
		w.records = config.Filter(w.records, func(r *data.Records) bool { return wanted[r] })
		for _, r := range w.records {
			want(r.Needs())
		}
		t.Waves[i] = w
	}
	t.Models = config.Filter(t.Models, func(m *Model) bool { return wanted[m] })
	return t
}
