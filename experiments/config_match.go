package experiments

import (
	"errors"
	"slices"

	"github.com/evallab/evallab/internal/arena/rating"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/search"
)

// match is a [match.NAME] section, or the games of a [scan.NAME] section.
type match struct {
	section
	// players is everyone who takes part, each once.
	players  []*player
	pairings []*pairing
	gauntlet bool
	games    int
	openings openings
	test     *rating.SPRT // nil unless pairings may stop early
	// family names the pairings whose p-values are corrected together.
	family string
	anchor *player // nil to choose one from the results

	title, source string
	bySide        bool
	isScan        bool
	// line orders the tables of matches and scans.
	line int
}

// pairing is two players of a match. Results take the view of the first.
type pairing struct {
	match            *match
	player, opponent *player
	published        *publishedResult // nil if there is none
}

func (p *pairing) repeatable() bool { return p.player.repeatable() && p.opponent.repeatable() }

var (
	// conditionKeys are those that matches and scans share.
	conditionKeys = slices.Concat([]string{"games", "solve_empties", "family", "title", "published", "source"}, openingKeys, limitKeys, chanceKeys)
	matchKeys     = append([]string{"players", "opponents", "sprt", "anchor", "by_side"}, conditionKeys...)
	sprtKeys      = []string{"elo0", "elo1", "alpha", "beta"}
)

func (p *Plan) readConditions(v config.Variant, t *config.Table, isScan bool) *match {
	m := &match{
		section:  section{v},
		games:    config.Get(t, "games", config.Where(config.Int(2, maxGames), even), 100),
		openings: p.readOpenings(t),
		isScan:   isScan,
		title:    config.Get(t, "title", config.String, ""),
		source:   readSource(t),
		line:     t.Line(),
	}
	m.family = config.Get(t, "family", config.Where(config.String, config.CheckName), m.label())
	if m.title != "" && v.String() != v.Section {
		m.title += ": " + v.String()
	}
	return m
}

func (p *Plan) readMatch(v config.Variant, t *config.Table) {
	m := p.readConditions(v, t, false)
	m.test, m.bySide, m.gauntlet = readSPRT(t), config.Get(t, "by_side", config.Bool, false), t.Has("opponents")

	// Each match has its own copies, which take its settings.
	var candidates []*player
	for _, defined := range p.players {
		candidates = append(candidates, new(*defined))
	}
	for _, model := range p.models {
		entrant := &player{section: model.section, kind: alphaBetaPlayer, model: model}
		// A depth is alpha-beta's limit alone.
		if own := model.search(); own != nil && !t.Has("depth") {
			entrant.searchBy(*own)
		}
		candidates = append(candidates, entrant)
	}
	t.Require("players")
	players := selectAll(t, "players", "player or model", candidates)
	opponents := players
	if m.gauntlet {
		opponents = selectAll(t, "opponents", "player or model", candidates)
	}
	if p.pair(m, t, players, opponents); len(m.pairings) == 0 {
		t.Fail("players", "a match needs at least two players")
	}
	if m.anchor = selectOne(t, "anchor", "player of this match", m.players); len(m.players) < 3 {
		t.Ignore("with two players", "anchor")
	}
	for _, side := range [][]*player{opponents, players} {
		if m.anchor == nil && len(side) == 1 {
			m.anchor = side[0]
		}
	}
	p.equip(m, t, "players")
	m.openings.checkFor(t, p.game, m.players)
	m.readPublished(t)
	p.matches = append(p.matches, m)
}

// pair lets each player meet each opponent once, but never itself.
func (p *Plan) pair(m *match, t *config.Table, players, opponents []*player) {
	met := map[[2]*player]bool{}
	for _, one := range players {
		if p.pairings > maxPairings {
			break
		}
		for _, other := range opponents {
			if one != other && !met[[2]*player{other, one}] {
				met[[2]*player{one, other}], p.pairings = true, p.pairings+1
				m.pairings = append(m.pairings, &pairing{match: m, player: one, opponent: other})
			}
		}
	}
	if p.pairings > maxPairings {
		t.Fail("", "the config has more than the limit of %d pairings", maxPairings)
	}
	for _, entrant := range slices.Concat(players, opponents) {
		if !slices.Contains(m.players, entrant) {
			m.players = append(m.players, entrant)
		}
	}
}

// equip gives each player that searches the match's settings, where it has none of its own.
func (p *Plan) equip(m *match, t *config.Table, key string) {
	limits, chance, solveEmpties := readLimits(t), readChance(t), p.readEmpties(t, "solve_empties")
	var limitsUsed, chanceUsed, solverUsed bool
	for _, entrant := range m.players {
		if !entrant.searches() {
			continue
		}
		given, keys := limits, "depth, nodes or movetime"
		if entrant.kind == puctPlayer {
			given.Depth, keys = 0, "nodes or movetime"
		} else {
			chanceUsed = inherit(&entrant.chance, chance) || chanceUsed
		}
		if limitsUsed = inherit(&entrant.limits, given) || limitsUsed; entrant.limits == (search.Limits{}) {
			t.Fail(key, "%s searches and has no limit: set %s", entrant, keys)
		}
		solverUsed = inherit(&entrant.solveEmpties, solveEmpties) || solverUsed
	}
	const why = "because no player here searches without a setting of its own"
	if !limitsUsed {
		t.Ignore("because no player here searches without a limit of its own", limitKeys...)
	}
	if !chanceUsed {
		t.Ignore(why, chanceKeys...)
	}
	if !solverUsed {
		t.Ignore(why, "solve_empties")
	}
}

// inherit replaces a zero value, and reports whether it did.
func inherit[T comparable](own *T, shared T) bool {
	var unset T
	if *own != unset {
		return false
	}
	*own = shared
	return true
}

func readSPRT(t *config.Table) *rating.SPRT {
	if !t.Has("sprt") {
		return nil
	}
	inner, elo, chance := t.Inner("sprt", sprtKeys), config.Between(-1000, 1000), config.Between(1e-9, 0.4)
	inner.Require("elo1")
	test := &rating.SPRT{
		Elo0: config.Get(inner, "elo0", elo, 0), Elo1: config.Get(inner, "elo1", elo, 0),
		Alpha: config.Get(inner, "alpha", chance, 0.05), Beta: config.Get(inner, "beta", chance, 0.05),
	}
	if test.Elo1 <= test.Elo0 {
		inner.Fail("elo1", "must be above elo0, %v", test.Elo0)
	}
	return test
}

func even(games int) error {
	if games%2 != 0 {
		return errors.New("must be even, because each opening is played from both sides")
	}
	return nil
}
