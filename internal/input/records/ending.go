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

// Stated is an ending as a file gives it. The zero value says nothing.
type Stated struct {
	// Result is the first player's, or nil if the file does not say who won.
	Result *float64
	Cause  game.Cause
}

// Loss returns the ending of a game that a side lost.
func Loss(loser game.Side, cause game.Cause) Stated { return Stated{new(float64(loser)), cause} }

// Draw returns the ending of a drawn game.
func Draw(cause game.Cause) Stated { return Stated{new(0.5), cause} }

// Apply returns the record with this ending.
func (s Stated) Apply(r game.Record) game.Record {
	r.Stated, r.Cause = s.Result, s.Cause
	return r
}

// IsEngineFailure is true of the causes that decide a match game, and that say nothing of its play.
func IsEngineFailure(cause game.Cause) bool {
	return slices.Contains([]game.Cause{game.Crash, game.Hang, game.SlowStart, game.Refusal}, cause)
}

// UnknownEnding is the error for an ending that a reader does not understand.
func UnknownEnding(written string) error {
	return fmt.Errorf("the ending %s is not understood, and the moves do not end the game", text.Quote(written))
}

// notePhrases open a note, by the index of their results in notedResults.
var (
	notePhrases  = []string{"the first player loses", "the game is drawn", "the second player loses", "the game ends"}
	notedResults = []float64{0, 0.5, 1}
	note         = regexp.MustCompile(`^(` + strings.Join(notePhrases, "|") + `)(?: by (\w+)(?::|$)|$)`)
)

// Note says in full how a game ended that was not played out, or is empty. Writers put
// it in a comment, since no format has a word for every cause.
func Note(r game.Record) string {
	e, known := r.Ending()
	if e.PlayedOut || !known && e.Cause == "" {
		return ""
	}
	if r.Forfeit != nil {
		return r.Forfeit.Error()
	}
	phrase := notePhrases[len(notePhrases)-1]
	if i := slices.Index(notedResults, e.Result); known && i >= 0 {
		phrase = notePhrases[i]
	}
	if e.Cause == "" {
		return phrase
	}
	return phrase + " by " + string(e.Cause)
}

// ReadNote reads a comment, if [Note] wrote it.
func ReadNote(comment string) (s Stated, isNote bool) {
	parts := note.FindStringSubmatch(comment)
	if parts == nil {
		return s, false
	}
	if i := slices.Index(notePhrases, parts[1]); i < len(notedResults) {
		s.Result = new(notedResults[i])
	}
	s.Cause = game.Cause(parts[2])
	isKnown := s.Cause == "" || slices.Contains(game.Causes(), s.Cause)
	return s, isKnown && s != Stated{}
}

// ResultReader reads the value of RE in one format.
type ResultReader func(value string) (s Stated, understood bool)

// WithEnding finishes a game of SGF or GGF with what its properties RE and GC say of its end.
func WithEnding(r game.Record, properties []SGFProperty, read ResultReader) Found {
	found := Found{Record: r}
	for _, p := range properties {
		value := strings.TrimSpace(p.Values[0])
		switch p.Name {
		case "GC":
			if s, isNote := ReadNote(value); isNote {
				return Found{Record: s.Apply(r)}
			}
		case "RE":
			if s, understood := read(value); understood {
				found = Found{Record: s.Apply(r)}
			} else if _, over := r.End().Outcome(); !over {
				found = Found{Line: p.Line, Err: UnknownEnding("RE[" + value + "]")}
			}
		}
	}
	return found
}

var (
	sgfWin    = regexp.MustCompile(`^([bw])\s*\+\s*(.*)$`)
	sgfScore  = regexp.MustCompile(`^(([bw]\s*)?[-+]?\s*\d+(\.\d*)?|\d+\s*[-:]\s*\d+)$`)
	sgfCauses = map[string]game.Cause{
		"": "", "r": game.Resignation, "resign": game.Resignation, "t": game.Time, "time": game.Time, "f": game.Forfeited, "forfeit": game.Forfeited,
	}
)

// ReadSGFResult is SGF's [ResultReader]. It leaves a score to the moves, which give it or are cut short.
func ReadSGFResult(value string) (s Stated, understood bool) {
	value = strings.ToLower(value)
	switch win := sgfWin.FindStringSubmatch(value); {
	case value == "draw":
		return Draw(""), true
	case value == "" || value == "?" || value == "void" || sgfScore.MatchString(value):
		return s, true
	case win == nil:
		return s, false
	default:
		cause, known := sgfCauses[win[2]]
		winner := game.Side(strings.Index("bw", win[1]))
		return Loss(winner.Other(), cause), known
	}
}

// SGFEnding writes the properties RE and GC, as far as a game has an ending.
func SGFEnding(r game.Record) string {
	if outcome, over := game.OutcomeFor(r.End(), game.First); over {
		return fmt.Sprintf("RE[%s]", SGFResult(outcome.StoneDiff))
	}
	e, known := r.Ending()
	comment := fmt.Sprintf("GC[%s]", EscapeSGF(Note(r)))
	switch loser, decisive := e.Loser(); {
	case !known && e.Cause == "":
		return ""
	case !known:
		return "RE[?]" + comment
	case !decisive:
		return "RE[Draw]" + comment
	default:
		how := map[game.Cause]string{game.Resignation: "R", game.Time: "T", game.Hang: "T", game.SlowStart: "T"}[e.Cause]
		if r.Forfeit != nil || slices.Contains([]game.Cause{game.Forfeited, game.IllegalMove, game.Disconnection, game.Crash, game.Refusal}, e.Cause) {
			how = cmp.Or(how, "F")
		}
		return fmt.Sprintf("RE[%c+%s]%s", "WB"[loser], how, comment)
	}
}
