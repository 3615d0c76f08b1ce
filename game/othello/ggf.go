package othello

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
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
	ggfStandardType = regexp.MustCompile(`^s?8[^a0-9]*(r\d*[^a]*)?$`)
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
	return records.Found{Record: r.record}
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
	if outcome, over := game.OutcomeFor(r.End(), game.First); over {
		fmt.Fprintf(&out, "RE[%+d]", outcome.StoneDiff)
	}
	if r.Forfeit != nil { // and no RE, which is a count of discs
		fmt.Fprintf(&out, "GC[%s]", plain.Replace(r.Forfeit.Error()))
	}
	fmt.Fprintf(&out, "TY[8]BO[8 %s]", r.Start.(*position).formatBoard("*O"))
	for i, m := range r.Moves {
		fmt.Fprintf(&out, "%s[%s]", ggfMoves[(int(r.Start.Mover())+i)%2], strings.ToUpper(formatMove(m)[:2]))
	}
	_, err := io.WriteString(w, out.String()+";)\n")
	return err
}
