package config

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/evallab/evallab/internal/input/text"
)

// Table reads the keys of one table.
type Table struct {
	document *Document
	node     *node
	ignored  map[string]string
	resolved map[string]any
}

func (d *Document) table(n *node) *Table {
	return &Table{document: d, node: n, ignored: map[string]string{}, resolved: map[string]any{}}
}

// Root returns the top-level table, which may hold only the given keys.
func (d *Document) Root(known []string) *Table {
	d.refuseUnknown(d.root, known)
	return d.table(d.root)
}

func (d *Document) refuseUnknown(table *node, known []string) {
	for _, c := range table.children {
		if slices.Contains(known, c.name()) {
			continue
		}
		if nearest, near := text.Nearest(c.name(), known); near {
			d.fail(c, "unknown key; did you mean %q?", nearest)
		} else {
			d.fail(c, "unknown key; the nearest is %q, and the keys here are %s", nearest, strings.Join(known, ", "))
		}
	}
}

func (d *Document) needTable(n *node) bool {
	if !n.isTable() {
		d.fail(n, "must be a table, not %s", describe(n.value))
	}
	return n.isTable()
}

// Line returns where the table starts in its file, or 0 if that is not known.
func (t *Table) Line() int {
	line, _ := strconv.Atoi(t.node.place[strings.LastIndex(t.node.place, ":")+1:])
	return line
}

// Has reports whether a key is set.
func (t *Table) Has(key string) bool { return t.node.child(key) != nil }

// HasEmptyList reports whether a key is set to [], as a sweep may set it to try none.
func (t *Table) HasEmptyList(key string) bool {
	if !t.Has(key) {
		return false
	}
	list, isList := t.node.child(key).value.([]any)
	return isList && len(list) == 0
}

// Require reports a missing key as a mistake.
func (t *Table) Require(key string) {
	if !t.Has(key) {
		t.Fail("", "the key %q is missing", key)
	}
}

// Fail reports a mistake at a key, or at the table if the key is not set.
func (t *Table) Fail(key, format string, arguments ...any) {
	n := t.node.child(key)
	if n == nil {
		n = t.node
	}
	t.document.fail(n, format, arguments...)
}

// Ignore records that keys have no effect here, for a reason such as "on a random
// player". A key draws a warning unless some other reader obeys it.
func (t *Table) Ignore(why string, keys ...string) {
	for _, key := range keys {
		t.ignored[key] = why
	}
}

// Only is [Table.Ignore] for all but some keys, among those that are set or were read so far.
func (t *Table) Only(why string, used ...string) {
	t.Ignore(why, Filter(slices.AppendSeq(t.node.names(), maps.Keys(t.resolved)), func(key string) bool { return !slices.Contains(used, key) })...)
}

// Resolved returns the values that were read and not ignored, defaults included.
func (t *Table) Resolved() map[string]any {
	resolved := map[string]any{}
	for key, value := range t.resolved {
		if t.ignored[key] == "" {
			resolved[key] = value
		}
	}
	return resolved
}

// Entries reads a key that holds named tables, each with only the known keys.
func (t *Table) Entries(key string, known []string, read func(name string, entry *Table)) {
	n := t.node.child(key)
	if n == nil || !t.document.needTable(n) {
		return
	}
	entries := map[string]map[string]any{}
	for _, c := range n.children {
		if t.document.needTable(c) {
			t.document.refuseUnknown(c, known)
			entry := t.document.table(c)
			read(c.name(), entry)
			entries[c.name()] = entry.Resolved()
		}
	}
	t.resolved[key] = entries
}

// Inner returns the table under a key that is set. It may hold only the known keys.
func (t *Table) Inner(key string, known []string) *Table {
	n := t.node.child(key)
	if entries, swept := n.value.(map[string]any); swept {
		n = &node{key: n.key, place: n.place}
		for _, name := range slices.Sorted(maps.Keys(entries)) {
			n.children = append(n.children, &node{key: append(slices.Clone(n.key), name), place: n.place, value: entries[name]})
		}
	}
	t.document.needTable(n)
	t.document.refuseUnknown(n, known)
	inner := t.document.table(n)
	t.resolved[key] = inner.resolved
	return inner
}

// KeysOf returns those of the table under a key, and nil if it holds anything else.
func (t *Table) KeysOf(key string) []string {
	n := t.node.child(key)
	if n == nil {
		return nil
	}
	if entries, swept := n.value.(map[string]any); swept {
		return slices.Sorted(maps.Keys(entries))
	}
	return n.names()
}

// AnySectionHas reports whether some section of a kind, read yet or not, sets or sweeps one of some keys.
func (t *Table) AnySectionHas(kind string, keys ...string) bool {
	has := func(n *node) bool {
		return n != nil && slices.ContainsFunc(keys, func(key string) bool { return n.child(key) != nil })
	}
	group := t.document.root.child(kind)
	return group != nil && slices.ContainsFunc(group.children, func(section *node) bool {
		return has(section) || has(section.child(sweepKey)) || has(section.child(zipKey))
	})
}

// describe names a value for a message.
func describe(value any) string {
	switch v := value.(type) {
	case nil, map[string]any:
		return "a table"
	case string:
		return "the string " + text.Quote(v)
	case []any:
		return "a list"
	case []map[string]any:
		return "a list of tables"
	case float64:
		return fmt.Sprint("the decimal ", v)
	case int64, bool:
		return fmt.Sprint(v)
	default:
		return "a date or time"
	}
}
