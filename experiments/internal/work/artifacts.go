package work

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/fit/dataset"
	"github.com/evallab/evallab/internal/storage"
	"github.com/evallab/evallab/internal/storage/pack"
)

// Artifacts holds the large things that an operation's input names by their checksums.
type Artifacts struct {
	Models  cache[*Model]
	Games   cache[[]dataset.Game]
	Numbers cache[[]float64]
}

type cache[T any] struct {
	held map[string]T
	// fetch is nil in a run, which holds all that it names.
	fetch func(checksum string) (T, error)
}

func (c *cache[T]) put(checksum string, item T) {
	if c.held == nil {
		c.held = map[string]T{}
	}
	c.held[checksum] = item
}

// Get returns the zero value for an empty checksum.
func (c *cache[T]) Get(checksum string) (T, error) {
	if item, held := c.held[checksum]; held || checksum == "" {
		return item, nil
	} else if c.fetch == nil {
		return item, fmt.Errorf("an operation was not given %s", checksum)
	}
	return c.fetch(checksum)
}

// With returns artifacts with some models, any of which may be nil.
func With(models ...*Model) *Artifacts {
	a := new(Artifacts)
	for _, m := range models {
		if m != nil {
			a.Models.put(m.Checksum, m)
		}
	}
	return a
}

// AndGames adds games under their checksum.
func (a *Artifacts) AndGames(checksum string, games []dataset.Game) *Artifacts {
	a.Games.put(checksum, games)
	return a
}

// AddNumbers returns their checksum.
func (a *Artifacts) AddNumbers(numbers []float64) string {
	checksum := storage.Checksum(pack.Exact(numbers).Bytes())
	a.Numbers.put(checksum, numbers)
	return checksum
}

// ModelAndGames gets one of each.
func (a *Artifacts) ModelAndGames(model, games string) (*Model, []dataset.Game, error) {
	m, noModel := a.Models.Get(model)
	g, noGames := a.Games.Get(games)
	return m, g, errors.Join(noModel, noGames)
}

// stagedGame is all of a game that a checksum of games can cover.
type stagedGame struct {
	Line string       `json:"line"`
	Part dataset.Part `json:"part"`
	dataset.Labels
}

// publish hands each artifact's encoder to put, and returns their names in order.
func (a *Artifacts) publish(put func(name string, encode func() ([]byte, error)) error) ([]string, error) {
	encoders := map[string]func() ([]byte, error){}
	for checksum, m := range a.Models.held {
		encoders[checksum] = func() ([]byte, error) { return m.Unpack().Encode() }
	}
	for checksum, games := range a.Games.held {
		encoders[checksum] = func() ([]byte, error) {
			all := make([]stagedGame, len(games))
			for i, g := range games {
				all[i] = stagedGame{g.Line, g.Part, g.Labels}
			}
			return json.Marshal(all)
		}
	}
	for checksum, numbers := range a.Numbers.held {
		encoders[checksum] = pack.Exact(numbers).MarshalText
	}
	for name, encode := range encoders {
		if err := put(name, encode); err != nil {
			return nil, err
		}
	}
	return slices.Sorted(maps.Keys(encoders)), nil
}

// fetchedArtifacts reads what publish has written.
func fetchedArtifacts(g game.Game, read func(name string) ([]byte, error)) *Artifacts {
	const recentModels = 6
	a := new(Artifacts)
	a.Models.fetch = leastRecentlyUsed(recentModels, read, func(file []byte) (*Model, error) {
		m, err := eval.Decode(file, g)
		if err != nil {
			return nil, err
		}
		return NewModel(m)
	})
	a.Games.fetch = leastRecentlyUsed(1, read, func(file []byte) (games []dataset.Game, err error) {
		var all []stagedGame
		err = json.Unmarshal(file, &all)
		games = make([]dataset.Game, len(all))
		for i := 0; i < len(all) && err == nil; i++ {
			games[i], err = dataset.Parse(g, all[i].Line)
			games[i].Part, games[i].Labels = all[i].Part, all[i].Labels
		}
		return games, err
	})
	a.Numbers.fetch = leastRecentlyUsed(1, read, func(file []byte) ([]float64, error) {
		var numbers pack.Exact
		err := numbers.UnmarshalText(file)
		return numbers, err
	})
	return a
}

// leastRecentlyUsed caches only a few files, since a task's orders come sorted by their artifacts.
func leastRecentlyUsed[T any](size int, read func(name string) ([]byte, error), decode func([]byte) (T, error)) func(name string) (T, error) {
	var mutex sync.Mutex
	var names []string
	loads := map[string]func() (T, error){}
	return func(name string) (T, error) {
		mutex.Lock()
		if loads[name] == nil {
			loads[name] = sync.OnceValues(func() (item T, err error) {
				file, err := read(name)
				if err != nil {
					return item, err
				}
				return decode(file)
			})
		}
		load := loads[name]
		names = append(slices.DeleteFunc(names, func(other string) bool { return other == name }), name)
		if len(names) > size {
			delete(loads, names[0])
			names = names[1:]
		}
		mutex.Unlock()
		return load()
	}
}
