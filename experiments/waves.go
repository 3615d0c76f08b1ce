package experiments

import (
	"context"
	"slices"
	"strings"

	"github.com/evallab/evallab/internal/input/config"
)

// wave is records and models that need only what earlier waves made. Models learn
// from records and teachers, and records are played by models.
type wave struct {
	records []*recordSet
	models  []*model
}

// link finishes the models, now that the records are read, and orders both.
func (p *Plan) link(document *config.Document) {
	for _, m := range p.models {
		if b := m.batch; b != nil {
			p.linkLabelling(b.labelling, b.table)
			m.checkLabels(b.table)
		} else if m.comparison != nil {
			p.linkComparison(m.comparison)
		}
	}
	records, models := slices.Clone(p.records), slices.Clone(p.models)
	for len(records)+len(models) > 0 && document.Err() == nil {
		var w wave
		w.records, records = takeReady(records, func(s *recordSet) bool {
			return !slices.Contains(records, s.parent) && !slices.Contains(models, s.player.model)
		})
		w.models, models = takeReady(models, func(m *model) bool {
			if m.tuning != nil {
				return !slices.Contains(models, m.tuning.from)
			}
			if m.climb != nil {
				return !slices.Contains(models, m.climb.from)
			}
			if c := m.comparison; c != nil {
				return !slices.Contains(records, c.records) && !slices.Contains(models, c.from) && !slices.Contains(models, c.teacher)
			}
			return m.batch == nil || m.batch.labelling.ready(records, models)
		})
		if p.waves = append(p.waves, w); len(w.records)+len(w.models) == 0 {
			waiting := slices.Concat(namesOf(models), namesOf(records))
			models[0].linkedTable().Fail("", "models and records need each other in a circle, among: %s", strings.Join(waiting, ", "))
		}
	}
}

// ready reports whether the labels need none of what is still waiting.
func (l *labelling) ready(records []*recordSet, models []*model) bool {
	return !slices.Contains(records, l.records) && !slices.Contains(models, l.teacher) && !slices.Contains(models, l.guide)
}

// linkedTable returns the section of a model that learns from records. The first model of
// any circle does, since the others wait only for earlier ones.
func (m *model) linkedTable() *config.Table {
	if m.comparison != nil {
		return m.comparison.table
	}
	return m.batch.table
}

func takeReady[T any](items []T, isReady func(T) bool) (ready, waiting []T) {
	for _, item := range items {
		if isReady(item) {
			ready = append(ready, item)
		} else {
			waiting = append(waiting, item)
		}
	}
	return ready, waiting
}

func (r *run) makeWaves(ctx context.Context) error {
	for _, w := range r.waves {
		for _, set := range w.records {
			if err := r.gather(ctx, set); err != nil {
				return err
			}
		}
		if err := r.train(ctx, w.models); err != nil {
			return err
		}
	}
	return nil
}
