package engine

import (
	"bufio"
	"io"
	"os/exec"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/shogi"
	"github.com/evallab/evallab/internal/arena"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/selfplay"
)

func againstUSI(s Settings, limits search.Limits, line string) arena.Match {
	opening, _ := shogi.Game{}.ParseLine(line)
	return arena.Match{
		Game: shogi.Game{}, Book: []game.Record{opening}, NewPlayer: selfplay.Random,
		NewOpponent: func() game.Player { return &USIClient{Settings: s, Game: shogi.Game{}, Limits: limits} },
	}
}

const handicap = "sfen 3gkg3/9/ppppppppp/9/9/9/PPPPPPPPP/1B5R1/LNSGKGSNL w - 1"

func TestEachUSIFaultIsALossThatSaysWhatItWas(t *testing.T) {
	for habit, want := range map[string]game.Forfeit{
		"crash":           {Cause: game.Crash, Detail: "exit status 3"},
		"dead_on_arrival": {Cause: game.Crash, Detail: `at "usi": exit status 1`},
		"hang":            {Cause: game.Hang, Detail: "within 2s"},
		"flood":           {Cause: game.Hang, Detail: "go btime"},
		"slow_start":      {Cause: game.SlowStart, Detail: "not ready within 100ms"},
		"resign":          {Cause: game.Resignation},
		"win":             {Cause: game.IllegalMove, Detail: "conditions for declaring"},
		"nonsense":        {Cause: game.IllegalMove, Detail: `"nonsense" is not a move`},
		"echo":            {Cause: game.IllegalMove, Detail: "btime_0_wtime_0_byoyomi_250_depth_3_nodes_9"},
	} {
		t.Run(habit, func(t *testing.T) {
			t.Parallel()
			s := mockSettings(t, shogi.Game{}, habit)
			switch want.Cause {
			case game.Hang:
				s.Timeout = 2 * time.Second
			case game.SlowStart:
				s.StartTimeout = 100 * time.Millisecond
			default:
			}
			m := againstUSI(s, search.Limits{Depth: 3, Nodes: 9, Time: 250 * time.Millisecond}, game.StartLine)
			record, err := arena.Referee(t.Context(), m.Start(0), m.NewOpponent(), m.NewOpponent(), nil)
			if f := record.Forfeit; err != nil || f == nil || f.Loser != game.First || f.Cause != want.Cause || !strings.Contains(f.Detail, want.Detail) {
				t.Errorf("got %v and %v", f, err)
			}
		})
	}
}

func TestAUSIEngineIsToldOfSetUpBoardsAndOnlyOfOptionsThatItHas(t *testing.T) {
	s := mockSettings(t, shogi.Game{}, "plain")
	s.Setup = []string{"setoption name skill level value 3", "setoption name USI_Hash value 16"}
	playOut(t, againstUSI(s, search.Limits{Depth: 1}, handicap), 1)
	s.Setup = []string{"setoption name Skil Level value 3"}
	if _, err := againstUSI(s, search.Limits{Depth: 1}, handicap).Play(t.Context(), 0); err == nil || !strings.Contains(err.Error(), `did you mean "Skill Level"?`) {
		t.Errorf("got %v", err)
	}
}

func TestFairyStockfishPlaysWholeGames(t *testing.T) {
	path, err := exec.LookPath("/usr/games/fairy-stockfish")
	if err != nil {
		t.Skip("Debian's fairy-stockfish is not installed")
	}
	playOut(t, againstUSI(Settings{Command: []string{path}, StartTimeout: patient, Timeout: patient}, search.Limits{Depth: 2}, handicap+" moves 6a7b"), 1)
}

func usiServer(t testing.TB, limits search.Limits) *USIServer {
	t.Helper()
	features, err := eval.NewFeatureSet(shogi.Game{}, shogi.Game{}.FeatureSpecs()[0])
	if err != nil {
		t.Fatal(err)
	}
	weights := []float64{128, 400, 400, 600, 700, 900, 1000, 700, 700, 700, 700, 1200, 1400}
	return &USIServer{Game: shogi.Game{}, Limits: limits, Model: &eval.Model{Features: features, Target: eval.Score, Weights: weights}}
}

func TestUSIServerAnswers(t *testing.T) {
	const mateInOne = "position sfen 4k4/9/4P4/9/9/9/9/9/9 b G2r2b3g4s4n4l17p 1"
	for commands, want := range map[string]string{
		"\ufeffusi\r\n\n  isready\nsetoption name USI_Hash value 1\nusinewgame\nquit\nusi": `^id name evallab .*\nid author .*\n(option name .*\n)+usiok\nreadyok\n$`,
		mateInOne + "\ngo btime 60000 wtime 60000 byoyomi 1000\ngameover win":              `bestmove \S+\n$`,
		mateInOne + "\ngo":            `score mate 1 pv G\*5b\nbestmove G\*5b\n$`,
		mateInOne + " moves G*5b\ngo": `^bestmove resign\n$`,
		mateInOne + "\ngo mate 1000":  `^checkmate notimplemented\n$`,
		"position sfen 1+R+B+BK+R3/+P+P+P+P+P+P3/9/9/9/9/9/9/k8 b 2P 1\ngo":                  `^bestmove win\n$`,
		"position sfen k8/9/9/9/9/8p/8P/9/K8 b - 1\ngo depth 1":                              `^info depth 1 time \d+ nodes \d+ nps \d+ score cp 200 pv 1g1f\n(info .*\n)?bestmove 1g1f\n$`,
		"setoption name DepthLimit value 1\ngo":                                              `^(info depth 1 .*\n)+bestmove \S+\n$`,
		"setoption name nodeslimit value 1\ngo":                                              `^bestmove \S+\n$`,
		"setoption name USI_Ponder value true\ngo":                                           `bestmove \S+ ponder \S+\n$`,
		"setoption name Threads value 2":                                                     `^info string error: Threads must be a whole number from 1 to 1, not "2"\n$`,
		"setoption name ResignValue value 900\nposition sfen k8/9/9/9/9/9/9/9/8K b 2r 1\ngo": `bestmove resign\n$`,
		"go nodes 1":                       `^bestmove \S+\n$`,
		"go infinite":                      `bestmove \S+\n$`,
		"go depth x":                       `^info string error: depth must be a whole number, not "x"\n(info .*\n)*bestmove \S+\n$`,
		"position startpos moves 7g7e\ngo": `^info string error: move 1: 7g7e is illegal.*\n.*could not be read\nbestmove resign\n$`,
		"stop\nponderhit\nhello\nsetoption name Own Book value true":                   `^.*unknown command "hello"\n.*no option "Own Book"\n$`,
		"position startpos moves" + strings.Repeat(" 5i5h 5a5b 5h5i 5b5a", 4) + "\ngo": `bestmove [1-9]\S+\n$`,
	} {
		var out strings.Builder
		if err := usiServer(t, search.Limits{Depth: 2}).Serve(t.Context(), strings.NewReader(commands), &out); err != nil || !regexp.MustCompile(want).MatchString(out.String()) {
			t.Errorf("%q: %v; got\n%s", commands, err, &out)
		}
	}
}

func TestUSIServerHoldsItsMoveUntilItIsToldAndListensMeanwhile(t *testing.T) {
	for request, release := range map[string]string{"go infinite": "stop", "go ponder depth 1": "ponderhit", "go ponder btime 0 wtime 0 byoyomi 20": "ponderhit"} {
		commands, in := io.Pipe()
		out, answers := io.Pipe()
		go func() { answers.CloseWithError(usiServer(t, search.Limits{}).Serve(t.Context(), commands, answers)) }()
		lines := bufio.NewScanner(out)
		until := func(command, want string) {
			go func() { _, _ = io.WriteString(in, command+"\n") }() // a failure shows as a missing answer
			for lines.Scan() && !strings.HasPrefix(lines.Text(), want) {
				if !strings.HasPrefix(lines.Text(), "info depth") {
					t.Errorf("%s: %q comes before %s", request, lines.Text(), want)
				}
			}
			if !strings.HasPrefix(lines.Text(), want) {
				t.Fatalf("%s: no %s", request, want)
			}
		}
		until(request, "info depth 1")
		until("isready", "readyok")
		until(release, "bestmove")
		if err := in.Close(); err != nil || lines.Scan() {
			t.Errorf("%s: %v, and then %q", request, err, lines.Text())
		}
	}
}

func TestUSIClocks(t *testing.T) {
	p := shogi.Game{}.Start()
	p.Play(p.AppendMoves(nil)[0])
	for arguments, milliseconds := range map[string]time.Duration{
		"depth 3": 0, "movetime 70": 70, "btime 0 wtime 0 byoyomi 1000": 790, "btime 1 wtime 40200": 990, "btime 1 wtime 40200 movestogo 4": 9990,
		"btime 9 wtime 40200 binc 9 winc 1000": 1990, "btime 9 wtime 1000 binc 5000 winc 5000": 490,
	} {
		if r, err := readRequest(strings.Fields(arguments), p, 10*time.Millisecond); err != nil || r.Time != milliseconds*time.Millisecond {
			t.Errorf("%s: %v, %v", arguments, r.Time, err)
		}
	}
	if r, _ := readRequest([]string{"wtime", "-5"}, p, time.Second); r.Time <= 0 || r.Time > time.Millisecond {
		t.Errorf("a fallen flag allows %v", r.Time)
	}
}
