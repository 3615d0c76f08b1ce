package console

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/engine"
	"github.com/evallab/evallab/internal/input/text"
)

// Help lists what a person can type.
const Help = `Type a move, or one of:
  moves [TEXT...]  list the legal moves, or those with all these texts in them
  hint             ask what the model would play
  undo             take your last move back, and the answer to it
  board            draw the board again
  line             print the game so far as a position line
  help             print this
  quit             print that line and stop`

// Match is a game between a person and a model.
type Match struct {
	Game  game.Game
	Model *eval.Model
	// Choose chooses the model's moves, and the hints.
	Choose engine.Chooser
	// Record is the game so far.
	Record game.Record
	Person game.Side
	Colour bool

	evaluator eval.Evaluator
	out       *bufio.Writer
	// choices holds the length of the record before each move that the person chose.
	choices []int
}

// Play goes on until quit, the end of the input or that of the context. It then prints the
// position line, from which another match can go on.
func (m *Match) Play(ctx context.Context, in io.Reader, out io.Writer) error {
	reading, stop := context.WithCancel(ctx)
	defer stop()
	m.evaluator, m.out = m.Model.Evaluator(), bufio.NewWriter(out)
	lines, unreadable := readLines(reading, in)
	m.say("You are %s. Type help for the commands.", strings.Replace(sideName(m.Record.Start, m.Person), "The ", "the ", 1))
	err := m.advance(ctx)
	for going := true; going && err == nil; {
		_, _ = m.out.WriteString("> ") // as Flush will tell
		if err = m.out.Flush(); err != nil {
			break
		}
		select {
		case line := <-lines:
			going, err = m.handle(ctx, strings.TrimSpace(text.Narrow(strings.TrimPrefix(line, "\ufeff"))))
		case err = <-unreadable:
			going = false
		case <-ctx.Done():
			going = false
		}
	}
	if m.say("\n%s", m.Game.FormatLine(m.Record)); ctx.Err() != nil {
		err = nil
	}
	return cmp.Or(err, m.out.Flush())
}

// readLines reads in the background, so that waiting for a person can be interrupted. At the
// end of the input the error is nil.
func readLines(ctx context.Context, in io.Reader) (<-chan string, <-chan error) {
	lines, ended := make(chan string), make(chan error, 1)
	go func() {
		scanner := bufio.NewScanner(in)
		for scanner.Scan() {
			select {
			case lines <- scanner.Text():
			case <-ctx.Done():
				return
			}
		}
		ended <- scanner.Err()
	}()
	return lines, ended
}

// say leaves any error to the next Flush.
func (m *Match) say(format string, arguments ...any) {
	_, _ = fmt.Fprintf(m.out, format+"\n", arguments...)
}

func (m *Match) handle(ctx context.Context, line string) (going bool, err error) {
	switch command, rest, _ := strings.Cut(strings.ToLower(line), " "); command {
	case "":
	case "quit", "exit", "resign":
		return false, nil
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
			err := m.out.Flush()
			if err == nil {
				move, err = m.Choose(ctx, p, nil)
			}
			if err != nil {
				return err
			}
			m.say("The model plays %s.", p.FormatMove(move))
		}
		p.Play(move)
		m.Record.Moves = append(m.Record.Moves, move)
	}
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
	move, err := m.Choose(ctx, p, nil)
	if err != nil {
		return err
	}
	written := p.FormatMove(move)
	p.Play(move)
	winRate, _ := winRateFor(m.Model, m.evaluator, p, m.Person)
	m.say("The model would play %s, and puts your win rate after it at %.0f%%.", written, 100*winRate)
	return nil
}
