// Package mockengine is a GTP or USI engine for tests, which misbehaves on request. A
// test binary becomes one when it is started by [Command].
package mockengine

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/program/registry"
)

const flag = "-be-a-mock-engine"

// Command returns the command of an engine with a habit. Each of its processes
// leaves a file in the folder, named by its ID, with the commands that it was sent.
func Command(gameName, habit, folder string) []string {
	self, _ := os.Executable()
	return []string{self, flag, gameName, habit, folder}
}

// Main returns at once, unless this process is meant to be an engine.
func Main() {
	if len(os.Args) != 5 || os.Args[1] != flag {
		return
	}
	g, _ := registry.Find(os.Args[2])
	transcript, err := os.Create(filepath.Join(os.Args[4], strconv.Itoa(os.Getpid())))
	if err != nil {
		os.Exit(9)
	}
	m := mock{habit: os.Args[3], game: g, position: g.Start(), input: io.TeeReader(os.Stdin, transcript), level: 1}
	m.start(Command(g.Name(), "slow_start", os.Args[4]))
	if _, speaksUSI := g.(game.USIGame); speaksUSI {
		m.speakUSI()
		os.Exit(0)
	}
	for lines := bufio.NewScanner(m.input); lines.Scan(); {
		answer := m.answer(strings.Fields(lines.Text()))
		if m.habit == "chatty" {
			fmt.Fprint(os.Stderr, strings.Repeat("thinking\n", 10_000))
			answer = "\r\n====\r\ninfo " + strings.Repeat("x", 100_000) + "\r\n" + strings.ToUpper(answer) + " \r\nmore\r"
		}
		fmt.Print(answer, "\n\n")
	}
	if m.habit == "stubborn" {
		sleep()
	}
	os.Exit(0)
}

// sleep outlasts any test, but not the day.
func sleep() { time.Sleep(5 * time.Minute) }

// mock always plays its first legal move.
type mock struct {
	habit    string
	position game.Position
	turns    int
	game     game.Game
	input    io.Reader
	// level is how many moves a "tunable" one makes before it resigns.
	level int
}

func (m *mock) start(helper []string) {
	switch m.habit {
	case "slow_start":
		sleep()
	case "dead_on_arrival":
		fmt.Fprintln(os.Stderr, "no book found")
		os.Exit(1)
	case "stubborn", "hang", "crash_with_helper":
		child := exec.Command(helper[0], helper[1:]...)
		if child.Stdout, child.Stderr = os.Stdout, os.Stderr; child.Start() != nil {
			os.Exit(9)
		}
	}
}

func (m *mock) answer(words []string) string {
	switch words[0] {
	case "boardsize", "set_game":
		return map[bool]string{false: "=", true: "? unknown command"}[m.habit == "chatty"]
	case "clear_board", "quit":
		m.position, m.turns = m.game.Start(), 0
		return "="
	case "known_command":
		return fmt.Sprint("= ", m.habit == "timed" && strings.HasPrefix(words[1], "time_"))
	case "time_settings", "time_left":
		return map[bool]string{true: "=", false: "? unknown command"}[m.habit == "timed"]
	case "level":
		m.level, _ = strconv.Atoi(words[1])
		return map[bool]string{true: "=", false: "? unknown command"}[m.habit == "tunable"]
	case "play", "genmove":
	default:
		return "? unknown command"
	}
	if words[1] != [2]string{"b", "w"}[m.position.Mover()] {
		if m.habit == "wants_passes" || !m.position.Legal(game.Pass) {
			return "? out of turn"
		}
		m.position.Play(game.Pass)
	}
	if words[0] == "genmove" {
		return m.generate()
	}
	move, err := m.position.ParseMove(words[2])
	if err != nil || move == game.Pass && m.habit != "wants_passes" || m.habit == "refuse" {
		return "? illegal move"
	}
	m.position.Play(move)
	return "="
}

// generate misbehaves on the third turn.
func (m *mock) generate() string {
	move := m.position.AppendMoves(nil)[0]
	answer := "= " + m.position.FormatMove(move)
	m.position.Play(move)
	m.turns++
	if m.habit == "tunable" && m.turns > m.level {
		return "= resign"
	} else if m.habit == "slow" {
		time.Sleep(30 * time.Millisecond)
	}
	if m.turns != 3 {
		return answer
	}
	switch m.habit {
	case "crash", "crash_with_helper":
		fmt.Fprintln(os.Stderr, "=out [of] memory")
		os.Exit(3)
	case "hang":
		sleep()
	case "half_answer":
		fmt.Println(answer)
		sleep()
	case "flood":
		for {
			fmt.Println("info")
		}
	case "resign", "win", "pass", "a1", "nonsense":
		return "= " + m.habit
	}
	return answer
}

// Transcripts returns the commands that each process in a folder was sent.
func Transcripts(folder string) (transcripts []string) {
	files, _ := os.ReadDir(folder)
	for _, file := range files {
		commands, _ := os.ReadFile(filepath.Join(folder, file.Name()))
		transcripts = append(transcripts, string(commands))
	}
	return transcripts
}

// Survivors returns how many processes left their file in a folder, and those that
// are still running after a while. It knows that only where there is a /proc.
func Survivors(folder string) (started int, running []string) {
	files, _ := os.ReadDir(folder)
	for deadline := time.Now().Add(20 * time.Second); ; time.Sleep(10 * time.Millisecond) {
		running = nil
		for _, file := range files {
			if status, err := os.ReadFile("/proc/" + file.Name() + "/stat"); err == nil && !strings.Contains(string(status), ") Z ") {
				running = append(running, file.Name())
			}
		}
		if running == nil || time.Now().After(deadline) {
			return len(files), running
		}
	}
}
