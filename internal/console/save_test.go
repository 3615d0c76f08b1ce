package console

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus"
	"github.com/evallab/evallab/game/othello"
	"github.com/evallab/evallab/game/shogi"
	"github.com/evallab/evallab/internal/input"
	"github.com/evallab/evallab/internal/testutil/tictactoe"
)

func TestASavedGameReadsBackWithItsLaterMovesAndItsEnding(t *testing.T) {
	for _, c := range []struct {
		game                    game.Game
		line, file, move, start string
	}{
		{blokus.Game{}, "e10 j5", "My Game.blksgf", "f11,g11", "(;GM[Blokus Duo]"},
		{othello.Game{}, "---------------------------OX------XXX-------------------------- O", "ｇ.ggf", "d6", "(;GM[Othello]"},
		{shogi.Game{}, "sfen 4k4/9/9/9/9/9/9/9/4K4 b G2p 1", "g.csa", "G*5e", "V2.2"},
		{tictactoe.Game{}, "startpos", "g", "4", "startpos 4 0"},
	} {
		for last, cause := range map[string]game.Cause{"quit": "", "resign": game.Resignation} {
			m, path := newMatch(t, c.game, c.line), filepath.Join(t.TempDir(), c.file)
			moves := len(m.Record.Moves)
			said := play(t, m, "SAVE "+path+"\n"+c.move+"\n"+last)
			file, err := input.ReadFile(path, input.Games)
			if err != nil || !strings.HasPrefix(string(file.Data), c.start) || len(m.Record.Moves) != moves+2 {
				t.Fatalf("%s holds %q (%v), after\n%s", c.file, file.Data, err, said)
			}
			for entry, err := range file.Entries(c.game) {
				if err != nil {
					t.Fatal(err)
				}
				ending, known := entry.Record.Ending()
				loser, _ := ending.Loser()
				if c.game.FormatLine(entry.Record) != c.game.FormatLine(m.Record) || ending.Cause != cause || known != (cause != "") || known && loser != m.Person {
					t.Errorf("%s after %s: %+v in %s", c.file, last, ending, file.Data)
				}
			}
		}
	}
}

func TestATypedPathIsReadAsInAShell(t *testing.T) {
	home := t.TempDir()
	t.Setenv("HOME", home)
	t.Setenv("USERPROFILE", home)
	t.Chdir(t.TempDir())
	play(t, newMatch(t, othello.Game{}, "f5"), `save "~/my game.ggf"`)
	if _, err := os.Stat(filepath.Join(home, "my game.ggf")); err != nil {
		t.Error(err)
	}
}

func TestSavingLosesNoFileAndPlayGoesOn(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("old.ggf", []byte("precious"), 0o600); err != nil {
		t.Fatal(err)
	}
	said := play(t, newMatch(t, othello.Game{}, "startpos"), "save old.ggf\nsave\nsave new.pgn\nsave old.ggf/below\nf5")
	for _, want := range []string{"old.ggf exists already", "name a file", "saved as .ggf", "below cannot be written", "\nf5f4\n"} {
		if !strings.Contains(said, want) {
			t.Errorf("%q is not in\n%s", want, said)
		}
	}
	files, _ := os.ReadDir(".")
	if kept, _ := os.ReadFile("old.ggf"); string(kept) != "precious" || len(files) != 1 {
		t.Errorf("old.ggf holds %q, among %v", kept, files)
	}
}
