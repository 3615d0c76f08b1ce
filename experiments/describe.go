package experiments

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
	"gonum.org/v1/gonum/stat"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/selfplay"
)

var numbers = message.NewPrinter(language.English)

// count writes a number with its noun, such as "1,000 episodes".
func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	} else if strings.HasSuffix(noun, "ss") {
		noun += "e"
	}
	return numbers.Sprintf("%d %ss", n, noun)
}

// roughly writes an amount to two significant digits.
func roughly(amount float64) string {
	unit := math.Pow(10, math.Floor(math.Log10(max(10, amount)))-1)
	return numbers.Sprintf("%.0f", math.Round(amount/unit)*unit)
}

// Describe lists the plan's steps with their amounts of work.
func (p *Plan) Describe() string {
	var out strings.Builder
	line := func(format string, arguments ...any) { fmt.Fprintf(&out, format+"\n", arguments...) }
	line("%s: %s, %s", p.name, p.game.Name(), p.describeSeeds())

	length := stat.Mean(p.sampleLengths, nil)
	episodes, positions, games, rollouts := 0, 0, 0, 0.0
	for _, set := range p.records {
		line("records %s: %s", set, set.describe())
	}
	for _, m := range p.models {
		line("model %s: %s", m, m.describe())
		switch {
		case m.online():
			episodes += m.episodes
			rollouts += float64(m.episodes) * length * float64(m.rolloutsPerLabel())
		case m.climb != nil:
			episodes += m.climb.generations * m.climb.games
			games += m.climb.generations*m.climb.gateGames + m.climb.allRatingGames()
		case m.tuning != nil:
			games += m.tuning.Iterations * m.tuning.games
		case m.batch != nil:
			rollouts += m.batch.labelling.rolloutsAPly() * length
		}
	}
	for _, e := range p.exports {
		line("export %s: %s", e, e.labelling.describe())
		rollouts += e.labelling.rolloutsAPly() * length / float64(p.repeats)
	}
	for _, s := range p.sets {
		line("positions %s: %s", s, s.describe())
		size := float64(s.games)
		if s.records != nil {
			size = min(size, float64(s.records.size())*s.records.share(s.part))
		}
		if s.empties == 0 {
			size *= max(0, min(float64(s.lastPly+1), length)-float64(s.firstPly))
		}
		positions, rollouts = positions+int(size), rollouts+size*float64(s.rollouts)
	}
	for _, m := range slices.Concat(p.matches, p.scans) {
		line("%s: %s", m.label(), m.describe())
		for _, player := range m.players {
			if !m.isScan || player.term.weight == 0 {
				line("  %s: %s", player, player.describe())
			}
		}
		games += len(m.pairings) * m.games
	}
	line("in all: %s, about %s, about %s rollouts for labels, %s, %s",
		count(p.repeats*episodes, "episode"), count(p.repeats*positions, "test position"),
		roughly(float64(p.repeats)*rollouts), count(p.repeats*games, "match game"), count(len(p.plots), "plot"))
	return out.String()
}

func (p *Plan) describeSeeds() string {
	if p.repeats == 1 {
		return fmt.Sprint("seed ", p.seed)
	}
	return fmt.Sprintf("%d repeats with seeds %d to %d", p.repeats, p.seed, p.seedOf(p.repeats-1))
}

func (m *model) describe() string {
	features := fmt.Sprintf("%s of %s", count(m.features.Size(), "weight"), m.features.Spec().Name)
	if m.hidden() > 0 {
		features = fmt.Sprintf("%s over %s of %s", count(m.hidden(), "hidden unit"), count(eval.StageSize(m.features), "feature"), m.features.Spec().Name)
	}
	if n := m.network; n != nil {
		layers := strings.ReplaceAll(strings.Trim(fmt.Sprint(n.Layers), "[]"), " ", ", ")
		features = fmt.Sprintf("a network of %s units over %s of %s", layers, count(eval.StageSize(m.features), "feature"), m.features.Spec().Name)
		if n.Policy {
			features += ", with a policy"
		}
	}
	if m.climb != nil {
		return features + ", " + m.climb.describe()
	}
	if m.loaded != nil {
		return fmt.Sprintf("%s, for %s, %s", features, m.loaded.Target, m.origin)
	}
	if m.tuning != nil {
		return features + ", " + m.tuning.describe()
	}
	if m.comparison != nil {
		return features + ", by comparing siblings: " + m.comparison.describe()
	}
	if m.batch != nil {
		return fmt.Sprintf("%s, %s on %s, %s", features, m.learner, m.batch.labelling.describe(), m.batch.describe())
	}
	label := string(m.settings.Label)
	if m.settings.NeedsRollouts() {
		label += " by " + count(m.settings.Rollouts, "rollout")
	}
	if m.settings.LastPly > 0 {
		label += fmt.Sprint(" up to ply ", m.settings.LastPly)
	}
	return fmt.Sprintf("%s, %s on %s, %s at epsilon %v", features, m.learner, label, count(m.episodes, "episode"), m.settings.Epsilon)
}

func (s *positionSet) describe() string {
	if s.records != nil {
		return s.describeGames()
	}
	return fmt.Sprintf("plies %d to %d of %s, %s each", s.firstPly, s.lastPly, s.describeGames(), count(s.rollouts, "rollout"))
}

func (s *positionSet) describeGames() string {
	if s.records != nil {
		where := fmt.Sprintf("plies %d to %d", s.firstPly, s.lastPly)
		if s.empties > 0 {
			where = fmt.Sprint(s.empties, " empties")
		}
		label := map[testLabel]string{rolloutsTest: count(s.rollouts, "rollout"), exactTest: "the solver", resultTest: "the records"}[s.label]
		return fmt.Sprintf("%s of up to %s of %s, labelled by %s", where, count(s.games, string(s.part)+" game"), s.records, label)
	}
	if s.model == nil {
		return count(s.games, "random game")
	}
	return fmt.Sprintf("%s by %s at epsilon %v", count(s.games, "game"), s.model, s.epsilon)
}

// sampleLengths returns the number of plies in some random games.
func sampleLengths(g game.Game) []float64 {
	lengths := make([]float64, 50)
	for i := range lengths {
		lengths[i] = float64(len(selfplay.Opening(g, maxPly, stream.New(0, "sample length", i)).Moves))
	}
	return lengths
}
