package console

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/input/text"
	"github.com/evallab/evallab/internal/search/analysis"
)

// Help lists what a person can type.
const Help = `Type a move, or one of:
  moves [TEXT...]  list the legal moves, or those with all these texts in them
  hint             ask what the model would play
  undo             take your last move back, and the answer to it
  board            draw the board again
  line             print the game so far as a position line
  save FILE        keep the game in a new file, in the game's own format
  resign           give up and stop
  help             print this
  quit             print that line and stop`

// Match is a game between a person and a model.
type Match struct {
	Game game.Game
	// Search finds the model's moves and the hints, and Unit is that of their leads.
	Search func(context.Context, game.Position) (analysis.Line, error)
	Unit   string
	// Record is the game so far.
	Record game.Record
	Person game.Side
	Colour bool

	out *bufio.Writer
	// choices holds the length of the record before each move that the person chose.
	choices []int
	// file is where the game is kept, and resumed where an earlier match kept it. Either may be empty.
	file, resumed string
}

// Play goes on until quit, the end of the input or that of the context. It then prints the
// position line, from which another match can go on.
func (m *Match) Play(ctx context.Context, in io.Reader, out io.Writer) error {
	m.out = bufio.NewWriter(out)
	keys := newKeyboard(in, out)
	m.say("You are %s. Type help for the commands.", strings.Replace(sideName(m.Record.Start, m.Person), "The ", "the ", 1))
	err := m.advance(ctx)
	for going := true; going && err == nil; {
		if unsaved := m.save(); unsaved != nil {
			m.say("%v. Type save and another file.", unsaved)
		}
		if err = m.out.Flush(); err != nil {
			break
		}
		var line string
		if line, err = keys.readLine(ctx); err == nil {
			going, err = m.handle(ctx, strings.TrimSpace(strings.TrimPrefix(line, "\ufeff")))
		}
	}
	if m.say("\n%s", m.Game.FormatLine(m.Record)); ctx.Err() != nil || errors.Is(err, io.EOF) {
		err = nil
	}
	return cmp.Or(err, m.out.Flush(), m.save())
}

// say leaves any error to the next Flush.
func (m *Match) say(format string, arguments ...any) {
	_, _ = fmt.Fprintf(m.out, format+"\n", arguments...)
}

func (m *Match) handle(ctx context.Context, typed string) (going bool, err error) {
	line := strings.TrimSpace(text.Narrow(typed))
	switch command, rest, _ := strings.Cut(strings.ToLower(line), " "); command {
	case "":
	case "quit", "exit":
		return false, nil
	case "resign":
		if _, over := m.Record.End().Outcome(); !over {
			m.Record.Forfeit = &game.Forfeit{Loser: m.Person, Cause: game.Resignation}
		}
		return false, nil
	case "save":
		m.saveAs(strings.TrimSpace(strings.TrimLeftFunc(typed, unicode.IsLetter)))
	case "help", "?":
		m.say("%s", Help)
	case "moves":
		m.listMoves(strings.Fields(rest))
	case "board":
		m.show()
	case "line":
		m.say("%s", m.Game.FormatLine(m.Record))
	case "undo":
		m.undo()
	case "hint":
		return true, m.hint(ctx)
	default:
		move, mistake := m.Record.End().ParseMove(line)
		if mistake == nil {
			m.choices, m.Record.Moves = append(m.choices, len(m.Record.Moves)), append(m.Record.Moves, move)
			return true, m.advance(ctx)
		}
		m.say("%v. Type moves or help.", mistake)
	}
	return true, nil
}

// advance plays until the person has a choice or the game is over.
func (m *Match) advance(ctx context.Context) error {
	for p := m.Record.End(); ; {
		move := game.Pass
		switch _, over := p.Outcome(); {
		case over || p.Mover() == m.Person && !game.MustPass(p):
			m.show()
			return nil
		case p.Mover() == m.Person:
			m.say("You have no move, and pass.")
		default:
			var err error
			if move, err = m.reply(ctx, p); err != nil {
				return err
			}
		}
		p.Play(move)
		m.Record.Moves = append(m.Record.Moves, move)
	}
}

// reply makes a forced move without a search, as the engine does.
func (m *Match) reply(ctx context.Context, p game.Position) (game.Move, error) {
	if moves := p.AppendMoves(nil); len(moves) == 1 {
		m.say("The model plays %s.", p.FormatMove(moves[0]))
		return moves[0], nil
	}
	if err := m.out.Flush(); err != nil {
		return 0, err
	}
	line, err := m.Search(ctx, p)
	if err != nil {
		return 0, err
	}
	m.say("The model plays %s.\n%s", p.FormatMove(line.Moves[0]), describeLine(p, line, m.Unit, "its win rate"))
	return line.Moves[0], nil
}

func (m *Match) show() {
	const maxListed = 40
	m.say("\n%s", drawBoard(m.Game, m.Record, m.Colour, true))
	p := m.Record.End()
	switch moves := legalMoves(p); {
	case len(moves) == 0:
		m.say("%s Type undo or quit.", describeEnd(p))
	case len(moves) > maxListed:
		m.say("You have %d moves, such as %s. Type moves to list them.", len(moves), moves[0])
	default:
		m.say("%s", wrap(append([]string{"Your moves:"}, moves...)))
	}
}

func legalMoves(p game.Position) (words []string) {
	for _, move := range p.AppendMoves(nil) {
		words = append(words, p.FormatMove(move))
	}
	return words
}

func (m *Match) listMoves(texts []string) {
	moves := legalMoves(m.Record.End())
	for _, wanted := range texts {
		// The cell e1 is no part of e10.
		pattern := "(?i)" + regexp.QuoteMeta(strings.ToValidUTF8(wanted, "?"))
		if strings.TrimRight(wanted, "0123456789") != wanted {
			pattern += `(\D|$)`
		}
		has := regexp.MustCompile(pattern)
		moves = slices.DeleteFunc(moves, func(move string) bool { return !has.MatchString(move) })
	}
	m.say("%s", cmp.Or(wrap(moves), "There is no such move."))
}

func wrap(words []string) string {
	const width = 80
	var lines []string
	for _, word := range words {
		if last := len(lines) - 1; last >= 0 && len(lines[last])+1+len(word) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return strings.Join(lines, "\n")
}

func (m *Match) undo() {
	last := len(m.choices) - 1
	if last < 0 {
		m.say("You have no move to take back.")
		return
	}
	m.Record.Moves, m.choices = m.Record.Moves[:m.choices[last]], m.choices[:last]
	m.show()
}

func (m *Match) hint(ctx context.Context) error {
	p := m.Record.End()
	if _, over := p.Outcome(); over {
		m.say("%s", describeEnd(p))
		return nil
	}
	line, err := m.Search(ctx, p)
	if err != nil {
		return err
	}
	m.say("The model would play %s, and puts your win rate after it at %.0f%%.", p.FormatMove(line.Moves[0]), 100*line.WinRate)
	m.say("%s", describeLine(p, line, m.Unit, "your win rate"))
	return nil
}
