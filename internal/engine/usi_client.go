package engine

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/search/clock"
)

// USIClient runs an outside USI engine for one game, as an arena.ExternalPlayer. When the
// engine fails, the error is a [*game.Forfeit].
type USIClient struct {
	Settings
	Game game.Game
	// Limits go with each request for a move.
	Limits search.Limits
	// Clock is the engine's at the start of the game, if the limits have no time.
	Clock clock.Clock

	session
	// record starts at the first position that the client is shown.
	record game.Record
	// clocks is nil until a referee gives them.
	clocks *[2]clock.Clock
	// score is that of the last move, if scored is set.
	score  float64
	scored bool
}

func (c *USIClient) timing() timing { return timing{c.Clock, c.Limits.Time} }

// Begin starts the program. An option that it does not have is a mistake in the
// settings, and so an error instead of a forfeit.
func (c *USIClient) Begin(ctx context.Context) error {
	return c.begin(ctx, c.Settings, c.timing(), c.sendSetup)
}

// Options returns those that the engine lists, once it has begun.
func (c *USIClient) Options() Options { return c.process.usi.options }

// sendSetup sends an engine that was kept alive only the tuned options, since others make it load its files again.
func (c *USIClient) sendSetup(ctx context.Context, deadline time.Time) error {
	var setup []string
	if c.process.usi == nil {
		if err := c.greet(ctx, deadline); err != nil {
			return err
		}
		if !c.timing().none() {
			setup = c.process.usi.localSetup()
		}
		setup = append(setup, c.Setup...)
	}
	if _, err := c.ask(ctx, slices.Concat(setup, c.Tuned, []string{"isready"}), "readyok", deadline, func(string) {}); err != nil {
		return err
	}
	if c.timing().none() {
		c.tell("usinewgame")
		return nil
	}
	// Some clear their tables now, which must not count against the first move.
	_, err := c.ask(ctx, []string{"usinewgame", "isready"}, "readyok", deadline, func(string) {})
	return err
}

// greet learns what the engine is, and checks the settings against its options.
func (c *USIClient) greet(ctx context.Context, deadline time.Time) error {
	dialect := new(usiDialect)
	if _, err := c.ask(ctx, []string{"usi"}, "usiok", deadline, dialect.hear); err != nil {
		return err
	}
	// These two belong to the protocol, and engines need not list them.
	dialect.options = append(dialect.options, Option{Name: "USI_Hash", Type: "spin"}, Option{Name: "USI_Ponder", Type: "check"})
	for _, command := range slices.Concat(c.Setup, c.Tuned) {
		name, _, setsOption := ReadSetOption(command)
		if _, err := dialect.options.Find(name); setsOption && err != nil {
			return fmt.Errorf("the engine %s %w", c.Command[0], err)
		}
	}
	c.process.usi = dialect
	return nil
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

// Prepare implements arena.ClockedPlayer.
func (c *USIClient) Prepare(_ context.Context, _ game.Position, clocks [2]clock.Clock) error {
	c.clocks = &clocks
	return nil
}

// Choose implements [game.Player].
func (c *USIClient) Choose(ctx context.Context, p game.Position, _ *rand.Rand) (game.Move, error) {
	c.see(p)
	commands := []string{"position " + c.Game.FormatLine(c.record), c.process.usi.goCommand(c.Limits, c.clocks, p.Mover())}
	var now clock.Clock
	if c.clocks != nil {
		now = c.clocks[p.Mover()]
	}
	c.scored = false
	words, err := c.ask(ctx, commands, "bestmove", time.Now().Add(c.patience(c.timing(), now)), c.hearInfo)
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

func (c *USIClient) hearInfo(line string) {
	if score, found := readScore(line); found {
		c.score, c.scored = score, true
	}
}

// readScore reads an info line about the best move. A mate is infinite, and one in 0 plies is a loss.
func readScore(line string) (centipawns float64, found bool) {
	words := strings.Fields(line)
	if end := slices.Index(words, "string"); end >= 0 {
		words = words[:end]
	}
	if i := slices.Index(words, "multipv"); i >= 0 && i+1 < len(words) && words[i+1] != "1" {
		return 0, false
	}
	i := slices.Index(words, "score")
	if i < 0 || i+2 >= len(words) || words[0] != "info" {
		return 0, false
	}
	unit, value := words[i+1], words[i+2]
	n, notNumber := strconv.Atoi(value)
	switch {
	case unit == "cp":
		return float64(n), notNumber == nil
	case unit != "mate":
		return 0, false
	case value == "+" || n > 0:
		return math.Inf(1), true
	default:
		return math.Inf(-1), value == "-" || notNumber == nil
	}
}

// Score implements arena.ScoringPlayer.
func (c *USIClient) Score(game.Position) (centipawns float64, known bool) { return c.score, c.scored }

// GameOver implements arena.ExternalPlayer. Only an engine that plays on needs to know.
func (c *USIClient) GameOver(result float64) {
	if c.pool != nil {
		c.tell("gameover " + map[float64]string{0: "lose", 0.5: "draw", 1: "win"}[result])
		c.finished = true
	}
}

// tell sends a command that has no answer.
func (c *USIClient) tell(command string) {
	ctx, cancel := context.WithTimeout(context.Background(), c.Timeout)
	defer cancel()
	c.process.send(ctx, command)
}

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
