package records

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/input/text"
)

// A line of any game may close with a result and its cause, as a game of PGN does: 0-1 {time}.
var (
	lineEnding  = regexp.MustCompile(`(?:^|\s)(1-0|0-1|1/2-1/2|\*)\s*\{\s*([^{}]*?)\s*\}$`)
	lineResults = map[string]float64{"1-0": 1, "1/2-1/2": 0.5, "0-1": 0}
)

const unknownCause = "unknown"

// ReadLine reads a line of a file: a position line, and after it any ending or name.
// It also returns the position line alone.
func ReadLine(g game.Game, line string) (r game.Record, position string, err error) {
	if strings.HasSuffix(line, "}") {
		if parts := lineEnding.FindStringSubmatch(line); parts != nil {
			position = strings.TrimSpace(strings.TrimSuffix(line, parts[0]))
			r, err = readEnded(g, position, parts[1], game.Cause(strings.ToLower(parts[2])))
			return r, position, err
		}
	}
	if r, err = g.ParseLine(line); err == nil {
		return r, line, nil
	}
	for position := range beforeNames(g, line) {
		if r, err := g.ParseLine(position); err == nil {
			return r, position, nil
		}
	}
	return r, line, err
}

func readEnded(g game.Game, position, result string, cause game.Cause) (game.Record, error) {
	r, err := g.ParseLine(position)
	if err != nil {
		return r, err
	}
	var s Stated
	if value, known := lineResults[result]; known {
		s.Result = &value
	}
	if slices.Contains(game.Causes(), cause) {
		s.Cause = cause
	} else if cause != unknownCause {
		causes := []string{unknownCause}
		for _, known := range game.Causes() {
			causes = append(causes, string(known))
		}
		return r, fmt.Errorf("%s is no cause of an ending; %s", text.Quote(string(cause)), text.Suggest(string(cause), causes))
	}
	return s.Apply(r), nil
}

// EndedLine writes a record's line with its ending, unless its moves show that.
func EndedLine(g game.Game, r game.Record) string {
	e, known := r.Ending()
	if e.PlayedOut || !known && e.Cause == "" {
		return g.FormatLine(r)
	}
	if formatter, has := g.(game.EndingFormatter); has {
		if line, ok := formatter.FormatEnding(r); ok {
			return line
		}
	}
	result := "*"
	for word, value := range lineResults {
		if known && value == e.Result {
			result = word
		}
	}
	return fmt.Sprintf("%s %s {%s}", g.FormatLine(r), result, cmp.Or(e.Cause, unknownCause))
}
