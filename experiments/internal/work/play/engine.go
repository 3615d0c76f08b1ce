package play

import (
	"errors"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/engine"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/input/text"
	"github.com/evallab/evallab/internal/search/clock"
	"github.com/evallab/evallab/internal/storage"
)

// Engine is an outside program that plays over GTP or USI.
type Engine struct {
	engine.Settings
	// Files holds the checksums of the program and of the files that its arguments
	// name, so that a new build or model plays its games anew.
	Files []string `json:"files"`
	// Inputs does the same for what the setup names.
	Inputs []Input `json:"inputs,omitempty"`
	// MoveTimeVersion rises when a USI engine is asked for its movetime in another way.
	MoveTimeVersion int `json:"movetime_version,omitempty"`
	// written is the command as the config has it.
	written []string
}

// EngineKeys lists the keys of [ReadEngine], besides the limits.
var EngineKeys = []string{"command", "setup", "inputs", "passes", "timeout", "start_timeout"}

// Protocol returns that of a game's engines.
func Protocol(g game.Game) Kind {
	if _, ok := g.(game.USIGame); ok {
		return USI
	}
	return GTP
}

// ReadEngine reads a player of kind GTP or USI that has no clock.
func ReadEngine(t *config.Table, s *section.Scope, kind Kind) Spec {
	if kind == USI && kind == Protocol(s.Game) && ReadLimits(t) == (Limits{}) {
		t.Fail("command", "a USI engine needs a limit: set depth, nodes or movetime, or on a player or its match a clock")
	}
	return ReadClockedEngine(t, s, kind)
}

// ReadClockedEngine reads one that may have a clock, and so needs no other limit.
func ReadClockedEngine(t *config.Table, s *section.Scope, kind Kind) Spec {
	if kind != Protocol(s.Game) {
		t.Fail("kind", "%s is not played over %s", s.Game.Name(), strings.ToUpper(string(kind)))
	}
	limits := ReadLimits(t)
	if kind == GTP {
		limits = Limits{Time: limits.Time}
		t.Ignore("on a player of kind gtp", "depth", "nodes")
	} else {
		t.Ignore("on a player of kind usi", "passes")
	}
	t.Require("command")
	e := &Engine{written: config.Get(t, "command", commandList, nil), Settings: engine.Settings{
		Setup:        config.Get(t, "setup", config.List(config.Where(config.String, oneCommand)), nil),
		Passes:       config.Get(t, "passes", config.Bool, false),
		Timeout:      config.Get(t, "timeout", config.Duration, time.Minute+limits.Time),
		StartTimeout: config.Get(t, "start_timeout", config.Duration, 30*time.Second),
	}}
	switch {
	case limits.Time > clock.Longest:
		t.Fail("movetime", "%v", notTooLong(limits.Time))
	case limits.Time >= e.Timeout:
		t.Fail("timeout", "must be above movetime, %v", limits.Time)
	case kind == GTP && limits.Time > 0:
		e.Setup = append(slices.Clone(e.Setup), engine.TimeSettings(clock.Clock{Byoyomi: limits.Time}))
	case limits.Time > 0:
		e.MoveTimeVersion = 1
	}
	if e.written != nil {
		e.findFiles(t, s)
	}
	if e.Command != nil {
		e.findInputs(t, s, kind)
	}
	return Spec{Kind: kind, Limits: limits, Engine: e}
}

func (e *Engine) findFiles(t *config.Table, s *section.Scope) {
	program, err := findProgram(e.written[0], t)
	if err != nil {
		t.Fail("command", "the program %s cannot be run: %v", text.Quote(e.written[0]), err)
		return
	}
	e.Command = append([]string{program}, e.written[1:]...)
	for _, argument := range e.Command {
		_, afterOption, _ := strings.Cut(argument, "=")
		for _, path := range []string{argument, afterOption} {
			if checksum, isFile := storage.ChecksumOfFile(path); isFile {
				s.Inputs[path], e.Files = checksum, append(e.Files, checksum)
			}
		}
	}
}

func commandList(value any) ([]string, error) {
	words, err := config.List(config.String)(value)
	if err != nil || len(words) == 0 || words[0] == "" {
		return nil, errors.New(`must list the program and then each argument, such as ["gtp-rhino", "-m", "4"]; no shell splits it`)
	}
	return words, nil
}

func oneCommand(command string) error {
	if words, _, _ := strings.Cut(command, "#"); strings.TrimSpace(words) == "" || strings.ContainsFunc(command, unicode.IsControl) {
		return errors.New("must be one command on one line")
	}
	return nil
}

// findProgram looks a bare name up, and takes any other for a file like the config's others.
func findProgram(name string, t *config.Table) (path string, err error) {
	// Debian puts engines here, and it is often not on the PATH.
	const gamesFolder = "/usr/games"
	if filepath.Base(name) != name {
		if name, err = filepath.Abs(t.Locate("command", name)); err != nil {
			return "", err
		}
	} else if _, err := exec.LookPath(name); err != nil {
		if path, err := exec.LookPath(filepath.Join(gamesFolder, name)); err == nil {
			return path, nil
		}
	}
	path, err = exec.LookPath(name)
	return path, errors.Unwrap(err) // which leaves out the name
}

func (e *Engine) describe() string {
	var words []string
	for _, word := range e.written {
		words = append(words, text.ShellWord(word))
	}
	return strings.Join(words, " ")
}
