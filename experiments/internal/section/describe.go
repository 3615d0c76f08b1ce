package section

import (
	"fmt"
	"strings"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
)

// Cost is about how much work one repeat of a section takes.
type Cost struct {
	Episodes, Positions, Games int
	Rollouts                   float64
	// RolloutsOf, unless empty, is equal for sections that share their rollouts.
	RolloutsOf string
	// Work is what a learner reports to its progress meter in all, in a unit of its own.
	Work float64
}

// Describe says which seeds are used.
func (s Seeds) Describe() string {
	if s.Repeats == 1 {
		return fmt.Sprint("seed ", s.First)
	}
	return fmt.Sprintf("%d repeats with seeds %d to %d", s.Repeats, s.First, s.Seed(s.Repeats-1))
}

var english = message.NewPrinter(language.English)

// Sprintf is fmt's, with commas between thousands.
func Sprintf(format string, arguments ...any) string { return english.Sprintf(format, arguments...) }

// Count writes a number with its noun, such as "1,000 episodes".
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	} else if strings.HasSuffix(noun, "ss") {
		noun += "e"
	}
	return Sprintf("%d %ss", n, noun)
}

// Plies writes a number of plies.
func Plies(n int) string {
	if n == 1 {
		return "1 ply"
	}
	return fmt.Sprint(n, " plies")
}

// Phrases is a description that is put together from parts.
type Phrases []string

// AddIf adds a part that applies.
func (p *Phrases) AddIf(applies bool, format string, arguments ...any) {
	if applies {
		*p = append(*p, fmt.Sprintf(format, arguments...))
	}
}

// String puts commas between the parts.
func (p Phrases) String() string { return strings.Join(p, ", ") }

// List joins one or more words with commas and a last "and".
func List(words []string) string {
	if last := len(words) - 1; last > 0 {
		return strings.Join(words[:last], ", ") + " and " + words[last]
	}
	return words[0]
}
