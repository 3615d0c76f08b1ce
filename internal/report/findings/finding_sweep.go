package findings

import (
	"fmt"
	"slices"
	"strings"
)

// firstPair returns the paired comparisons of the two that are named first, if the first match is paired and they meet more than once.
func (t Tables) firstPair() []row {
	rows, matches := t.rows("comparisons"), t.rows("matches")
	if len(rows) == 0 || len(matches) == 0 {
		return nil
	}
	section, _, _ := strings.Cut(matches[0]["match"], "(")
	if rows = like(rows, rows[0], "player", "opponent"); len(rows) < 2 || rows[0]["match"] != section {
		return nil
	}
	return rows
}

func (t Tables) onSweep() string {
	rows := t.firstPair()
	if rows == nil {
		return ""
	}
	counts := map[string]int{}
	for _, r := range rows {
		switch {
		case r["verdict"] == "stronger" || r["verdict"] == "weaker":
			counts[r["verdict"]]++
		case r["equivalent"] == "yes":
			counts["equivalent"]++
		default:
			counts["undecided"]++
		}
	}
	var parts []string
	for _, finding := range []string{"stronger", "weaker", "equivalent", "undecided"} {
		if counts[finding] > 0 {
			parts = append(parts, fmt.Sprintf("%s in %d", finding, counts[finding]))
		}
	}
	sentence := fmt.Sprintf("Against %s in %d comparisons, %s is %s.", rows[0]["opponent"], len(rows), rows[0]["player"], list(parts))
	if rows = having(rows, "elo"); len(rows) < 2 {
		return sentence
	}
	at := func(r row) string { return inElo(r.estimate("elo")) + " at " + r["setting"] }
	return fmt.Sprintf("%s Its lead runs from %s to %s.", sentence, at(slices.MinFunc(rows, by("elo"))), at(slices.MaxFunc(rows, by("elo"))))
}

// onPairedErrors is about the same two, on the first set of positions.
func (t Tables) onPairedErrors() string {
	pair := t.firstPair()
	if pair == nil {
		return ""
	}
	rows := having(like(t.rows("paired_errors"), pair[0], "player", "opponent"), "gap_low")
	if len(rows) == 0 {
		return ""
	}
	rows = like(rows, rows[0], "positions")
	lower, higher := 0, 0
	for _, r := range rows {
		if gap := r.estimate("gap"); gap.High < 0 {
			lower++
		} else if gap.Low > 0 {
			higher++
		}
	}
	return fmt.Sprintf("On the positions %s, its mean error is lower in %d of %d comparisons and higher in %d, by intervals with no correction.", rows[0]["positions"], lower, len(rows), higher)
}

func list(parts []string) string {
	if last := len(parts) - 1; last > 0 {
		return strings.Join(parts[:last], ", ") + " and " + parts[last]
	}
	return parts[0]
}
