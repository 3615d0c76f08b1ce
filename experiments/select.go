package experiments

import (
	"slices"
	"strings"

	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/input/text"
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

// selectOne reads a key that must pick one candidate. Without the key, or on a
// mistake, it returns nil.
func selectOne[T named](t *config.Table, key, what string, candidates []T) (one T) {
	selector := config.Get(t, key, config.String, "")
	if !t.Has(key) {
		return one
	}
	picked := matching(t, key, what, selector, candidates)
	if len(picked) == 0 {
		return one
	}
	if len(picked) > 1 {
		t.Fail(key, "%s stands for %d %s; name one, such as %q", text.Quote(selector), len(picked), plural(what), picked[0].variant().String())
	}
	return picked[0]
}

func plural(noun string) string {
	head, rest, _ := strings.Cut(noun, " ")
	return strings.TrimSpace(head + "s " + rest)
}

func (p *Plan) selectModel(t *config.Table) *model { return selectOne(t, "model", "model", p.models) }

func (p *Plan) selectRecords(t *config.Table, key string) *recordSet {
	return selectOne(t, key, "set of records", p.records)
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
