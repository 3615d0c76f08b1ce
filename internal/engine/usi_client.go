package engine

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/input/text"
	"github.com/evallab/evallab/internal/search"
)

// USIClient runs an outside USI engine for one game, as an arena.ExternalPlayer. When the
// engine fails, the error is a [*game.Forfeit].
type USIClient struct {
	Settings
	Game game.Game
	// Limits go with each request for a move, and the time as byoyomi.
	Limits search.Limits

	process *process
	// record starts at the first position that the client is shown.
	record  game.Record
	playing bool
}

// Begin starts the program. An option that it does not have is a mistake in the
// settings, and so an error instead of a forfeit.
func (c *USIClient) Begin(ctx context.Context) (err error) {
	if c.process, err = start(c.Command); err != nil {
		return err
	}
	return c.setUp(ctx)
}

func (c *USIClient) setUp(ctx context.Context) error {
	// These two belong to the protocol, and engines need not list them.
	deadline, options := time.Now().Add(c.StartTimeout), []string{"USI_Hash", "USI_Ponder"}
	_, err := c.ask(ctx, []string{"usi"}, "usiok", deadline, func(line string) {
		if name, found := optionName(line, "option", "type"); found {
			options = append(options, name)
		}
	})
	for _, command := range c.Setup {
		name, found := optionName(command, "setoption", "value")
		if err == nil && found && !slices.ContainsFunc(options, func(option string) bool { return strings.EqualFold(option, name) }) {
			return fmt.Errorf("the engine %s has no option %s; %s", c.Command[0], text.Quote(name), text.Suggest(name, options))
		}
	}
	if err == nil {
		_, err = c.ask(ctx, append(slices.Clone(c.Setup), "isready"), "readyok", deadline, func(string) {})
	}
	if forfeit, failed := errors.AsType[*game.Forfeit](err); failed && forfeit.Cause == game.Hang {
		return &game.Forfeit{Cause: game.SlowStart, Detail: fmt.Sprintf("not ready within %v", c.StartTimeout)}
	}
	return err
}

// optionName returns what a line has between "COMMAND name" and a keyword.
func optionName(line, command, keyword string) (name string, found bool) {
	name, found = strings.CutPrefix(strings.Join(strings.Fields(line), " "), command+" name ")
	name, _, _ = strings.Cut(name+" ", " "+keyword+" ")
	return strings.TrimSpace(name), found
}

// Observe keeps a move for the engine's next turn.
func (c *USIClient) Observe(p game.Position, m game.Move) {
	c.see(p)
	c.record.Moves = append(c.record.Moves, m)
}

func (c *USIClient) see(p game.Position) {
	if c.record.Start == nil {
		c.record.Start = p.Clone()
	}
}

// Choose implements [game.Player].
func (c *USIClient) Choose(ctx context.Context, p game.Position, _ *rand.Rand) (game.Move, error) {
	c.see(p)
	commands := []string{"position " + c.Game.FormatLine(c.record), goCommand(c.Limits)}
	if !c.playing {
		commands = append([]string{"usinewgame"}, commands...)
		c.playing = true
	}
	words, err := c.ask(ctx, commands, "bestmove", time.Now().Add(c.Timeout), func(string) {})
	if err != nil {
		return 0, err
	}
	answer := strings.Join(words[:min(1, len(words))], "")
	if answer == "resign" {
		return 0, &game.Forfeit{Cause: game.Resignation}
	}
	m, err := p.ParseMove(answer)
	if err != nil {
		return 0, &game.Forfeit{Cause: game.IllegalMove, Detail: err.Error()}
	}
	c.Observe(p, m)
	return m, nil
}

func goCommand(limits search.Limits) string {
	command := "go"
	if limits.Time > 0 {
		command += fmt.Sprint(" btime 0 wtime 0 byoyomi ", max(1, limits.Time.Milliseconds()))
	}
	if limits.Depth > 0 {
		command += fmt.Sprint(" depth ", limits.Depth)
	}
	if limits.Nodes > 0 {
		command += fmt.Sprint(" nodes ", limits.Nodes)
	}
	return command
}

// End stops the program.
func (c *USIClient) End() { c.process.stop() }

// ask sends commands, and returns what follows the word that starts the answer. Other
// lines go to onOther.
func (c *USIClient) ask(parent context.Context, commands []string, answer string, deadline time.Time, onOther func(string)) ([]string, error) {
	ctx, cancel := context.WithDeadline(parent, deadline)
	defer cancel()
	c.process.send(ctx, strings.Join(commands, "\n"))
	for {
		line, err := c.process.receive(ctx)
		if err != nil {
			return nil, c.process.noAnswer(parent, err, commands[len(commands)-1], c.Timeout)
		}
		if words := strings.Fields(strings.TrimPrefix(line, "\ufeff")); len(words) > 0 && words[0] == answer {
			return words[1:], nil
		}
		onOther(line)
	}
}
