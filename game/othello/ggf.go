package othello

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/othello/internal/board"
	"github.com/evallab/evallab/internal/input/records"
	"github.com/evallab/evallab/internal/input/text"
)

var (
	ggfMoves   = []string{"B", "W"}
	ggfPlayers = []string{"PB", "PW"}
	ggfOpening = regexp.MustCompile(`\(\s*;\s*[A-Za-z]+\s*\[`)
	// The server's archives put the number of games before each match.
	ggfFiller = regexp.MustCompile(`^(\s|\d|[%#].*)*$`)
	// A type names the board's size. An "a" in it marks a game that fewer discs win.
	// NTest writes the size 0, and leaves it to BO.
	ggfStandardType = regexp.MustCompile(`^s?[08][^a0-9]*(r\d*[^a]*)?$`)
	// A result is Black's lead, and perhaps a letter for how the game ended early.
	ggfResult = regexp.MustCompile(`^([-+]?\d+(?:\.\d*)?)(?::([a-z]))?$`)
	ggfCauses = map[string]game.Cause{"r": game.Resignation, "t": game.Time, "s": game.Agreement}
)

// readGGF cuts the file where games open, so that one broken game spoils no other.
func readGGF(content string, yield func(records.Found) bool) {
	line, from := 1, 0
	for i, opening := range append(ggfOpening.FindAllStringIndex(content, -1), []int{len(content)}) {
		part := content[from:opening[0]]
		reader := records.NewSGFReader(strings.ReplaceAll(part, `\`, `\\`)) // GGF has no escapes
		if i > 0 {
			g := replayGGF(reader)
			if g.Line += line - 1; !yield(g) {
				return
			} else if g.Err != nil {
				reader = records.NewSGFReader("")
			}
		}
		if rest := reader.Rest(); !ggfFiller.MatchString(rest) {
			stray := fmt.Errorf(`expected "(;" to open a game, but found %s`, text.Quote(strings.TrimSpace(rest)))
			before := strings.TrimSuffix(part, strings.TrimLeftFunc(rest, unicode.IsSpace))
			if !yield(records.Found{Line: line + strings.Count(before, "\n"), Err: stray}) {
				return
			}
		}
		line, from = line+strings.Count(part, "\n"), opening[0]
	}
}

func replayGGF(reader *records.SGFReader) records.Found {
	properties, err := reader.Next()
	if err != nil {
		return records.Found{Line: 1, Err: err}
	}
	r, players := replayFromStart(), [2]string{}
	for _, p := range properties {
		switch value := strings.TrimSpace(p.Values[0]); {
		case p.Name == "GM" && !slices.Contains([]string{"othello", "reversi"}, strings.ToLower(value)):
			err = fmt.Errorf("the game is %s, not Othello", text.Quote(value))
		case p.Name == "TY" && value != "" && !ggfStandardType.MatchString(strings.ToLower(value)):
			err = fmt.Errorf("the type %s is not Othello on 8 by 8 squares, won by more discs", text.Quote(value))
		case p.Name == "BO":
			r, err = r.setUp(strings.Fields(value))
		case slices.Contains(ggfPlayers, p.Name):
			players[slices.Index(ggfPlayers, p.Name)] = value
		case slices.Contains(ggfMoves, p.Name):
			word, _, _ := strings.Cut(value, "/") // an evaluation and a time follow
			err = r.addAs(game.Side(slices.Index(ggfMoves, p.Name)), word)
		}
		if err != nil {
			return records.Found{Line: p.Line, Err: err}
		}
	}
	r.record.Players = players
	return records.WithEnding(r.record, properties, func(value string) (records.Stated, bool) {
		return readGGFResult(strings.ToLower(value), komiIn(properties))
	})
}

func komiIn(properties []records.SGFProperty) (komi float64) {
	for _, p := range properties {
		if p.Name == "KM" {
			komi, _ = strconv.ParseFloat(strings.TrimSpace(p.Values[0]), 64) // a game has none before the bids
		}
	}
	return komi
}

// readGGFResult leaves a bare lead to the moves: Edax and NTest write one for unfinished games too.
func readGGFResult(value string, komi float64) (s records.Stated, understood bool) {
	parts := ggfResult.FindStringSubmatch(value)
	if parts == nil {
		return s, slices.Contains([]string{"", "?", "aborted", "adjourned"}, value)
	}
	lead, _ := strconv.ParseFloat(parts[1], 64) // which the pattern has checked
	switch cause, known := ggfCauses[parts[2]]; {
	case !known:
		return s, parts[2] == "" || parts[2] == "l" // for a player who left, and may come back
	case cause == game.Agreement && komi != 0: // our results are without komi
		return records.Stated{Cause: cause}, true
	case lead > 0:
		return records.Loss(game.Second, cause), true
	case lead < 0:
		return records.Loss(game.First, cause), true
	default:
		return records.Draw(cause), cause == game.Agreement
	}
}

// setUp reads a board's size, its squares in any number of words, and the side to move.
func (r *replay) setUp(words []string) (*replay, error) {
	if r.written > 0 {
		return nil, errors.New("BO sets up a board after moves were played")
	}
	if len(words) < 3 || words[0] != fmt.Sprint(board.Size) {
		return nil, errors.New("BO must hold the size 8, the squares and the side to move")
	}
	start, err := parseBoard(strings.Join(words[1:len(words)-1], ""), words[len(words)-1])
	if err != nil {
		return nil, err
	}
	return newReplay(start), nil
}

func (r *replay) addAs(side game.Side, word string) error {
	m, err := readMove(word)
	if err != nil {
		return fmt.Errorf("move %d: %w", r.written+1, err)
	}
	if _, over := r.now.Outcome(); !over {
		passes := r.now.Legal(game.Pass) && m != game.Pass
		if passes == (side == r.now.mover) {
			return fmt.Errorf("move %d: %s moves out of turn", r.written+1, sideNames[side])
		}
	}
	return r.add(m)
}

// RecordExtension returns ".ggf".
func (Game) RecordExtension() string { return ".ggf" }

// WriteRecord writes the Generic Game Format, which Edax, for one, opens.
func (Game) WriteRecord(w io.Writer, r game.Record) error {
	var out strings.Builder
	out.WriteString("(;GM[Othello]PC[evallab]")
	plain := strings.NewReplacer("[", "(", "]", ")", "\n", " ")
	for side, name := range r.Players {
		if name != "" {
			fmt.Fprintf(&out, "%s[%s]", ggfPlayers[side], plain.Replace(name))
		}
	}
	if result := ggfResultOf(r); result != "" {
		fmt.Fprintf(&out, "RE[%s]", result)
	}
	if note := records.Note(r); note != "" {
		fmt.Fprintf(&out, "GC[%s]", plain.Replace(note))
	}
	fmt.Fprintf(&out, "TY[8]BO[8 %s]", r.Start.(*position).formatBoard("*O"))
	for i, m := range r.Moves {
		fmt.Fprintf(&out, "%s[%s]", ggfMoves[(int(r.Start.Mover())+i)%2], strings.ToUpper(formatMove(m)[:2]))
	}
	_, err := io.WriteString(w, out.String()+";)\n")
	return err
}

// ggfResultOf is empty for an ending that the format has no letter for, since a bare
// result is a count of discs.
func ggfResultOf(r game.Record) string {
	if outcome, over := game.OutcomeFor(r.End(), game.First); over {
		return fmt.Sprintf("%+d", outcome.StoneDiff)
	}
	e, known := r.Ending()
	letter := map[game.Cause]string{game.Resignation: "r", game.Time: "t"}[e.Cause]
	if loser, decisive := e.Loser(); known && decisive && letter != "" {
		return fmt.Sprintf("%c%d:%s", "-+"[loser], board.Squares, letter)
	}
	return ""
}
