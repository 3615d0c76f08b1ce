package engine

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus"
	"github.com/evallab/evallab/game/othello"
	"github.com/evallab/evallab/internal/compute/stream"
	"github.com/evallab/evallab/internal/search/clock"
	"github.com/evallab/evallab/selfplay"
)

// serve returns the answers of an engine that plays its first legal move, and the
// clock that it had for each.
func serve(t *testing.T, g game.Game, commands string) (answers []string, allowed []*clock.Clock) {
	t.Helper()
	s := Server{Game: g, Dialect: g.(game.GTPGame).GTPDialect(), NewChooser: func() Chooser {
		return func(_ context.Context, p game.Position, c *clock.Clock) (game.Move, error) {
			allowed = append(allowed, c)
			return p.AppendMoves(nil)[0], nil
		}
	}}
	var out strings.Builder
	if err := s.Serve(t.Context(), strings.NewReader(commands), &out); err != nil {
		t.Fatal(err)
	}
	answers = strings.Split(out.String(), "\n\n")
	return answers[:len(answers)-1], allowed
}

func TestServerAnswers(t *testing.T) {
	var commands, want []string
	for _, exchange := range [][2]string{
		{"\ufeffprotocol_version", "= 2"},
		{"\n # a comment\n12 \tname # another\r", "=12 evallab"},
		{"known_command genmove", "= true"},
		{"known_command fly", "= false"},
		{"7 fly", "?7 unknown command"},
		{"name " + strings.Repeat("x", 2*longestLine), "? the line is too long"},
		{"boardsize 19", "? unacceptable size"},
		{"boardsize", "? syntax error"},
		{"set_game Go", "? unsupported game: this engine plays Othello"},
		{"set_game othello", "= "},
		{"undo", "? cannot undo"},
		{"play red f5", "? syntax error: the colour must be b, w, black or white"},
		{"play w f5", "? illegal move: it is the other side's turn"},
		{"genmove w", "? it is the other side's turn"},
		{"play b pass", "? illegal move: Black has a move, and cannot pass"},
		{"play b a1", "? illegal move: a1 flips no disc for Black"},
		{"play BLACK F5", "= "},
		{"reg_genmove white", "= f4"},
		{"genmove white", "= f4"},
		{"final_score", "? cannot score: the game is not over"},
		{"undo", "= "},
		{"showboard", "= f5\n  a b c d e f g h\n1 - - - - - - - -\n2 - - - - - - - -\n3 - - - - - - - -\n4 - - - O X - - -\n" +
			"5 - - - X X X - -\n6 - - - - - - - -\n7 - - - - - - - -\n8 - - - - - - - -"},
		{"quit\nname", "= "},
	} {
		commands, want = append(commands, exchange[0]), append(want, exchange[1])
	}
	if got, _ := serve(t, othello.Game{}, strings.Join(commands, "\n")); !slices.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

func TestPassesMayBeSentAskedForOrLeftOut(t *testing.T) {
	for _, g := range []game.Game{othello.Game{}, blokus.Game{}} {
		passes := 0
		for number := range 20 {
			record := selfplay.Opening(g, 1000, stream.New(1, "test", number))
			outcome, _ := game.OutcomeFor(record.End(), game.First)
			score := map[float64]string{1: fmt.Sprint("= B+", outcome.StoneDiff), 0.5: "= 0", 0: fmt.Sprint("= W+", -outcome.StoneDiff)}[outcome.Result]
			for _, forPass := range []string{"", "play %s pass\n", "genmove %s\n", "genmove %s\nplay %[1]s PASS\n", "play %s pass\nundo\n"} {
				var commands strings.Builder
				for i, p := range record.Positions() {
					if colour := colours[p.Mover()]; record.Moves[i] != game.Pass {
						fmt.Fprintf(&commands, "play %s %s\n", colour, p.FormatMove(record.Moves[i]))
					} else if passes++; forPass != "" {
						fmt.Fprintf(&commands, forPass, colour)
					}
				}
				answers, _ := serve(t, g, commands.String()+"genmove b\nplay w pass\nfinal_score")
				if others := slices.DeleteFunc(answers, func(a string) bool { return a == "= " || a == "= pass" }); !slices.Equal(others, []string{score}) {
					t.Fatalf("%s with %q for a pass gives %q, want %s", g.FormatLine(record), forPass, others, score)
				}
			}
		}
		if passes == 0 {
			t.Errorf("no game of %s had a pass", g.Name())
		}
	}
}

func TestTheServerKnowsTheClockOfAMove(t *testing.T) {
	const s = time.Second
	for commands, want := range map[string]*clock.Clock{
		"":                                        nil,
		"time_settings 0 1 0":                     nil,
		"evallab-clock 1 2 3\nclear_board":        nil,
		"time_settings 0 5 1":                     {Byoyomi: 5 * s},
		"time_settings 0 50 10\nclear_board":      {Byoyomi: 5 * s},
		"time_settings 75 0 0":                    {Main: 75 * s},
		"time_settings 75 1 10":                   {Main: 75 * s, Byoyomi: s / 10},
		"time_settings 900 0 0\ntime_left b 0 0":  {},
		"time_left b 10 2\ntime_left w 1 1":       {Byoyomi: 5 * s},
		"time_left b 9 0\nevallab-clock 500 10 0": {Main: s / 2, Increment: s / 100},
	} {
		if _, allowed := serve(t, othello.Game{}, commands+"\ngenmove b"); !reflect.DeepEqual(allowed[0], want) {
			t.Errorf("%q allows %v, want %v", commands, allowed[0], want)
		}
	}
	// The first move takes the main time and a second of the period.
	c := gtpClock{main: s, period: 10 * s, movesInAPeriod: 2}
	c.reset()
	for i, want := range []time.Duration{9 * s, 5 * s, 8 * s} {
		if c.spend(2 * s); *c.forMove() != (clock.Clock{Byoyomi: want}) {
			t.Errorf("after %d moves it has %v, want %v", i+1, c.forMove(), want)
		}
	}
}
