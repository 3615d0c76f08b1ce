package engine

import (
	"errors"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus"
	"github.com/evallab/evallab/game/othello"
	"github.com/evallab/evallab/game/shogi"
	"github.com/evallab/evallab/internal/search"
)

func FuzzGTPServer(f *testing.F) {
	f.Add("boardsize 8\n1 play b f5\ngenmove w\nundo\nshowboard\ntime_left b 1 1\nlist_commands\nplay b e10,e11\nfinal_score")
	f.Add("set_game Blokus Duo\ntime_settings 10 5 2\nreg_genmove black # a comment\nplay w pass\nknown_command undo\nquit")
	answer := regexp.MustCompile(`^[=?]\d* `)
	f.Fuzz(func(t *testing.T, commands string) {
		for _, g := range []game.Game{othello.Game{}, blokus.Game{}} {
			answers, _ := serve(t, g, commands)
			if i := slices.IndexFunc(answers, func(a string) bool { return !answer.MatchString(a) }); i >= 0 {
				t.Errorf("%q is no answer", answers[i])
			}
		}
	})
}

func FuzzUSIServer(f *testing.F) {
	f.Add("usi\nsetoption name USI_Hash value 1\nisready\nusinewgame\nposition startpos moves 7g7f\ngo btime 10 wtime 10 binc 1 byoyomi 5\nquit")
	f.Add("position sfen 4k4/9/4P4/9/9/9/9/9/4K4 b G 1\ngo ponder nodes 9\nponderhit\ngo infinite\nstop\ngo mate 1\ngameover win")
	features, err := eval.NewFeatureSet(shogi.Game{}, eval.FeatureSpec{Name: "material", Planes: []string{"pawn"}})
	if err != nil {
		f.Fatal(err)
	}
	model := &eval.Model{Features: features, Target: eval.Score, Weights: []float64{128}, Sigmoids: []eval.Sigmoid{{Slope: 1}}}
	answer := regexp.MustCompile(`^(id \S+ .*|option name .*|usiok|readyok|info .*|bestmove \S+( ponder \S+)?|checkmate notimplemented)\n$`)
	f.Fuzz(func(t *testing.T, commands string) {
		if strings.Contains(strings.ToLower(commands), "nodeslimit") {
			t.Skip("which could lift the limit that keeps this quick")
		}
		var out strings.Builder
		s := USIServer{Game: shogi.Game{}, Model: model, Limits: search.Limits{Nodes: 50}, LoadModel: func(string) (*eval.Model, error) { return model, nil }}
		if err := s.Serve(t.Context(), strings.NewReader(commands), &out); err != nil {
			t.Fatal(err)
		}
		for line := range strings.Lines(out.String()) {
			if !answer.MatchString(line) {
				t.Errorf("%q is no answer", line)
			}
		}
	})
}

// recording stands for a program that has written some text and closed its output.
func recording(output string) *process {
	ended := make(chan struct{})
	close(ended)
	p := &process{command: new(exec.Cmd), lines: make(chan string, len(output)), exited: ended, stderrDone: ended}
	_ = eachLine(strings.NewReader(output), func(line string, _ bool) bool { p.lines <- line; return true })
	close(p.lines)
	return p
}

// playAlone lets a client move for both sides. It must end in a forfeit, if not by the rules.
func playAlone(t *testing.T, g game.Game, client game.Player) {
	p := g.Start()
	for _, over := p.Outcome(); !over; _, over = p.Outcome() {
		m, err := client.Choose(t.Context(), p, nil)
		if errors.As(err, new(*game.Forfeit)) {
			return
		} else if err != nil || !slices.Contains(p.AppendMoves(nil), m) {
			t.Fatalf("got the move %d and %v", m, err)
		}
		p.Play(m)
	}
}

func FuzzGTPClient(f *testing.F) {
	f.Add("a banner\n== not yet\n=\n\n= \n\n= F5\r\n\r\n=d6\nmore\n\n? illegal\n\n")
	f.Add("? unknown command\n\n=\n\n= e10,e11\n\n= resign\n\n")
	f.Fuzz(func(t *testing.T, output string) {
		for _, g := range []game.GTPGame{othello.Game{}, blokus.Game{}} {
			c := &Client{Settings: Settings{Command: []string{"x"}, Timeout: time.Hour, StartTimeout: time.Hour}, Dialect: g.GTPDialect(), session: session{process: recording(output)}}
			if c.sendSetup(t.Context(), time.Now().Add(c.StartTimeout)) == nil {
				playAlone(t, g.(game.Game), c)
			}
		}
	})
}

func FuzzUSIClient(f *testing.F) {
	f.Add("id name x\noption name Own Book type check\nusiok\nreadyok\ninfo depth 1 score mate -2\nbestmove 7g7f ponder 3c3d\r\nbestmove 3c3d\nbestmove resign\n")
	f.Fuzz(func(t *testing.T, output string) {
		s := Settings{Command: []string{"x"}, Setup: []string{"setoption name Own Book value false"}, Timeout: time.Hour, StartTimeout: time.Hour}
		if c := (&USIClient{Settings: s, Game: shogi.Game{}, session: session{process: recording(output)}}); c.sendSetup(t.Context(), time.Now().Add(c.StartTimeout)) == nil {
			playAlone(t, c.Game, c)
		}
	})
}
