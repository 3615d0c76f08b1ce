package match

import (
	"cmp"
	"slices"
	"strings"

	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/arena/rating"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/report"
)

// Comparison is the result of a pairing, for the tables and plots that set several side by side.
type Comparison struct {
	Match *Match
	// Setting holds the values of the keys that the match and its players sweep.
	Setting config.Variant
	// Names and Models are the player's and the opponent's. A name in a paired match leaves the setting out. A model may be nil.
	Names  [2]string
	Models [2]*learn.Model

	arena.Standing
	// Size is what was played, and ToDecide what it would take in all, or zero.
	Size, ToDecide     arena.Size
	HolmP, VerdictCell report.Cell
	Verdict            arena.Verdict
	Equivalence        arena.Equivalence
	Decision           rating.Decision
	Margin             float64
}

// Paired reports whether only players of the same setting meet.
func (m *Match) Paired() bool { return m.paired }

// Group names its panel in a plot by setting: its family if the config names one, and else its section.
func (m *Match) Group() string { return strings.TrimPrefix(m.family, m.Kind()+" ") }

// Precision returns its target, or nil.
func (m *Match) Precision() *arena.Precision { return m.precision }

// SweptKeys returns the keys that its pairings' settings have.
func (m *Match) SweptKeys() (keys []string) {
	for _, p := range m.pairings {
		keys = append(keys, p.setting().Keys()...)
	}
	return config.Distinct(keys)
}

// ComparesSweptModels reports whether some pairing has two different models, and a setting besides the match's own.
func (m *Match) ComparesSweptModels() bool {
	return slices.ContainsFunc(m.pairings, func(p *pairing) bool { return p.models()[0] != nil && len(p.setting().Keys()) > len(m.Keys()) })
}

// Sections returns those of its players, each once.
func (m *Match) Sections() (names []string) {
	for _, p := range m.players {
		names = append(names, cmp.Or(m.names[p], p.Section))
	}
	return config.Distinct(names)
}

// models has neither unless the players have two different ones, as they were at the end of training.
func (p *pairing) models() [2]*learn.Model {
	one, other := p.player, p.opponent
	if one.Learned == nil || other.Learned == nil || one.Learned == other.Learned || one.Iteration != nil || other.Iteration != nil {
		return [2]*learn.Model{}
	}
	return [2]*learn.Model{one.Learned, other.Learned}
}

func (p *pairing) setting() config.Variant {
	return p.match.Merged(p.player.Setting()).Merged(p.opponent.Setting())
}

// Comparisons returns the pairings of some matches, in order.
func (r Results) Comparisons(matches ...*Match) (all []Comparison) {
	for _, p := range r.of(matches...) {
		m := p.match
		c := Comparison{
			Match: m, Setting: p.setting(), Names: p.Names, Models: p.models(), Standing: p.standing, Size: p.playedSize(), ToDecide: r.toDecide(p),
			HolmP: p.ifTested(p.holmP), VerdictCell: p.verdictCell(), Verdict: p.verdict(), Equivalence: p.equivalence(), Decision: p.Decision(), Margin: m.margin,
		}
		for i, who := range []*Player{p.player, p.opponent} {
			if m.paired {
				c.Names[i] = cmp.Or(m.names[who], who.Without(c.Setting.Keys()...).String())
			}
		}
		all = append(all, c)
	}
	return all
}
