package experiments

import (
	"slices"

	"github.com/evallab/evallab/internal/config"
	"github.com/evallab/evallab/internal/text"
)

// named is anything that a section of the config made.
type named interface {
	comparable
	variant() config.Variant
}

// section gives what embeds it a name.
type section struct{ config.Variant }

func (s section) variant() config.Variant { return s.Variant }

// selectAll reads a list of selectors and returns what they pick, in the order
// named. Without the key it returns all the candidates.
func selectAll[T named](t *config.Table, key, what string, candidates []T) (picked []T) {
	selectors := config.Get(t, key, config.Set(config.String), nil)
	if selectors == nil {
		return candidates
	}
	for _, selector := range selectors {
		for _, candidate := range matching(t, key, what, selector, candidates) {
			if !slices.Contains(picked, candidate) {
				picked = append(picked, candidate)
			}
		}
	}
	return picked
}

// selectModel reads the key "model", which must pick one. It may return nil.
func (p *Plan) selectModel(t *config.Table) *model {
	selector := config.Get(t, "model", config.String, "")
	if !t.Has("model") {
		return nil
	}
	picked := matching(t, "model", "model", selector, p.models)
	if len(picked) == 0 {
		return nil
	}
	if len(picked) > 1 {
		t.Fail("model", "%s stands for %d models; name one, such as %q", text.Quote(selector), len(picked), picked[0].String())
	}
	return picked[0]
}

// matching returns what one selector picks, and fails at key if that is nothing.
func matching[T named](t *config.Table, key, what, selector string, candidates []T) (picked []T) {
	for _, candidate := range candidates {
		if candidate.variant().Matches(selector) {
			picked = append(picked, candidate)
		}
	}
	if len(picked) == 0 {
		t.Fail(key, "no %s is called %s; %s", what, text.Quote(selector), text.Suggest(selector, namesOf(candidates)))
	}
	return picked
}

// namesOf lists the candidates' sections and full names, each once.
func namesOf[T named](candidates []T) (names []string) {
	for _, candidate := range candidates {
		for _, name := range []string{candidate.variant().Section, candidate.variant().String()} {
			if !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	return names
}
