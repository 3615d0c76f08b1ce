package config

import (
	"slices"
	"strings"

	"github.com/evallab/evallab/internal/input/text"
)

// Named is anything that a section made. Embedding a [Variant] implements it.
type Named interface {
	Name() Variant
	String() string
}

// Name implements [Named].
func (v Variant) Name() Variant { return v }

type selectable interface {
	comparable
	Named
}

// SelectAll reads a list of selectors and returns what they pick, in the order
// named. Without the key it returns all the candidates.
func SelectAll[T selectable](t *Table, key, what string, candidates []T) (picked []T) {
	selectors := Get(t, key, Set(String), nil)
	if selectors == nil {
		return candidates
	}
	for _, selector := range selectors {
		picked = append(picked, matching(t, key, what, selector, candidates)...)
	}
	return Distinct(picked)
}

// SelectAny reads a key that holds one selector, and returns all that it picks. Without the key it returns nil.
func SelectAny[T selectable](t *Table, key, what string, candidates []T) []T {
	if selector := Get(t, key, String, ""); t.Has(key) {
		return matching(t, key, what, selector, candidates)
	}
	return nil
}

// SelectOne reads a key that must pick one candidate. Without the key, or on a
// mistake, it returns nil.
func SelectOne[T selectable](t *Table, key, what string, candidates []T) (one T) {
	selector := Get(t, key, String, "")
	if !t.Has(key) {
		return one
	}
	picked := matching(t, key, what, selector, candidates)
	if len(picked) == 0 {
		return one
	}
	if len(picked) > 1 {
		noun, rest, _ := strings.Cut(what, " ")
		t.Fail(key, "%s stands for %d %s; name one, such as %q", text.Quote(selector), len(picked), strings.TrimSpace(noun+"s "+rest), picked[0].String())
	}
	return picked[0]
}

// matching returns what one selector picks, and fails at key if that is nothing.
func matching[T Named](t *Table, key, what, selector string, candidates []T) []T {
	picked := Filter(candidates, func(candidate T) bool { return candidate.Name().Matches(selector) })
	if len(picked) == 0 {
		t.Fail(key, "no %s is called %s; %s", what, text.Quote(selector), text.Suggest(selector, NamesOf(candidates)))
	}
	return picked
}

// NamesOf lists the candidates' sections and full names, each once.
func NamesOf[T Named](candidates []T) (names []string) {
	for _, candidate := range candidates {
		names = append(names, candidate.Name().Section, candidate.String())
	}
	return Distinct(names)
}

// Filter returns a new list of the items to keep.
func Filter[T any](items []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !keep(item) })
}

// Distinct returns a new list with the first of each set of equal items.
func Distinct[T comparable](items []T) []T {
	seen := map[T]bool{}
	return Filter(items, func(item T) bool {
		defer func() { seen[item] = true }()
		return !seen[item]
	})
}
