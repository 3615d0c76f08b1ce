package findings

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"github.com/evallab/evallab/internal/arena/stats"
)

var numbers = message.NewPrinter(language.English)

// Finding sums a run up from the first two kinds of result that it has.
func (t Tables) Finding() string {
	const maxKinds = 2
	sentences := slices.DeleteFunc([]string{cmp.Or(t.onSweep(), t.onPlay()), t.onScans(), cmp.Or(t.onPairedErrors(), t.onErrors()), t.onMoves(), t.onLadder()}, func(s string) bool { return s == "" })
	if len(sentences) == 0 {
		return "Nothing was compared: the run has no match and no test positions."
	}
	return strings.Join(sentences[:min(maxKinds, len(sentences))], " ")
}

// withInterval writes the bounds in the number's format, and without its unit.
func withInterval(e stats.Estimate, format, unit string) string {
	if !e.HasInterval() {
		return numbers.Sprintf(format, e.Mean) + unit
	}
	return numbers.Sprintf(format+"%s (95%% interval "+format+" to "+format+")", e.Mean, unit, e.Low, e.High)
}

func percent(e stats.Estimate) string {
	// Scores often end in a 5 exactly, which printing alone would round either way.
	halfUp := func(share float64) float64 { return math.Round(float64(1000*share)+1e-6) / 10 }
	return withInterval(stats.Estimate{Mean: halfUp(e.Mean), Low: halfUp(e.Low), High: halfUp(e.High)}, "%.1f", "%")
}

func negated(e stats.Estimate) stats.Estimate {
	return stats.Estimate{Mean: 0 - e.Mean, Low: 0 - e.High, High: 0 - e.Low}
}

func by(column string) func(a, b row) int {
	return func(a, b row) int { return cmp.Compare(a.number(column), b.number(column)) }
}

// onErrors is about the first set of positions. Only the first model has paired gaps to the others.
func (t Tables) onErrors() string {
	rows := having(t.rows("errors"), "mean_error")
	if len(rows) == 0 {
		return ""
	}
	rows = like(rows, rows[0], "positions")
	best := slices.MinFunc(rows, by("mean_error"))
	meanError, gaps := withInterval(best.estimate("mean_error"), "%.4f", ""), like(t.rows("error_gaps"), best, "positions")
	if len(rows) == 1 || len(gaps) == 0 {
		return fmt.Sprintf("On the positions %s, %s has a mean error of %s.", best["positions"], best["model"], meanError)
	}
	nearest := slices.MinFunc(gaps, by("gap"))
	rival, lead := nearest["model"], nearest.estimate("gap")
	if own := like(gaps, best, "model"); len(own) > 0 {
		rival, lead = own[0]["reference"], negated(own[0].estimate("gap"))
	}
	doubt := ""
	if !lead.HasInterval() {
		doubt = ", from one seed and so with no interval"
	} else if lead.Low <= 0 {
		doubt = ", which may be chance"
	}
	return fmt.Sprintf("On the positions %s, %s has the lowest mean error of %d models, %.4f: below that of %s by %s%s.",
		best["positions"], best["model"], len(rows), best.number("mean_error"), rival, withInterval(lead, "%.4f", ""), doubt)
}

func (t Tables) onMoves() string {
	finals := map[string]row{}
	var rows []row
	all := having(like(t.rows("iterations"), row{"figures": "ours"}, "figures"), "without_ties")
	for _, r := range slices.Backward(all) {
		if finals[r["model"]] == nil {
			finals[r["model"]], rows = r, append(rows, r)
		}
	}
	if len(rows) == 0 {
		return ""
	}
	best, among := slices.MaxFunc(rows, by("without_ties")), ""
	if len(rows) > 1 {
		among = fmt.Sprintf(", the most of %d models", len(rows))
	}
	return fmt.Sprintf("The model %s picks %s of held-out moves%s.", best["model"], percent(best.estimate("without_ties")), among)
}

// onLadder is about the first model that taught itself, from its first generation with a finite rating.
func (t Tables) onLadder() string {
	rows := having(append(t.rows("generations"), t.rows("nnue_generations")...), "elo")
	if len(rows) == 0 {
		return ""
	}
	rows = like(rows, rows[0], "model", "seed")
	first, last := rows[0], rows[len(rows)-1]
	if len(rows) == 1 {
		return ""
	}
	return fmt.Sprintf("From generation %s to %s, %s gained %s against its own kind.",
		first["generation"], last["generation"], first["model"], withInterval(negated(first.estimate("elo")), "%.0f", " Elo"))
}

// onScans speaks only where no match does.
func (t Tables) onScans() string {
	verdicts, terms := map[string]int{}, 0
	for name := range t {
		for _, r := range t.rows(name) {
			if strings.HasPrefix(name, "scan-") && r["both_sides"] != "" {
				verdicts[r["verdict"]]++
				terms++
			}
		}
	}
	if terms == 0 || t["matches"] != nil {
		return ""
	}
	return numbers.Sprintf("Of the terms scanned, %d made the model stronger, %d weaker, and %d showed no effect after Holm's correction.",
		verdicts["medicine"], verdicts["poison"], terms-verdicts["medicine"]-verdicts["poison"])
}
