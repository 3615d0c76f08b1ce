package engine

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/input/text"
)

// Settings says how to run an outside engine.
type Settings struct {
	// Command is the program and its arguments.
	Command []string `json:"command"`
	// Setup holds commands to send before each game.
	Setup []string `json:"setup,omitempty"`
	// Passes tells the engine of passes, which many refuse.
	Passes bool `json:"passes,omitempty"`
	// StartTimeout bounds all that comes before the game, and Timeout each later answer.
	StartTimeout time.Duration `json:"start_timeout_ns"`
	Timeout      time.Duration `json:"timeout_ns"`
}

// Client runs an outside GTP engine for one game, as an arena.ExternalPlayer. When the
// engine fails, the error is a [*game.Forfeit].
type Client struct {
	Settings
	Dialect game.GTPDialect

	process *process
	// unsent holds the moves since its last turn.
	unsent []string
}

var colours = [2]string{"b", "w"}

// Begin starts the program. An engine that refuses to be set up is a mistake in the
// settings, and so an error instead of a forfeit.
func (c *Client) Begin(ctx context.Context) (err error) {
	if c.process, err = start(c.Command); err != nil {
		return err
	}
	return c.setUp(ctx)
}

func (c *Client) setUp(ctx context.Context) error {
	deadline := time.Now().Add(c.StartTimeout)
	for i, command := range append([]string{c.Dialect.Greeting, "clear_board"}, c.Setup...) {
		answer, err := c.ask(ctx, command, deadline)
		forfeit, failed := errors.AsType[*game.Forfeit](err)
		switch {
		case failed && forfeit.Cause == game.Hang:
			return &game.Forfeit{Cause: game.SlowStart, Detail: fmt.Sprintf("not ready within %v", c.StartTimeout)}
		case failed && forfeit.Cause == game.Refusal:
			// An engine for only one game need not know how to choose it.
			if i > 0 || !strings.Contains(strings.ToLower(answer), "unknown") {
				return fmt.Errorf("the engine %s cannot be set up: %s", c.Command[0], forfeit.Detail)
			}
		case err != nil:
			return err
		}
	}
	return nil
}

// Observe keeps a move for the engine's next turn.
func (c *Client) Observe(p game.Position, m game.Move) {
	if m != game.Pass || c.Passes {
		c.unsent = append(c.unsent, fmt.Sprintf("play %s %s", colours[p.Mover()], p.FormatMove(m)))
	}
}

// Choose implements [game.Player]. It does not ask the engine when it must pass.
func (c *Client) Choose(ctx context.Context, p game.Position, _ *rand.Rand) (game.Move, error) {
	if game.MustPass(p) {
		c.Observe(p, game.Pass)
		return game.Pass, nil
	}
	var answer string
	for _, command := range append(c.unsent, "genmove "+colours[p.Mover()]) {
		var err error
		if answer, err = c.ask(ctx, command, time.Now().Add(c.Timeout)); err != nil {
			return 0, err
		}
	}
	c.unsent = nil
	if strings.EqualFold(answer, "resign") {
		return 0, &game.Forfeit{Cause: game.Resignation}
	}
	m, err := p.ParseMove(answer)
	if err != nil {
		return 0, &game.Forfeit{Cause: game.IllegalMove, Detail: err.Error()}
	}
	return m, nil
}

// End stops the program.
func (c *Client) End() { c.process.stop() }

// ask returns the first line of the answer to a command, also with a refusal.
func (c *Client) ask(parent context.Context, command string, deadline time.Time) (string, error) {
	ctx, cancel := context.WithDeadline(parent, deadline)
	defer cancel()
	c.process.send(ctx, command)
	answer, accepted, err := readAnswer(func() (string, error) { return c.process.receive(ctx) })
	switch {
	case err != nil || parent.Err() != nil:
		return "", c.process.noAnswer(parent, err, command, c.Timeout)
	case !accepted:
		return answer, &game.Forfeit{Cause: game.Refusal, Detail: fmt.Sprintf("it answers %s with %s", text.Quote(command), text.Quote(answer))}
	default:
		return answer, nil
	}
}

// readAnswer passes over banners and chatter before the line that starts with = or
// ?, and over what follows it up to the empty line that ends an answer.
func readAnswer(nextLine func() (string, error)) (answer string, accepted bool, err error) {
	for begun := false; ; {
		line, err := nextLine()
		line = strings.TrimSpace(line)
		switch {
		case err != nil:
			return "", false, err
		case begun && line == "":
			return answer, accepted, nil
		case !begun && strings.IndexAny(line, "=?") == 0 && !strings.HasPrefix(line, "=="):
			begun, accepted, answer = true, line[0] == '=', strings.TrimSpace(line[1:])
		}
	}
}
