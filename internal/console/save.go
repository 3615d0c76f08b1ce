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

// SaveTo saves the game in a new file, now and after each turn.
func (m *Match) SaveTo(path string) error {
	if path == "" {
		return errors.New("name a file")
	} else if _, err := os.Lstat(path); err == nil && path != m.file {
		return fmt.Errorf("%s exists already", path)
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

// saveAs is the command that a person types.
func (m *Match) saveAs(path string) {
	if err := m.SaveTo(path); err != nil {
		m.say("The game is not saved: %v.", err)
	} else {
		m.say("The game is saved in %s, which will follow its moves.", path)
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
	record.Players[m.Person], record.Players[m.Person.Other()] = "human", "evallab"
	return storage.StreamFile(path, filepath.Dir(path), func(w io.Writer) error {
		if writer, writes := m.Game.(game.RecordWriter); writes {
			return writer.WriteRecord(w, record)
		}
		_, err := fmt.Fprintln(w, records.EndedLine(m.Game, record))
		return err
	})
}
