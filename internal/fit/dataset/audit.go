package dataset

import (
	"errors"
	"fmt"
	"math"
	"regexp"

	"github.com/evallab/evallab/internal/input"
	"github.com/evallab/evallab/internal/input/text"
)

// labelAudit tells a table with a few bad rows from one whose labels are written in another
// way. Skipping the second kind's rows would drop an outcome, and bias all that is learned.
type labelAudit struct {
	rows int
	// kept counts the rows of each outcome, and fractions those with a win rate that is not whole.
	kept      [outcomes]int
	fractions int

	// skipped has the rows whose labels are good, by outcome.
	skipped [outcomes]skippedRows
	// below and above have the win rates out of range, which reach to lowest and highest.
	below, above    skippedRows
	lowest, highest float64
	// words has outcomes in place of numbers, unreadable any other bad labels, and split rows with extra cells.
	words, unreadable, split skippedRows
}

// The outcomes of a row, by the side of even that its label is on.
const (
	loss = iota
	draw
	win
	outcomes
)

var (
	outcomeNames = [outcomes]string{"loss", "draw", "win"}
	outcomeWord  = regexp.MustCompile(`(?i)^(w|win|won|l|loss|lose|lost|d|draw|drawn|tie|true|false|=|½|1/2|1/2-1/2|1-0|0-1)$`)
)

// skippedRows counts some rows, and remembers the first.
type skippedRows struct {
	count, line int
	reason      error
}

func (s *skippedRows) add(line int, reason error) {
	if s.count++; s.count == 1 {
		s.line, s.reason = line, reason
	}
}

// auditedRow has labels that are NaN unless they are numbers, and an error if the row was skipped.
type auditedRow struct {
	winRate, stoneDiff float64
	badLabel           bool
	err                error
}

func (r auditedRow) outcome() int {
	lead := r.winRate - 0.5
	if math.IsNaN(lead) {
		lead = r.stoneDiff
	}
	switch {
	case lead < 0:
		return loss
	case lead > 0:
		return win
	default:
		return draw
	}
}

func (a *labelAudit) add(row input.Row, r auditedRow) {
	a.rows++
	switch {
	case r.err == nil:
		a.kept[r.outcome()]++
		if r.winRate > 0 && r.winRate < 1 {
			a.fractions++
		}
	case row.HasExtraCells():
		a.split.add(row.Line, r.err)
	case r.winRate < 0:
		a.below.add(row.Line, r.err)
		a.lowest = min(a.lowest, r.winRate)
	case r.winRate > 1:
		a.above.add(row.Line, r.err)
		a.highest = max(a.highest, r.winRate)
	case outcomeWord.MatchString(row.Cell(winRateColumn)):
		a.words.add(row.Line, fmt.Errorf("win_rate is %s", text.Quote(row.Cell(winRateColumn))))
	case r.badLabel:
		a.unreadable.add(row.Line, r.err)
	case !math.IsNaN(r.winRate) || !math.IsNaN(r.stoneDiff):
		a.skipped[r.outcome()].add(row.Line, r.err)
	}
}

// check returns why the table must be refused, if it must, and the first line that shows it.
func (a *labelAudit) check() (line int, err error) {
	// With results of -1, 0 and 1, or of 0, 1 and 2, even the rows that are in range are misread.
	whole := a.fractions == 0
	switch {
	case a.isScale(a.below, loss, whole && a.lowest == -1) && a.lowest >= -1 && a.highest == 0:
		return a.below.line, errors.New("the labels in win_rate seem to run from -1 to 1, and must run from 0 to 1: write (x + 1) / 2")
	case a.isScale(a.below, loss, false):
		return a.below.line, fmt.Errorf("the labels in win_rate seem to run from %v to %v, and must run from 0 to 1; differences go in a column stone_diff", float32(a.lowest), float32(max(1, a.highest)))
	case a.isScale(a.above, win, whole && a.highest == 2):
		return a.above.line, fmt.Errorf("the labels in win_rate seem to run from 0 to %v, and must run from 0 to 1; a percentage needs its sign, as in 55%%", float32(a.highest))
	case a.words.count > 0:
		return a.words.line, fmt.Errorf("%w, and skipping such rows would drop an outcome: write 1 for a win, 0.5 for a draw and 0 for a loss", a.words.reason)
	case a.kept == [outcomes]int{}:
		return 0, nil // each row has its own error
	case a.split.count > 1 && whole:
		return a.split.line, fmt.Errorf("%w; if decimal commas split the labels of these %d rows, write points", a.split.reason, a.split.count)
	case a.unreadable.count > 1 && (a.kept[win] == 0 || a.kept[loss] == 0):
		return a.unreadable.line, fmt.Errorf("%w; without %d such rows, the table lacks wins or losses", a.unreadable.reason, a.unreadable.count)
	}
	for outcome, rows := range a.skipped {
		// A draw is rare enough for its few rows to be bad by chance.
		if a.kept[outcome] == 0 && rows.count > 1 && (outcome != draw || !a.isRare(rows)) {
			return rows.line, fmt.Errorf("%w; all %d rows with a %s are bad, and skipping them would drop that outcome", rows.reason, rows.count, outcomeNames[outcome])
		}
	}
	return 0, nil
}

// isScale reports whether win rates past one end of the range are more than slips.
func (a *labelAudit) isScale(rows skippedRows, lost int, looksCoded bool) bool {
	if rows.count == 0 {
		return false
	}
	return a.kept[lost] == 0 || !a.isRare(rows) && (rows.count > 1 || looksCoded)
}

func (a *labelAudit) isRare(rows skippedRows) bool { return 100*rows.count < a.rows }
