package config

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/evallab/evallab/internal/input/text"
)

const (
	likeKey  = "like"
	sweepKey = "sweep"
	zipKey   = "zip"
)

var validName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_-]{0,63}$`)

// CheckName refuses names that would not be safe in a file name or a table.
func CheckName(name string) error {
	if !validName.MatchString(name) {
		return fmt.Errorf("the name %s must be 1 to 64 ASCII letters, digits, _ or -, and start with a letter or digit", text.Quote(name))
	}
	return nil
}

// setting is a key of a section with the values that it takes in turn.
type setting struct {
	source *node
	values []any // nil unless the key is swept or zipped
	// zipped gives it a value for each combination of the swept keys.
	zipped bool
}

// Sections reads every section under a top-level key, such as [model.a] under
// "model", in the order written. It applies like, sweep and zip, and calls read once
// for each combination of the swept values.
func (d *Document) Sections(kind string, known []string, read func(v Variant, t *Table)) {
	group := d.root.child(kind)
	if group == nil || !d.needTable(group) {
		return
	}
	for _, section := range group.children {
		d.checkSection(section, known)
	}
	files := map[string]Variant{}
	for _, section := range group.children {
		if d.err != nil {
			return
		}
		d.expand(section, d.settings(group, section, nil), func(v Variant, t *Table) {
			file := strings.ToLower(v.FileName())
			if other, taken := files[file]; taken {
				t.Fail("", "%s and %s would share the file name %s", other, v, v.FileName())
			}
			files[file] = v
			read(v, t)
		})
	}
}

// RefuseRootSweep explains a sweep outside any section, which would otherwise be
// just an unknown key.
func (d *Document) RefuseRootSweep(advice string) {
	if sweep := d.root.child(sweepKey); sweep != nil {
		d.fail(sweep, "a sweep belongs in a section; %s", advice)
	}
}

func (d *Document) checkSection(section *node, known []string) {
	if !section.isTable() {
		d.fail(section, "settings belong in a named section, such as [%s.my_name]", section.key[0])
		return
	}
	if err := CheckName(section.name()); err != nil {
		d.fail(section, "%v", err)
	}
	d.refuseUnknown(section, append(slices.Clone(known), likeKey, sweepKey, zipKey))
	for _, key := range []string{sweepKey, zipKey} {
		if lists := section.child(key); lists != nil && d.needTable(lists) {
			d.refuseUnknown(lists, known)
		}
	}
}

// settings returns a section's keys on top of those that it inherits. heirs are
// the sections that are like it, directly or not.
func (d *Document) settings(group, section *node, heirs []string) (settings []setting) {
	if like := section.child(likeKey); like != nil {
		heirs = append(heirs, section.name())
		parent, err := String(like.value)
		if group.child(parent) == nil {
			_, err = OneOf(group.names()...)(like.value)
		}
		switch {
		case err != nil:
			d.fail(like, "%v", err)
		case slices.Contains(heirs, parent):
			d.fail(like, "goes in a circle: %s", strings.Join(append(heirs, parent), ", "))
		case len(heirs) > maxNesting:
			d.fail(like, "the chain of sections that are like another is longer than the limit of %d", maxNesting)
		default:
			settings = d.settings(group, group.child(parent), heirs)
		}
	}
	inherited := slices.Clone(settings)
	put := func(s setting) {
		settings = slices.DeleteFunc(settings, func(old setting) bool { return old.source.name() == s.source.name() })
		settings = append(settings, s)
	}
	for _, c := range section.children {
		if c.name() != likeKey && c.name() != sweepKey && c.name() != zipKey {
			put(setting{source: c})
		}
	}
	if sweep := section.child(sweepKey); sweep != nil {
		for _, c := range sweep.children {
			if plain := section.child(c.name()); plain != nil {
				plain.idleWhy = "because the key is swept"
			}
			put(setting{source: c, values: d.sweptValues(c)})
		}
	}
	if zip := section.child(zipKey); zip != nil {
		for _, c := range zip.children {
			put(d.zipped(section, c))
		}
	}
	d.checkInheritedZips(section, inherited, settings)
	return settings
}

func (s setting) swept() bool { return s.values != nil && !s.zipped }

func (d *Document) zipped(section, n *node) setting {
	values, err := exactly[[]any](n.value, "a list with a value for each combination of the sweep")
	if sweep := section.child(sweepKey); err != nil {
		d.fail(n, "%v", err)
	} else if section.child(n.name()) != nil || sweep != nil && sweep.child(n.name()) != nil {
		d.fail(n, "the section sets or sweeps this key too")
	}
	return setting{source: n, values: values, zipped: true}
}

// checkInheritedZips keeps a list of values from following another sweep than it was written for.
func (d *Document) checkInheritedZips(section *node, inherited, settings []setting) {
	sameSource := func(a, b setting) bool { return a.source == b.source }
	if slices.EqualFunc(Filter(inherited, setting.swept), Filter(settings, setting.swept), sameSource) {
		return
	}
	for _, s := range settings {
		if s.zipped && slices.ContainsFunc(inherited, func(old setting) bool { return sameSource(old, s) }) {
			d.fail(section, "changes the sweep that its inherited zip.%s follows; set %[1]s or zip.%[1]s here", s.source.name())
		}
	}
}

func (d *Document) sweptValues(n *node) []any {
	values, err := exactly[[]any](n.value, "a list of the values to try")
	switch {
	case err != nil:
		d.fail(n, "%v", err)
	case len(values) == 0:
		d.fail(n, "must list at least one value")
	}
	seen := map[string]bool{}
	for _, value := range values {
		if seen[spell(value)] {
			d.fail(n, "lists %s twice", spell(value))
		}
		seen[spell(value)] = true
	}
	return values
}

// expand visits each combination of swept values, the last key changing fastest.
func (d *Document) expand(section *node, settings []setting, visit func(Variant, *Table)) {
	count := 1
	for _, s := range Filter(settings, setting.swept) {
		if count *= max(1, len(s.values)); count > MaxVariants {
			d.fail(section, "the sweep has more than %d combinations", MaxVariants)
			return
		}
	}
	for _, s := range settings {
		if s.zipped && len(s.values) != count {
			d.fail(s.source, "must list a value for each combination of the sweep: %d, not %d", count, len(s.values))
		}
	}
	if d.variants += count; d.variants > maxAllVariants {
		d.fail(section, "with their sweeps, the config has more than the limit of %d sections", maxAllVariants)
	}
	for combination := 0; combination < count && d.err == nil; combination++ {
		variant, flat := Variant{Section: section.name()}, *section
		flat.children = nil
		period := count
		for _, s := range settings {
			chosen := *s.source
			if s.zipped {
				chosen.value = s.values[combination]
			} else if s.swept() {
				period /= len(s.values)
				chosen.value = s.values[combination/period%len(s.values)]
				variant.choices = append(variant.choices, choice{chosen.name(), spell(chosen.value)})
			}
			flat.children = append(flat.children, &chosen)
		}
		table := d.table(&flat)
		visit(variant, table)
		for _, s := range settings {
			if why := table.ignored[s.source.name()]; why != "" {
				s.source.idleWhy = why
			} else {
				s.source.effective = true
			}
		}
	}
}
