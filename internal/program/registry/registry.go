// Package registry lists the games that this program has: the built-in ones, and any that it registered.
package registry

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus"
	"github.com/evallab/evallab/game/othello"
	"github.com/evallab/evallab/game/shogi"
	"github.com/evallab/evallab/internal/input/config"
	"github.com/evallab/evallab/internal/input/text"
)

var (
	builtIn = []game.Game{blokus.Game{}, othello.Game{}, shogi.Game{}}

	mutex sync.Mutex
	games = slices.Clone(builtIn)
)

// Register adds a game. Names that differ only in case count as the same, as they do in some file systems.
func Register(g game.Game) error {
	if g == nil {
		return errors.New("cannot register a nil game")
	}
	if err := config.CheckName(g.Name()); err != nil {
		return fmt.Errorf("cannot register a game: %w", err)
	}
	mutex.Lock()
	defer mutex.Unlock()
	if slices.ContainsFunc(games, func(other game.Game) bool { return strings.EqualFold(other.Name(), g.Name()) }) {
		return fmt.Errorf("cannot register the game %q: the name is taken", g.Name())
	}
	games = append(games, g)
	return nil
}

// Games lists every game.
func Games() []game.Game {
	mutex.Lock()
	defer mutex.Unlock()
	return slices.Clone(games)
}

// BuiltIn reports whether a game comes with evallab.
func BuiltIn(g game.Game) bool {
	return slices.ContainsFunc(builtIn, func(other game.Game) bool { return other.Name() == g.Name() })
}

// ProgramName returns what a user types to start this program: evallab, unless it has games of its own.
func ProgramName() string {
	name := strings.TrimSuffix(filepath.Base(os.Args[0]), ".exe")
	if len(Games()) == len(builtIn) || config.CheckName(name) != nil {
		return "evallab"
	}
	return name
}

// Names lists the names of the games.
func Names() (names []string) {
	for _, g := range Games() {
		names = append(names, g.Name())
	}
	return names
}

// Find returns the game with a name.
func Find(name string) (game.Game, error) {
	if i := slices.Index(Names(), name); i >= 0 {
		return Games()[i], nil
	}
	if nearest, near := text.Nearest(name, Names()); near {
		return nil, fmt.Errorf("unknown game %s; did you mean %q? %w", text.Quote(name), nearest, missing())
	}
	return nil, fmt.Errorf("unknown game %s; %w", text.Quote(name), missing())
}

func missing() error {
	return fmt.Errorf("this program has only %s, and another game needs the program that passes it to cli.Main", strings.Join(Names(), ", "))
}

// DecodeModel reads a model file of one game, or of any if g is nil.
func DecodeModel(data []byte, g game.Game) (*eval.Model, error) {
	// Safetensors starts with the length of its header, in eight bytes.
	if len(data) > 8 && bytes.HasPrefix(data[4:], []byte("\x00\x00\x00\x00{")) {
		return nil, fmt.Errorf("the file is safetensors; %s import makes a model of it", ProgramName())
	}
	m, err := eval.Decode(data, Games()...)
	if other, ok := errors.AsType[*eval.GameError](err); ok {
		return nil, fmt.Errorf("%w; %w", other, missing())
	}
	if err == nil && g != nil && m.Game != g.Name() {
		return nil, &eval.GameError{Game: m.Game}
	}
	return m, err
}

// DefaultModel returns the model that a game comes with.
func DefaultModel(g game.Game) (*eval.Model, error) {
	provider, ok := g.(eval.DefaultProvider)
	if !ok {
		return nil, fmt.Errorf("%s has no embedded model", g.Name())
	}
	return provider.DefaultModel()
}

// EmbeddedModel returns the model of that name among those that a game comes with.
func EmbeddedModel(g game.Game, name string) (*eval.Model, error) {
	provider, ok := g.(eval.EmbeddedProvider)
	if !ok {
		return nil, fmt.Errorf("%s has no embedded model with a name", g.Name())
	}
	var names []string
	for _, embedded := range provider.EmbeddedModels() {
		if embedded.Name == name {
			return eval.Decode(embedded.File, g)
		}
		names = append(names, embedded.Name)
	}
	return nil, fmt.Errorf("%s has no embedded model %s; %s", g.Name(), text.Quote(name), text.Suggest(name, names))
}

// StrongestModel returns the strongest that a game comes with.
func StrongestModel(g game.Game) (*eval.Model, error) {
	provider, ok := g.(eval.EmbeddedProvider)
	if !ok || len(provider.EmbeddedModels()) == 0 {
		return DefaultModel(g)
	}
	all := provider.EmbeddedModels()
	m, err := eval.Decode(all[len(all)-1].File, g)
	if _, foreign := errors.AsType[*eval.GameError](err); foreign { // in a variant that embeds another game's type
		return DefaultModel(g)
	}
	return m, err
}
