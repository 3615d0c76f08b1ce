// Package config reads strict TOML: every value remembers where it was written,
// tables refuse unknown keys, and named sections can inherit and sweep. It knows
// nothing of what the keys mean.
package config

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/evallab/evallab/internal/input/text"
)

// node is a value with the place where it was written.
type node struct {
	key   toml.Key
	place string // "file:line", or the flag that set it
	// folder is what a relative path in the value starts from.
	folder string
	// value is what the TOML decoder gave, or nil for a table.
	value any
	// children are a table's entries, in the order written.
	children []*node

	effective bool   // some reader obeyed it
	idleWhy   string // why some reader did not
}

func (n *node) name() string { return n.key[len(n.key)-1] }

func (n *node) isTable() bool { return n.value == nil }

func (n *node) child(name string) *node {
	if i := slices.IndexFunc(n.children, func(c *node) bool { return c.name() == name }); i >= 0 {
		return n.children[i]
	}
	return nil
}

func (n *node) names() (names []string) {
	for _, c := range n.children {
		names = append(names, c.name())
	}
	return names
}

func (n *node) remove(name string) {
	n.children = slices.DeleteFunc(n.children, func(c *node) bool { return c.name() == name })
}

// say starts a message with the node's place and key.
func (n *node) say(message string) string {
	if len(n.key) == 0 {
		return n.place + ": " + message
	}
	return fmt.Sprintf("%s: %s: %s", n.place, n.key, message)
}

// Document is a config being read. Reading goes on with defaults after a
// mistake, and [Document.Err] returns the first.
type Document struct {
	root *node
	err  error
	// variants counts the sections read so far, with their sweeps.
	variants int
}

// Parse reads the content of a config file.
func Parse(file string, data []byte) (*Document, error) {
	content, err := text.Decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	root, err := parse(content, filepath.Dir(file), func(line int) string { return fmt.Sprintf("%s:%d", file, line) })
	if syntax, ok := errors.AsType[toml.ParseError](err); ok {
		return nil, fmt.Errorf("%s:%d: %s", file, max(1, syntax.Position.Line), syntax.Message)
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	root.place = file
	return &Document{root: root}, nil
}

// Err returns the first mistake found so far.
func (d *Document) Err() error { return d.err }

func (d *Document) fail(n *node, format string, arguments ...any) {
	if d.err == nil {
		d.err = errors.New(n.say(fmt.Sprintf(format, arguments...)))
	}
}

// Warnings names the keys that every reader ignored.
func (d *Document) Warnings() []string { return d.root.warnings() }

func (n *node) warnings() (warnings []string) {
	if n.idleWhy != "" && !n.effective {
		return []string{n.say("has no effect " + n.idleWhy)}
	}
	for _, c := range n.children {
		warnings = append(warnings, c.warnings()...)
	}
	return warnings
}

type parser struct {
	meta    toml.MetaData
	order   map[string]int // of each key's first mention
	folder  string
	placeOf func(line int) string
}

func parse(content, folder string, placeOf func(line int) string) (*node, error) {
	if err := checkShape(content); err != nil {
		return nil, err
	}
	var whole toml.Primitive
	meta, err := toml.Decode(content, &whole)
	if err != nil {
		return nil, err
	}
	p := parser{meta: meta, order: map[string]int{}, folder: folder, placeOf: placeOf}
	for i, key := range slices.Backward(meta.Keys()) {
		for length := range key {
			p.order[key[:length+1].String()] = i
		}
	}
	return p.build(nil, whole)
}

func (p *parser) build(key toml.Key, primitive toml.Primitive) (*node, error) {
	n := &node{key: key, folder: p.folder}
	var probe lineProbe
	refusal, _ := errors.AsType[toml.ParseError](p.meta.PrimitiveDecode(primitive, &probe))
	n.place = p.placeOf(refusal.Position.Line)
	if _, isTable := probe.value.(map[string]any); !isTable {
		n.value = probe.value
		return n, nil
	}

	var entries map[string]toml.Primitive
	if err := p.meta.PrimitiveDecode(primitive, &entries); err != nil {
		return nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(entries)) {
		child, err := p.build(append(slices.Clone(key), name), entries[name])
		if err != nil {
			return nil, err
		}
		n.children = append(n.children, child)
	}
	slices.SortStableFunc(n.children, func(a, b *node) int { return cmp.Compare(p.order[a.key.String()], p.order[b.key.String()]) })
	if refusal.Position.Line == 0 && len(n.children) > 0 {
		n.place = n.children[0].place // the table is only implied by a dotted key
	}
	return n, nil
}

// lineProbe takes a value and then refuses it, because the TOML decoder tells a
// key's line only in an error.
type lineProbe struct{ value any }

func (p *lineProbe) UnmarshalTOML(value any) error {
	p.value = value
	return errors.ErrUnsupported
}

// Set overrides one key by an assignment such as "model.a.episodes=50". The value
// is TOML, except that a string needs no quotes. Messages give place as its source.
// It adds no table at the top but those that are optional.
func (d *Document) Set(place, assignment string, optional ...string) error {
	key, value, found := strings.Cut(assignment, "=")
	if !found || strings.ContainsAny(assignment, "\r\n") {
		return fmt.Errorf("%s: write key=value, such as model.win_rate.episodes=200", place)
	}
	placeOf := func(int) string { return place }
	change, err := parse(key+"="+value, ".", placeOf)
	if value = strings.TrimSpace(value); err != nil && !strings.ContainsAny(value[:min(1, len(value))], `["'{`) {
		change, err = parse(fmt.Sprintf("%s=%q", key, value), ".", placeOf)
	}
	if syntax, ok := errors.AsType[toml.ParseError](err); ok {
		return fmt.Errorf("%s: %s", place, syntax.Message)
	} else if err != nil {
		return fmt.Errorf("%s: %w", place, err)
	}
	for _, c := range change.children {
		if slices.Contains(optional, c.name()) && d.root.child(c.name()) == nil {
			d.root.children = append(d.root.children, &node{key: c.key, place: place})
		}
	}
	return d.root.merge(change)
}

// sectionDepth is the length of a named section's key, such as model.a.
const sectionDepth = 2

// makeWayFor removes what would hide a section's new value, or clash with it.
func (n *node) makeWayFor(change *node) {
	keys := []string{change.name()}
	if change.name() == sweepKey || change.name() == zipKey {
		keys = change.names()
		for _, key := range keys {
			n.remove(key)
		}
	}
	for _, name := range []string{sweepKey, zipKey} {
		if lists := n.child(name); lists != nil && name != change.name() {
			for _, key := range keys {
				lists.remove(key)
			}
		}
	}
}

func (n *node) merge(change *node) error {
	for _, c := range change.children {
		old := n.child(c.name())
		if len(n.key) == sectionDepth {
			n.makeWayFor(c)
		}
		switch {
		case old != nil && old.isTable() && c.isTable():
			if err := old.merge(c); err != nil {
				return err
			}
		case old != nil:
			*old = *c
		case c.isTable() && len(c.key) <= sectionDepth:
			// Creating the section would turn a misspelt name into one more model.
			return errors.New(c.say("the config has no such section; " + text.Suggest(c.name(), n.names())))
		default:
			n.children = append(n.children, c)
		}
	}
	return nil
}
