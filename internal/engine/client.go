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
	"github.com/evallab/evallab/internal/search/clock"
)

// Client runs an outside GTP engine for one game, as an arena.ExternalPlayer. When the
// engine fails, the error is a [*game.Forfeit].
type Client struct {
	Settings
	Dialect game.GTPDialect
	// Clock is the engine's at the start of the game. With MoveTime instead, the setup
	// must hold its [TimeSettings].
	Clock    clock.Clock
	MoveTime time.Duration

	session
	// unsent holds the moves since its last turn.
	unsent []string
	// knows says which commands about time the engine has.
	knows map[string]bool
	// now is its clock for the next move, and prepared is set once it has been told.
	now      clock.Clock
	prepared bool
}

var colours = [2]string{"b", "w"}

func (c *Client) timing() timing { return timing{c.Clock, c.MoveTime} }

// Begin starts the program. An engine that refuses to be set up is a mistake in the
// settings, and so an error instead of a forfeit.
func (c *Client) Begin(ctx context.Context) error {
	err := c.begin(ctx, c.Settings, c.timing(), c.sendSetup)
	if forfeit, failed := errors.AsType[*game.Forfeit](err); failed && forfeit.Cause == game.Refusal {
		return fmt.Errorf("the engine %s cannot be set up: %s", c.Command[0], forfeit.Detail)
	}
	return err
}

func (c *Client) sendSetup(ctx context.Context, deadline time.Time) error {
	// An engine for only one game need not know how to choose it.
	answer, err := c.ask(ctx, c.Dialect.Greeting, deadline)
	if err != nil && !strings.Contains(strings.ToLower(answer), "unknown") {
		return err
	}
	if err := c.askAboutTime(ctx, deadline); err != nil {
		return err
	}
	commands := []string{"clear_board"}
	if c.timing().hasClock() && c.knows["time_settings"] {
		commands = append(commands, TimeSettings(c.Clock))
	}
	for _, command := range slices.Concat(commands, c.Setup, c.Tuned) {
		if _, err := c.ask(ctx, command, deadline); err != nil {
			return err
		}
	}
	return nil
}

// askAboutTime finds out which commands the engine has. Pentobi has none, and can still be held to a clock.
func (c *Client) askAboutTime(ctx context.Context, deadline time.Time) error {
	if c.timing().none() {
		return nil
	}
	c.knows = map[string]bool{}
	for _, command := range []string{"time_settings", "time_left", clockCommand} {
		answer, err := c.ask(ctx, "known_command "+command, deadline)
		if forfeit, failed := errors.AsType[*game.Forfeit](err); err != nil && (!failed || forfeit.Cause != game.Refusal) {
			return err
		}
		c.knows[command] = strings.EqualFold(answer, "true")
	}
	return nil
}

// Observe keeps a move for the engine's next turn.
func (c *Client) Observe(p game.Position, m game.Move) {
	if m != game.Pass || c.Passes {
		c.unsent = append(c.unsent, fmt.Sprintf("play %s %s", colours[p.Mover()], p.FormatMove(m)))
	}
}

// Prepare implements arena.ClockedPlayer, so that the opponent's moves cost the engine no time.
func (c *Client) Prepare(ctx context.Context, p game.Position, clocks [2]clock.Clock) error {
	if game.MustPass(p) {
		return nil
	}
	c.now, c.prepared = clocks[p.Mover()], true
	return c.catchUp(ctx, p.Mover())
}

// catchUp tells the engine of the latest moves, and of its time.
func (c *Client) catchUp(ctx context.Context, mover game.Side) error {
	commands := c.unsent
	c.unsent = nil
	switch {
	case c.knows[clockCommand] && c.MoveTime > 0:
		commands = append(commands, exactClock(clock.Allotting(c.MoveTime)))
	case c.knows[clockCommand]:
		commands = append(commands, exactClock(c.now))
	case c.knows["time_left"] && c.MoveTime > 0:
		commands = append(commands, timeLeft(colours[mover], clock.Clock{Byoyomi: c.MoveTime}))
	case c.knows["time_left"]:
		commands = append(commands, timeLeft(colours[mover], c.now))
	}
	for _, command := range commands {
		if _, err := c.ask(ctx, command, time.Now().Add(c.Timeout)); err != nil {
			return err
		}
	}
	return nil
}

// Choose implements [game.Player]. It does not ask the engine when it must pass.
func (c *Client) Choose(ctx context.Context, p game.Position, _ *rand.Rand) (game.Move, error) {
	if game.MustPass(p) {
		c.Observe(p, game.Pass)
		return game.Pass, nil
	}
	if !c.prepared {
		if err := c.catchUp(ctx, p.Mover()); err != nil {
			return 0, err
		}
	}
	c.prepared = false
	answer, err := c.ask(ctx, "genmove "+colours[p.Mover()], time.Now().Add(c.patience(c.timing(), c.now)))
	if err != nil {
		return 0, err
	}
	if strings.EqualFold(answer, "resign") {
		return 0, &game.Forfeit{Cause: game.Resignation}
	}
	m, err := p.ParseMove(answer)
	if err != nil {
		return 0, &game.Forfeit{Cause: game.IllegalMove, Detail: err.Error()}
	}
	return m, nil
}

// GameOver implements arena.ExternalPlayer. GTP has no word for it.
func (c *Client) GameOver(float64) { c.finished = true }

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
