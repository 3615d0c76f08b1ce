package findings

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/evallab/evallab/internal/arena/rating"
	"github.com/evallab/evallab/internal/arena/stats"
)

// standing is a row of the matches from one player's view.
type standing struct {
	row
	player, opponent string
	score            stats.Estimate
}

var pairingColumns = []string{"match", "player", "opponent"}

// onPlay is about the first match. Its leader is the player whose worst score is the best,
// which in a round robin is whoever outscored all the others, if anyone did.
func (t Tables) onPlay() string {
	rows := having(t.rows("matches"), "score")
	if len(rows) == 0 {
		return ""
	}
	var worst []standing
	opponents := map[string]int{}
	for _, r := range like(rows, rows[0], "match") {
		score := r.estimate("score")
		reversed := stats.Estimate{Mean: 1 - score.Mean, Low: 1 - score.High, High: 1 - score.Low}
		for _, s := range []standing{{r, r["player"], r["opponent"], score}, {r, r["opponent"], r["player"], reversed}} {
			opponents[s.player]++
			if i := slices.IndexFunc(worst, func(w standing) bool { return w.player == s.player }); i < 0 {
				worst = append(worst, s)
			} else if s.score.Mean < worst[i].score.Mean {
				worst[i] = s
			}
		}
	}
	leader := slices.MaxFunc(worst, func(a, b standing) int { return cmp.Compare(a.score.Mean, b.score.Mean) })
	relation, evidence := t.judge(leader)
	if len(worst) > 2 {
		relation = fmt.Sprintf("did best of %d players, %s %s", len(worst), map[bool]string{true: "and", false: "but"}[relation == "beat" || relation == "played"], relation)
	}
	opponent := leader.opponent
	if opponents[leader.player] > 1 {
		opponent = "its closest opponent, " + opponent
	}
	games := leader.number("wins") + leader.number("draws") + leader.number("losses")
	return numbers.Sprintf("In the match %s, %s %s %s: it scored %s in %.0f games%s, %s.%s",
		leader.row["match"], leader.player, relation, opponent, percent(leader.score), games, t.unplayedIn(leader.row), evidence, t.onDeciding(leader.row))
}

// onDeciding is a sentence to append, on what it would take to decide an unclear pairing.
func (t Tables) onDeciding(pairing row) string {
	tests := having(like(t.rows("strength"), pairing, pairingColumns...), "games_to_decide")
	if len(tests) == 0 {
		return ""
	}
	games, repeats := tests[0].number("games_to_decide"), ""
	for unit := 1.0; games >= 100*unit; unit *= 10 { // to two digits, since the lead is rough
		games = math.Ceil(games/(10*unit)) * 10 * unit
	}
	if n := tests[0].number("repeats_to_decide"); n > 1 {
		repeats = numbers.Sprintf(" over %.0f repeats", n)
	}
	return numbers.Sprintf(" If the lead is as measured, deciding would take about %.0f games%s.", games, repeats)
}

// inElo has the interval, unless an end of it is open.
func inElo(e stats.Estimate) string {
	points := func(x float64) string {
		if x = math.Round(x); x == 0 {
			return "0"
		}
		return numbers.Sprintf("%+.0f", x)
	}
	if width := e.High - e.Low; math.IsNaN(width) || math.IsInf(width, 0) {
		return points(e.Mean) + " Elo"
	}
	return fmt.Sprintf("%s Elo (%s to %s)", points(e.Mean), points(e.Low), points(e.High))
}

// judge words the verdict, which stands between the two names, and what it rests on.
func (t Tables) judge(s standing) (relation, evidence string) {
	if tests := like(t.rows("sprt"), s.row, pairingColumns...); len(tests) > 0 {
		var decisions []string
		for _, test := range tests {
			decisions = append(decisions, test["decision"])
		}
		return "played", fmt.Sprintf("and the sequential test of a lead for %s of %g Elo (H0) against %g (H1) ended %s",
			s.row["player"], tests[0].number("elo0"), tests[0].number("elo1"), strings.Join(decisions, ", "))
	}
	tests := having(like(t.rows("strength"), s.row, pairingColumns...), "holm_p")
	if len(tests) == 0 {
		return "played", "with no test of who is stronger"
	}
	if p := tests[0].number("holm_p"); p < 1e-4 {
		evidence = "with a corrected p-value below 0.0001"
	} else {
		evidence = fmt.Sprintf("with a corrected p-value of %.2g", p)
	}
	equivalent := tests[0]["equivalent"] == "yes"
	if equivalent {
		evidence += fmt.Sprintf(", and is within the margin of %g Elo", tests[0].number("margin"))
	}
	if elo := rating.Elo(s.score); !math.IsInf(elo.Mean, 0) {
		evidence = fmt.Sprintf("or %s, %s", inElo(elo), evidence)
	}
	switch unclear := tests[0]["verdict"] == "unclear"; {
	case unclear && equivalent:
		return "is equivalent to", evidence
	case unclear:
		return "cannot be told apart from", evidence
	case s.score.Mean < 0.5:
		return "lost to", evidence
	default:
		return "beat", evidence
	}
}

// unplayedIn keeps a win by an engine's faults or by the referee's word from passing for one by play.
func (t Tables) unplayedIn(pairing row) string {
	faults, adjudicated := 0.0, 0.0
	for _, r := range like(t.rows("forfeits"), pairing, pairingColumns...) {
		if r["cause"] != "resignation" {
			faults += r.number("games")
		}
	}
	for _, r := range like(t.rows("adjudications"), pairing, pairingColumns...) {
		adjudicated += r.number("wins") + r.number("draws") + r.number("losses")
	}
	var parts []string
	if faults > 0 {
		parts = append(parts, numbers.Sprintf("an engine's fault ended %.0f", faults))
	}
	if adjudicated > 0 {
		parts = append(parts, numbers.Sprintf("the referee adjudicated %.0f", adjudicated))
	}
	if parts == nil {
		return ""
	}
	return ", of which " + strings.Join(parts, " and ")
}
