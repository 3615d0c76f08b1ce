package console

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/input/records"
	"github.com/evallab/evallab/internal/storage"
)

// The players' names in a saved game.
const personName, modelName = "human", "evallab"

// Resume goes on from a game in a file. If a match saved it, the person keeps their side, and
// may save to that file again.
func (m *Match) Resume(saved game.Record, path string) {
	m.Record, m.Person = game.Record{Start: saved.Start, Moves: saved.Moves}, saved.End().Mover()
	for side := range game.Side(2) {
		if saved.Players[side] == personName && saved.Players[side.Other()] == modelName {
			m.Person, m.resumed = side, filepath.Clean(path)
		}
	}
}

// SaveTo saves the game in a new file, now and after each turn.
func (m *Match) SaveTo(path string) error {
	if path == "" {
		return errors.New("name a file")
	} else if _, err := os.Lstat(path); err == nil && path != m.file && filepath.Clean(path) != m.resumed {
		return fmt.Errorf("%s exists already; choose another name", path)
	}
	writer, writes := m.Game.(game.RecordWriter)
	reader, reads := m.Game.(game.RecordReader)
	name := strings.ToLower(path)
	if writes && reads && filepath.Ext(name) != writer.RecordExtension() && reader.IsRecordFile(name, nil) {
		return fmt.Errorf("%s is named for another format: a game of %s is saved as %s", path, m.Game.Name(), writer.RecordExtension())
	}
	if err := m.write(path); err != nil {
		return err
	}
	m.file = path
	return nil
}

// saveAs is the command that a person types, so it reads quotes and ~ as a shell would.
func (m *Match) saveAs(typed string) {
	path := strings.Trim(typed, `"'`)
	if home, err := os.UserHomeDir(); err == nil && (path == "~" || strings.HasPrefix(path, "~/")) {
		path = filepath.Join(home, path[1:])
	}
	if err := m.SaveTo(path); err != nil {
		m.say("The game is not saved: %v.", err)
	} else {
		m.say("The game is saved in %s, and will be after each turn.", path)
	}
}

func (m *Match) save() error {
	if m.file == "" {
		return nil
	}
	return m.write(m.file)
}

// write gives a position line for a game that has no format of its own.
func (m *Match) write(path string) error {
	record := m.Record
	record.Players[m.Person], record.Players[m.Person.Other()] = personName, modelName
	return storage.StreamFile(path, filepath.Dir(path), func(w io.Writer) error {
		if writer, writes := m.Game.(game.RecordWriter); writes {
			return writer.WriteRecord(w, record)
		}
		_, err := fmt.Fprintln(w, records.EndedLine(m.Game, record))
		return err
	})
}
