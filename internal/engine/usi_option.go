package engine

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/evallab/evallab/internal/input/text"
)

// Option is one that a USI engine lists. What it does not give is empty.
type Option struct {
	Name    string `json:"name"`
	Type    string `json:"type"`
	Default string `json:"default,omitempty"`
	Min     string `json:"min,omitempty"`
	Max     string `json:"max,omitempty"`
}

// readOption reads a line of the answer to usi.
func readOption(line string) (o Option, found bool) {
	name, rest, found := cutOption(line, "option", "type")
	words := strings.Fields("type " + rest)
	after := func(keyword string) string {
		if i := slices.Index(words, keyword); i >= 0 && i+1 < len(words) {
			return words[i+1]
		}
		return ""
	}
	return Option{name, after("type"), after("default"), after("min"), after("max")}, found
}

// ReadSetOption returns the name and the value in a setoption command.
func ReadSetOption(command string) (name, value string, found bool) {
	return cutOption(command, "setoption", "value")
}

// SetOption returns the command that sets an option.
func SetOption(name, value string) string { return "setoption name " + name + " value " + value }

// cutOption splits "COMMAND name NAME KEYWORD REST". The rest keeps its inner spaces, as a path needs.
func cutOption(line, command, keyword string) (name, rest string, found bool) {
	var words []string
	for rest = strings.TrimSpace(line); rest != ""; {
		word := strings.Fields(rest)[0]
		rest = strings.TrimSpace(rest[len(word):])
		if word == keyword {
			break
		}
		words = append(words, word)
	}
	if len(words) < 3 || words[0] != command || words[1] != "name" {
		return "", "", false
	}
	return strings.Join(words[2:], " "), rest, true
}

// Range returns an option's bounds, which are infinite if it has none.
func (o Option) Range() (lowest, highest float64) {
	bound := func(written string, sign int) float64 {
		if x, err := strconv.ParseFloat(written, 64); err == nil && !math.IsNaN(x) {
			return x
		}
		return math.Inf(sign)
	}
	return bound(o.Min, -1), bound(o.Max, 1)
}

// Options is all that an engine lists.
type Options []Option

// Find ignores case, as the protocol asks. The error follows the engine's name in a message.
func (all Options) Find(name string) (Option, error) {
	var names []string
	for _, o := range all {
		if strings.EqualFold(o.Name, name) {
			return o, nil
		}
		names = append(names, o.Name)
	}
	return Option{}, fmt.Errorf("has no option %s; %s", text.Quote(name), text.Suggest(name, names))
}

// nearest raises a number to the option's minimum.
func (o Option) nearest(wish string) string {
	x, notNumber := strconv.ParseFloat(wish, 64)
	if lowest, _ := o.Range(); notNumber == nil && x < lowest {
		return o.Min
	}
	return wish
}
