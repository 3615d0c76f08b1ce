package experiments

import (
	"encoding/json"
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

// supplies holds the large things that an errand's input names by their checksums.
type supplies struct {
	models  stock[*training]
	games   stock[[]dataset.Game]
	numbers stock[[]float64]
	// checkEngine is nil in a run, which has seen to its engines.
	checkEngine func(*outsideEngine) error
}

// stock holds those of one sort.
type stock[T any] struct {
	held map[string]T
	// fetch is nil in a run, which holds all that it names.
	fetch func(checksum string) (T, error)
}

func (s *stock[T]) put(checksum string, item T) {
	if s.held == nil {
		s.held = map[string]T{}
	}
	s.held[checksum] = item
}

// get returns the zero value for an empty checksum.
func (s *stock[T]) get(checksum string) (T, error) {
	if item, held := s.held[checksum]; held || checksum == "" {
		return item, nil
	} else if s.fetch == nil {
		return item, fmt.Errorf("an errand was not given %s", checksum)
	}
	return s.fetch(checksum)
}

// suppliesOf returns supplies with some models, any of which may be nil.
func suppliesOf(models ...*training) *supplies {
	s := new(supplies)
	for _, t := range models {
		if t != nil {
			s.models.put(t.checksum, t)
		}
	}
	return s
}

func (s *supplies) withGames(checksum string, games []dataset.Game) *supplies {
	s.games.put(checksum, games)
	return s
}

// addNumbers returns their checksum.
func (s *supplies) addNumbers(numbers []float64) string {
	checksum := storage.Checksum(pack.Exact(numbers).Bytes())
	s.numbers.put(checksum, numbers)
	return checksum
}

// suppliedGame is all of a game that a checksum of games can cover.
type suppliedGame struct {
	Line string       `json:"line"`
	Part dataset.Part `json:"part"`
	dataset.Labels
}

// publish hands each supply's encoder to put, and returns their names in order.
func (s *supplies) publish(put func(name string, encode func() ([]byte, error)) error) ([]string, error) {
	encoders := map[string]func() ([]byte, error){}
	for checksum, t := range s.models.held {
		encoders[checksum] = func() ([]byte, error) { return t.final().Encode() }
	}
	for checksum, games := range s.games.held {
		encoders[checksum] = func() ([]byte, error) {
			all := make([]suppliedGame, len(games))
			for i, g := range games {
				all[i] = suppliedGame{g.Line, g.Part, g.Labels}
			}
			return json.Marshal(all)
		}
	}
	for checksum, numbers := range s.numbers.held {
		encoders[checksum] = pack.Exact(numbers).MarshalText
	}
	for name, encode := range encoders {
		if err := put(name, encode); err != nil {
			return nil, err
		}
	}
	return slices.Sorted(maps.Keys(encoders)), nil
}

// fetchedSupplies reads what publish has written.
func fetchedSupplies(g game.Game, read func(name string) ([]byte, error)) *supplies {
	const recentModels = 6
	s := new(supplies)
	s.models.fetch = recently(recentModels, read, func(file []byte) (*training, error) {
		m, err := eval.Decode(file, g)
		if err != nil {
			return nil, err
		}
		return newTraining(newCheckpoint(0, m))
	})
	s.games.fetch = recently(1, read, func(file []byte) (games []dataset.Game, err error) {
		var all []suppliedGame
		err = json.Unmarshal(file, &all)
		games = make([]dataset.Game, len(all))
		for i := 0; i < len(all) && err == nil; i++ {
			games[i], err = dataset.Parse(g, all[i].Line)
			games[i].Part, games[i].Labels = all[i].Part, all[i].Labels
		}
		return games, err
	})
	s.numbers.fetch = recently(1, read, func(file []byte) ([]float64, error) {
		var numbers pack.Exact
		err := numbers.UnmarshalText(file)
		return numbers, err
	})
	return s
}

// recently remembers the last few files that were asked for, since a task's orders come
// sorted by their supplies.
func recently[T any](few int, read func(name string) ([]byte, error), decode func([]byte) (T, error)) func(name string) (T, error) {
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
		if names = append(slices.DeleteFunc(names, func(other string) bool { return other == name }), name); len(names) > few {
			delete(loads, names[0])
			names = names[1:]
		}
		mutex.Unlock()
		return load()
	}
}
