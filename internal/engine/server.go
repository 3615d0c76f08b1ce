package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/program"
	"github.com/evallab/evallab/internal/search/clock"
)

// Chooser chooses the moves of one game by the mover's clock, unless that is nil.
type Chooser func(ctx context.Context, p game.Position, c *clock.Clock) (game.Move, error)

// Server is an engine that a controller commands over GTP.
type Server struct {
	Game    game.Game
	Dialect game.GTPDialect
	// NewChooser is called for each game.
	NewChooser func() Chooser

	choose  Chooser
	board   board
	clocks  [2]gtpClock
	cpuTime time.Duration
	// exact, unless nil, replaces the clocks for the next move.
	exact *clock.Clock
}

// handler answers a command. Its error is a refusal.
type handler func(ctx context.Context, arguments []string) (string, error)

var errSyntax = errors.New("syntax error")

// Serve answers commands until quit or the end of the input.
func (s *Server) Serve(ctx context.Context, in io.Reader, out io.Writer) (err error) {
	s.clear()
	handlers := s.handlers()
	unreadable := eachLine(in, func(line string, whole bool) bool {
		id, words := splitCommand(line)
		if id == "" && len(words) == 0 {
			return true
		}
		name, answer, refusal := "", "", errors.New("unknown command")
		if len(words) > 0 {
			name = strings.ToLower(words[0])
		}
		if handle := handlers[name]; !whole {
			refusal = errors.New("the line is too long")
		} else if handle != nil {
			answer, refusal = handle(ctx, words[1:])
		}
		mark := "="
		if refusal != nil {
			mark, answer = "?", refusal.Error()
		}
		_, err = fmt.Fprintf(out, "%s%s %s\n\n", mark, id, answer)
		return err == nil && (name != "quit" || refusal != nil)
	})
	return errors.Join(unreadable, err)
}

// splitCommand drops a line's comment, control characters and byte-order mark.
func splitCommand(line string) (id string, words []string) {
	line, _, _ = strings.Cut(line, "#")
	words = strings.Fields(strings.Map(func(c rune) rune {
		if c != '\t' && unicode.IsControl(c) || c == '\ufeff' {
			return -1
		}
		return c
	}, line))
	if len(words) > 0 && strings.Trim(words[0], "0123456789") == "" {
		return words[0], words[1:]
	}
	return "", words
}

func (s *Server) handlers() map[string]handler {
	says := func(answer func() string) handler {
		return func(context.Context, []string) (string, error) { return answer(), nil }
	}
	always := func(answer string) handler { return says(func() string { return answer }) }
	does := func(act func(arguments []string) error) handler {
		return func(_ context.Context, arguments []string) (string, error) { return "", act(arguments) }
	}
	all := map[string]handler{
		"protocol_version": always("2"),
		"name":             always("evallab"),
		"version":          always(program.Version()),
		"quit":             always(""),
		"komi":             always(""),
		"list_games":       always(s.Dialect.Names[0]),
		"set_game":         does(s.setGame),
		"boardsize":        does(s.setBoardSize),
		"clear_board":      does(func([]string) error { s.clear(); return nil }),
		"play":             does(s.play),
		"undo":             does(func([]string) error { return s.board.undo() }),
		"time_settings":    does(s.setClocks),
		"time_left":        does(s.setTimeLeft),
		clockCommand:       does(s.setExactClock),
		"genmove":          func(ctx context.Context, colour []string) (string, error) { return s.generate(ctx, colour, true) },
		"reg_genmove":      func(ctx context.Context, colour []string) (string, error) { return s.generate(ctx, colour, false) },
		"final_score":      func(context.Context, []string) (string, error) { return s.board.finalScore() },
		"showboard":        says(func() string { return s.board.draw(s.Game) }),
		"cputime":          says(func() string { return fmt.Sprintf("%.3f", s.cpuTime.Seconds()) }),
	}
	all["list_commands"] = says(func() string { return strings.Join(slices.Sorted(maps.Keys(all)), "\n") })
	all["known_command"] = func(_ context.Context, name []string) (string, error) {
		return strconv.FormatBool(all[strings.Join(name, " ")] != nil), nil
	}
	return all
}

func (s *Server) clear() {
	s.choose, s.board = s.NewChooser(), board{record: game.Record{Start: s.Game.Start()}}
	s.exact = nil
	for side := range s.clocks {
		s.clocks[side].reset()
	}
}

func (s *Server) setGame(words []string) error {
	if !slices.ContainsFunc(s.Dialect.Names, func(name string) bool { return strings.EqualFold(name, strings.Join(words, " ")) }) {
		return fmt.Errorf("unsupported game: this engine plays %s", s.Dialect.Names[0])
	}
	s.clear()
	return nil
}

func (s *Server) setBoardSize(words []string) error {
	size, err := wholeNumbers(words, 1)
	if err != nil {
		return err
	} else if size[0] != s.Dialect.BoardSize {
		return errors.New("unacceptable size")
	}
	s.clear()
	return nil
}

func wholeNumbers(words []string, count int) (numbers []int, err error) {
	for _, word := range words {
		n, err := strconv.ParseUint(word, 10, 31)
		if err != nil {
			return nil, errSyntax
		}
		numbers = append(numbers, int(n))
	}
	if len(numbers) != count {
		return nil, errSyntax
	}
	return numbers, nil
}

// cutColour takes a side off the front of the arguments.
func cutColour(words []string) (side game.Side, rest []string, err error) {
	if len(words) > 0 {
		switch strings.ToLower(words[0]) {
		case "b", "black":
			return game.First, words[1:], nil
		case "w", "white":
			return game.Second, words[1:], nil
		}
	}
	return 0, nil, fmt.Errorf("%w: the colour must be b, w, black or white", errSyntax)
}

func (s *Server) play(words []string) error {
	side, move, err := cutColour(words)
	if err != nil {
		return err
	} else if len(move) == 0 {
		return fmt.Errorf("%w: the move is missing", errSyntax)
	}
	if err := s.board.play(side, strings.Join(move, " ")); err != nil {
		return fmt.Errorf("illegal move: %w", err)
	}
	return nil
}

func (s *Server) generate(ctx context.Context, words []string, playIt bool) (string, error) {
	side, rest, err := cutColour(words)
	if err != nil {
		return "", err
	} else if len(rest) > 0 {
		return "", errSyntax
	}
	word := passWord
	if s.board.canMove(side) {
		p, _, err := s.board.turnOf(side)
		if err != nil {
			return "", err
		}
		asked := time.Now()
		m, err := s.choose(ctx, p, cmp.Or(s.exact, s.clocks[side].forMove()))
		if err != nil {
			return "", err
		}
		took := time.Since(asked)
		word = p.FormatMove(m)
		s.cpuTime += took
		s.clocks[side].spend(took)
	}
	s.exact = nil
	if !playIt {
		return word, nil
	}
	return word, s.board.play(side, word)
}
