package gametest

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/evallab/evallab/game"
)

func checkLines(g game.Game, records []game.Record) error {
	if start, err := g.ParseLine(game.StartLine); err != nil || !look(start.End()).equal(look(g.Start())) {
		return errors.Join(fmt.Errorf("ParseLine does not read %s as the start", game.StartLine), err)
	}
	if _, err := g.ParseLine("no such position"); err == nil {
		return errors.New("ParseLine accepts nonsense")
	}
	for _, record := range records {
		for plies := range len(record.Moves) + 1 {
			part := game.Record{Start: record.Start, Moves: record.Moves[:plies]}
			line := g.FormatLine(part)
			if read, err := g.ParseLine(line); err != nil || !sameGame(read, part) {
				return errors.Join(fmt.Errorf("ParseLine does not read %s back", line), err)
			}
		}
	}
	return nil
}

func sameGame(a, b game.Record) bool {
	return slices.Equal(a.Moves, b.Moves) && look(a.Start).equal(look(b.Start))
}

func checkRecordFiles(g game.Game, records []game.Record) error {
	writer, writes := g.(game.RecordWriter)
	reader, reads := g.(game.RecordReader)
	if !writes || !reads {
		return nil
	}
	for _, record := range records {
		var file bytes.Buffer
		if err := writer.WriteRecord(&file, record); err != nil {
			return err
		}
		name := "game" + writer.RecordExtension()
		if !reader.IsRecordFile(name, file.Bytes()) || reader.IsRecordFile("lines.txt", []byte(g.FormatLine(record))) {
			return errors.New("IsRecordFile cannot tell a written record from a position line")
		}
		var read []game.Record
		for readBack, err := range reader.ReadRecords(name, file.Bytes()) {
			if err != nil {
				return err
			}
			read = append(read, readBack)
		}
		if len(read) != 1 || !sameGame(read[0], record) {
			return errors.New("ReadRecords does not read back what WriteRecord wrote")
		}
	}
	return nil
}
