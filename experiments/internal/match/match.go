// Package match is the sections that play games: [player], [match] and [scan].
package match

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/evallab/evallab/experiments/internal/data"
	"github.com/evallab/evallab/experiments/internal/data/openings"
	"github.com/evallab/evallab/experiments/internal/learn"
	"github.com/evallab/evallab/experiments/internal/match/player"
	"github.com/evallab/evallab/experiments/internal/match/series"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/experiments/internal/work/play"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/arena/rating"
	"github.com/evallab/evallab/internal/input/config"
)

// Scope is what those sections can name.
type Scope struct {
	Data    *data.Scope
	Models  []*learn.Model
	Players []*Player
	Repeats int
	// pairings counts those of all matches and scans.
	pairings int
}

// Player takes part in matches.
type Player = player.Player

// PlayerKeys lists the keys of [ReadPlayer].
var PlayerKeys = player.Keys

// ReadPlayer reads a section.
func ReadPlayer(v config.Variant, t *config.Table, s *Scope) *Player {
	return player.Read(v, t, s.Data.Scope, s.Models)
}

const maxPairings = 100_000

// Match is a [match.NAME] section, or the games of a [scan.NAME] section.
type Match struct {
	config.Variant
	// players is everyone who takes part, each once.
	players      []*Player
	pairings     []*pairing
	gauntlet     bool
	games        int
	openings     openings.Openings
	adjudication arena.Adjudication
	test         *rating.SPRT     // nil unless pairings may stop early
	precision    *arena.Precision // nil unless they go on until they are precise enough
	// margin is the lead in Elo within which players are equivalent, or 0.
	margin float64
	// paired lets only players of the same setting meet.
	paired bool
	// names holds what comparisons call some players.
	names map[*Player]string
	// family names the pairings whose p-values are corrected together.
	family string
	anchor *Player // nil to choose one from the results

	title, source            string
	bySide, showTime, isScan bool
	// line orders the tables of matches and scans.
	line int
}

// pairing is two players of a match. Results take the view of the first.
type pairing struct {
	match            *Match
	player, opponent *Player
	published        *publishedResult // nil if there is none
}

func (p *pairing) repeatable() bool { return p.player.Repeatable() && p.opponent.Repeatable() }

// conditionKeys are those that matches and scans share.
var conditionKeys = slices.Concat([]string{"games", "family", "title", "published", "source"}, openings.Keys, player.SharedKeys, play.AdjudicationKeys)

// MatchKeys lists the keys of [ReadMatch].
var MatchKeys = append([]string{"players", "opponents", "paired", "names", "sprt", "precision", "margin", "anchor", "by_side", "show_time"}, conditionKeys...)

func readConditions(v config.Variant, t *config.Table, s *Scope, isScan bool) *Match {
	m := &Match{
		Variant:  v,
		games:    config.Get(t, "games", section.MatchGames(2), 100),
		openings: openings.Read(t, s.Data),
		isScan:   isScan,
		title:    config.Get(t, "title", config.String, ""),
		source:   section.ReadSource(t),
		line:     t.Line(),
	}
	m.adjudication = play.ReadAdjudication(t, m.openings.Plies+m.openings.RandomPlies)
	m.family = config.Get(t, "family", config.Where(config.String, config.CheckName), m.Kind()+" "+v.Section)
	if m.title != "" && v.String() != v.Section {
		m.title += ": " + v.String()
	}
	return m
}

// ReadMatch reads a section.
func ReadMatch(v config.Variant, t *config.Table, s *Scope) *Match {
	m := readConditions(v, t, s, false)
	m.bySide, m.paired, m.gauntlet = config.Get(t, "by_side", config.Bool, false), config.Get(t, "paired", config.Bool, false), t.Has("opponents")
	m.test, m.precision = series.ReadSPRT(t), series.ReadPrecision(t, arena.Size{Repeats: s.Repeats, Games: m.games})
	if m.margin = config.Get(t, "margin", config.Between(0.1, 1000), 0); m.test != nil {
		m.margin = 0
		t.Ignore("with an sprt, whose early stop allows no other test", "margin")
	}

	// Each match has its own copies, which take its settings.
	var candidates []*Player
	for _, defined := range s.Players {
		candidates = append(candidates, new(*defined))
	}
	for _, model := range s.Models {
		candidates = append(candidates, player.OfModel(model, t.Has("depth")))
	}
	t.Require("players")
	players := config.SelectAll(t, "players", "player or model", candidates)
	opponents := players
	if m.gauntlet {
		opponents = config.SelectAll(t, "opponents", "player or model", candidates)
	}
	m.pair(t, s, players, opponents)
	if len(m.pairings) == 0 && (!m.paired || len(m.players) < 2) {
		t.Fail("players", "a match needs at least two players")
	}
	m.checkPaired(t)
	m.readNames(t)
	m.anchor = config.SelectOne(t, "anchor", "player of this match", m.players)
	if len(m.players) < 3 {
		t.Ignore("with two players", "anchor")
	} else if m.paired {
		t.Ignore("in a paired match, which has no cross table", "anchor")
	}
	for _, side := range [][]*Player{opponents, players} {
		if m.anchor == nil && len(side) == 1 {
			m.anchor = side[0]
		}
	}
	m.shareSettings(t, s, "players")
	if i := slices.IndexFunc(m.players, func(p *Player) bool { return p.Kind == play.GTP }); i >= 0 {
		m.openings.CheckForGTP(t, s.Data.Game, m.players[i])
	}
	if m.showTime = config.Get(t, "show_time", config.Bool, false); !slices.ContainsFunc(m.players, func(p *Player) bool { return p.Timed() }) {
		t.Ignore("unless a player has a movetime or a clock", "show_time")
	}
	m.readPublished(t)
	return m
}

// pair lets each player meet each opponent once, but never itself.
func (m *Match) pair(t *config.Table, s *Scope, players, opponents []*Player) {
	met := map[[2]*Player]bool{}
	for _, one := range players {
		for _, other := range opponents {
			if one != other && !met[[2]*Player{other, one}] && (!m.paired || one.Setting().Agrees(other.Setting())) {
				met[[2]*Player{one, other}] = true
				m.pairings = append(m.pairings, &pairing{match: m, player: one, opponent: other})
			}
		}
		if s.pairings+len(m.pairings) > maxPairings {
			t.Fail("", "the config has more than the limit of %d pairings", maxPairings)
			break
		}
	}
	s.pairings += len(m.pairings)
	m.players = config.Distinct(slices.Concat(players, opponents))
}

// checkPaired refuses a player that meets nobody, which would drop out of the results unseen.
func (m *Match) checkPaired(t *config.Table) {
	met := map[*Player]bool{}
	for _, p := range m.pairings {
		met[p.player], met[p.opponent] = true, true
	}
	if i := slices.IndexFunc(m.players, func(p *Player) bool { return !met[p] }); i >= 0 && m.paired {
		t.Fail("paired", "%s has no opponent with the same values of the swept keys", m.players[i])
	}
}

func (m *Match) readNames(t *config.Table) {
	selectors := slices.Concat(config.Get(t, "players", config.Set(config.String), nil), config.Get(t, "opponents", config.Set(config.String), nil))
	names := config.Get(t, "names", config.Set(config.String), nil)
	switch {
	case !m.paired:
		t.Ignore("unless the match is paired", "names")
	case t.Has("names") && len(names) != len(selectors):
		t.Fail("names", "must have one for each entry of players and opponents: %d, not %d", len(selectors), len(names))
	case t.Has("names"):
		m.names = map[*Player]string{}
		for _, p := range m.players {
			m.names[p] = names[slices.IndexFunc(selectors, p.Matches)]
		}
	}
}

// shareSettings also warns of the players whose games the rules on scores cannot end.
func (m *Match) shareSettings(t *config.Table, s *Scope, key string) {
	player.ShareSettings(t, s.Data.Scope, key, m.players)
	var silent []string
	for _, p := range m.players {
		if m.adjudication.UsesScores() && !p.Scores() {
			silent = append(silent, p.String())
		}
	}
	s.Data.WarnOfSome(m.label()+": resign and draw need scores, and there are none from ", silent)
}

// Kind returns that of its section.
func (m *Match) Kind() string {
	if m.isScan {
		return "scan"
	}
	return "match"
}

func (m *Match) label() string { return m.Kind() + " " + m.String() }

func (m *Match) heading() string { return cmp.Or(m.title, m.label()) }

// Describe has a line for the match, and one for each player.
func (m *Match) Describe() (string, section.Cost) {
	games := section.Count(m.games, "game")
	if m.test != nil {
		games = fmt.Sprintf("up to %s, by an SPRT of %v against %v Elo", games, m.test.Elo0, m.test.Elo1)
	} else if p := m.precision; p != nil {
		games += section.Sprintf(" and then more, until it is within %v Elo either way or has %s in %s", p.Elo, section.Count(p.MaxGames, "game"), section.Count(p.MaxRepeats, "repeat"))
	}
	lines := []string{fmt.Sprintf("%s of %s, after %s", section.Count(len(m.pairings), "pairing"), games, m.openings.Describe())}
	if rules := play.DescribeAdjudication(m.adjudication); rules != "" {
		lines[0] += "; " + rules
	}
	for _, p := range m.players {
		if !m.isScan || p.Term.Weight == 0 {
			lines = append(lines, fmt.Sprintf("  %s: %s", p, p.Describe()))
		}
	}
	return strings.Join(lines, "\n"), section.Cost{Games: len(m.pairings) * m.games}
}

// describePlayers names together those that play alike.
func (m *Match) describePlayers() string {
	if base := m.players[len(m.players)-1]; m.isScan {
		return fmt.Sprintf("the player is %s with a plane's weight added while it chooses the moves in a range, the opponent is %[1]s as it is, and both are %s", base, base.Describe())
	}
	var ways, sentences []string
	names := map[string][]string{}
	for _, p := range m.players {
		ways = append(ways, p.Describe())
		names[p.Describe()] = append(names[p.Describe()], p.String())
	}
	if len(names) == 1 && len(m.players) > 2 {
		return "all players are " + ways[0]
	}
	for _, way := range config.Distinct(ways) {
		if len(names[way]) == 1 {
			sentences = append(sentences, names[way][0]+" is "+way)
		} else {
			sentences = append(sentences, section.List(names[way])+" are "+way)
		}
	}
	return strings.Join(sentences, "; ")
}
