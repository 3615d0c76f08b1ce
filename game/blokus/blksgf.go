package blokus

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/input/records"
	"github.com/evallab/evallab/internal/input/text"
)

const sgfGame = "Blokus Duo"

var (
	startsLikeSGF = regexp.MustCompile(`^(\s*#.*\n)*\s*\(`)

	moveProperties   = []string{"B", "W"}
	playerProperties = []string{"PB", "PW"}
	setupProperties  = []string{"AB", "AW", "AE", "A1", "A2", "A3", "A4"}
	// Moves of the variants with more colours, which must not pass for comments.
	colourProperties = []string{"1", "2", "3", "4", "BLUE", "YELLOW", "RED", "GREEN"}
)

// RecordExtension returns ".blksgf".
func (Game) RecordExtension() string { return ".blksgf" }

// IsRecordFile reports whether a file is named or starts like Pentobi's SGF.
func (g Game) IsRecordFile(name string, data []byte) bool {
	return startsLikeSGF.MatchString(text.Head(data)) || strings.EqualFold(filepath.Ext(name), g.RecordExtension())
}

// ReadRecords reads Pentobi's SGF, with any number of games to a file.
func (Game) ReadRecords(name string, data []byte) iter.Seq2[game.Record, error] {
	return records.SGF(replaySGF).Read(name, data)
}

func replaySGF(properties []records.SGFProperty) records.Found {
	r, written := newReplay(), 0
	for _, p := range properties {
		var err error
		// Early versions of Pentobi wrote each cell of a move as a value of its own.
		value := strings.TrimSpace(strings.Join(p.Values, ","))
		switch {
		case p.Name == "GM" && !strings.EqualFold(strings.Join(strings.Fields(value), " "), sgfGame):
			err = fmt.Errorf("the game is %s, not %s", text.Quote(value), sgfGame)
		case slices.Contains(setupProperties, p.Name):
			err = fmt.Errorf("%s sets pieces up, and only games played from the empty board can be read", p.Name)
		case p.Name == "PL" && !strings.EqualFold(value, moveProperties[r.position.Mover()]) && !r.position.Legal(game.Pass):
			err = fmt.Errorf("PL gives the turn to %s, but it is %s's", text.Quote(value), moveProperties[r.position.Mover()])
		case slices.Contains(colourProperties, p.Name):
			err = fmt.Errorf("%s is a move of another variant: %s has only B and W", p.Name, sgfGame)
		case slices.Contains(playerProperties, p.Name):
			r.record.Players[slices.Index(playerProperties, p.Name)] = p.Values[0]
		case slices.Contains(moveProperties, p.Name):
			written++
			if err = r.playAs(game.Side(slices.Index(moveProperties, p.Name)), value); err != nil {
				err = fmt.Errorf("move %d: %w", written, err)
			}
		}
		if err != nil {
			return records.Found{Line: p.Line, Err: err}
		}
	}
	return records.WithEnding(r.record, properties, records.ReadSGFResult)
}

func (r *replay) playAs(side game.Side, word string) error {
	if word == "" {
		word = passWord
	}
	if _, over := r.position.Outcome(); over {
		return r.play(word)
	}
	if side != r.position.Mover() {
		if !r.position.Legal(game.Pass) {
			return fmt.Errorf("%s moves out of turn: %s still has a move", moveProperties[side], moveProperties[side.Other()])
		}
		r.add(game.Pass)
	}
	return r.addWritten(word)
}

// WriteRecord writes Pentobi's SGF, in which passes are left out.
func (Game) WriteRecord(w io.Writer, r game.Record) error {
	if r.Start.Ply() != 0 {
		return errors.New("a Blokus record must start from the empty board")
	}
	var out strings.Builder
	fmt.Fprintf(&out, "(;GM[%s]CA[UTF-8]AP[evallab:1]", sgfGame)
	for side, name := range r.Players {
		if name != "" {
			fmt.Fprintf(&out, "%s[%s]", playerProperties[side], records.EscapeSGF(name))
		}
	}
	out.WriteString(records.SGFEnding(r))
	for ply, m := range r.Moves {
		if m != game.Pass {
			fmt.Fprintf(&out, "\n;%s[%s]", moveProperties[ply%2], formatMove(m))
		}
	}
	_, err := io.WriteString(w, out.String()+"\n)\n")
	return err
}
