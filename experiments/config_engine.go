package experiments

import (
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/engine"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/input/text"
	"github.com/evallab/evallab/internal/search"
	"github.com/evallab/evallab/internal/storage"
)

// outsideEngine is a program that plays over GTP or USI.
type outsideEngine struct {
	engine.Settings
	// Files holds the checksums of the program and of the files that its arguments
	// name, so that a new build or model plays its games anew.
	Files []string `json:"files"`
	// written is the command as the config has it.
	written []string
}

var engineKeys = []string{"command", "setup", "passes", "timeout", "start_timeout"}

// gamesFolder is where Debian puts engines, and is often not on the PATH.
const gamesFolder = "/usr/games"

// engineKind returns the protocol of the game's engines.
func (p *Plan) engineKind() playerKind {
	if _, ok := p.game.(game.USIGame); ok {
		return usiPlayer
	}
	return gtpPlayer
}

func (p *Plan) readEnginePlayer(t *config.Table, kind playerKind) *player {
	const why = "on a player of kind "
	if _, speaksGTP := p.game.(game.GTPGame); kind != p.engineKind() || kind == gtpPlayer && !speaksGTP {
		t.Fail("kind", "%s is not played over %s", p.game.Name(), strings.ToUpper(string(kind)))
	}
	limits := readLimits(t)
	if kind == gtpPlayer {
		limits = search.Limits{Time: limits.Time}
		t.Ignore(why+string(kind), "depth", "nodes")
	} else if t.Ignore(why+string(kind), "passes"); limits == (search.Limits{}) {
		t.Fail("command", "a USI engine needs a limit: set depth, nodes or movetime")
	}
	return &player{kind: kind, limits: limits, engine: p.readEngine(t, kind, limits.Time)}
}

func (p *Plan) readEngine(t *config.Table, kind playerKind, moveTime time.Duration) *outsideEngine {
	t.Require("command")
	e := &outsideEngine{written: config.Get(t, "command", commandList, nil), Settings: engine.Settings{
		Setup:        config.Get(t, "setup", config.List(config.Where(config.String, oneCommand)), nil),
		Passes:       config.Get(t, "passes", config.Bool, false),
		Timeout:      config.Get(t, "timeout", config.Duration, time.Minute+moveTime),
		StartTimeout: config.Get(t, "start_timeout", config.Duration, 30*time.Second),
	}}
	switch {
	case kind == gtpPlayer && moveTime%time.Second != 0:
		t.Fail("movetime", "must be whole seconds, which is all that GTP can say; the engine's own arguments may allow less")
	case moveTime >= e.Timeout:
		t.Fail("timeout", "must be above movetime, %v", moveTime)
	case kind == gtpPlayer && moveTime > 0:
		e.Setup = append(slices.Clone(e.Setup), fmt.Sprintf("time_settings 0 %d 1", moveTime/time.Second))
	}
	if e.written == nil {
		return e
	}
	program, err := findProgram(e.written[0], t)
	if err != nil {
		t.Fail("command", "the program %s cannot be run: %v", text.Quote(e.written[0]), err)
		return e
	}
	e.Command = append([]string{program}, e.written[1:]...)
	for _, argument := range e.Command {
		_, afterOption, _ := strings.Cut(argument, "=")
		for _, path := range []string{argument, afterOption} {
			if checksum, isFile := storage.ChecksumOfFile(path); isFile {
				p.inputs[path], e.Files = checksum, append(e.Files, checksum)
			}
		}
	}
	return e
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
