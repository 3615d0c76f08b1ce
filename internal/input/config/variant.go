package config

import (
	"crypto/sha256"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Variant names a section with one choice for each of its swept keys.
type Variant struct {
	Section string
	choices []choice
}

type choice struct{ key, value string }

// String returns a name such as "paper(epsilon=0.1, rollouts=100)", or just the
// section's if nothing is swept.
func (v Variant) String() string {
	if len(v.choices) == 0 {
		return v.Section
	}
	return v.Section + "(" + v.Choices() + ")"
}

// Choices returns what stands in the name's brackets.
func (v Variant) Choices() string {
	parts := make([]string, len(v.choices))
	for i, c := range v.choices {
		parts[i] = c.key + "=" + c.value
	}
	return strings.Join(parts, ", ")
}

// Choice returns the value of a swept key as the name has it, or "" if it is not swept.
func (v Variant) Choice(key string) string {
	if i := slices.IndexFunc(v.choices, func(c choice) bool { return c.key == key }); i >= 0 {
		return v.choices[i].value
	}
	return ""
}

// Keys returns those that are swept.
func (v Variant) Keys() (keys []string) {
	for _, c := range v.choices {
		keys = append(keys, c.key)
	}
	return keys
}

// Agrees reports whether the keys that both sweep have the same values.
func (v Variant) Agrees(other Variant) bool {
	return !slices.ContainsFunc(v.choices, func(c choice) bool {
		return slices.Contains(other.Keys(), c.key) && !sameValue(c.value, other.Choice(c.key))
	})
}

// Merged returns the name with another's choices added, for the keys that it does not sweep.
func (v Variant) Merged(other Variant) Variant {
	v.choices = slices.Concat(v.choices, other.Without(v.Keys()...).choices)
	return v
}

// Without returns the name with some keys left out.
func (v Variant) Without(keys ...string) Variant {
	v.choices = slices.DeleteFunc(slices.Clone(v.choices), func(c choice) bool { return slices.Contains(keys, c.key) })
	return v
}

var unsafeInFileName = regexp.MustCompile(`[^A-Za-z0-9_.+-]+`)

// FileName returns a form of the name that is safe as a file's, such as
// "paper-epsilon-0.1-rollouts-100".
func (v Variant) FileName() string {
	name := v.Section
	for _, c := range v.choices {
		name += "-" + c.key + "-" + unsafeInFileName.ReplaceAllString(c.value, "_")
	}
	const longest = 100
	if len(name) > longest {
		hash := sha256.Sum256([]byte(v.String()))
		name = fmt.Sprintf("%s-%x", name[:longest-9], hash[:4])
	}
	return name
}

// Matches reports whether a selector picks v. A selector is a section's name,
// followed by any of its choices in brackets.
func (v Variant) Matches(selector string) bool {
	section, rest, narrowed := strings.Cut(selector, "(")
	if strings.TrimSpace(section) != v.Section {
		return false
	}
	list, closed := strings.CutSuffix(strings.TrimSpace(rest), ")")
	if !narrowed || !closed {
		return !narrowed
	}
	for _, part := range splitOutsideBrackets(list) {
		key, value, _ := strings.Cut(part, "=")
		key, value = strings.TrimSpace(key), strings.TrimSpace(value)
		if !slices.ContainsFunc(v.choices, func(c choice) bool { return c.key == key && sameValue(c.value, value) }) {
			return false
		}
	}
	return true
}

func splitOutsideBrackets(list string) (parts []string) {
	depth, start := 0, 0
	for i, c := range list {
		switch {
		case c == '(':
			depth++
		case c == ')':
			depth--
		case c == ',' && depth == 0:
			parts, start = append(parts, list[start:i]), i+1
		}
	}
	return append(parts, list[start:])
}

func sameValue(a, b string) bool {
	x, errA := strconv.ParseFloat(a, 64)
	y, errB := strconv.ParseFloat(b, 64)
	return a == b || errA == nil && errB == nil && x == y
}

// spell writes a swept value as it stands in a variant's name.
func spell(value any) string {
	items, isList := value.([]any)
	if !isList {
		return fmt.Sprint(value)
	}
	if len(items) == 0 {
		return "none"
	}
	words := make([]string, len(items))
	for i, item := range items {
		words[i] = spell(item)
	}
	return strings.Join(words, "+")
}
