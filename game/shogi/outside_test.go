package shogi_test

import (
	"fmt"
	"testing"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/shogi"
	"github.com/evallab/evallab/internal/testutil"
)

func professionalGames(t testing.TB) (records []game.Record) {
	t.Helper()
	for record, err := range (shogi.Game{}).ReadRecords("games.usi", testutil.ReadData(t, "shogi/games.usi")) {
		if err != nil {
			t.Fatal(err)
		}
		records = append(records, record)
	}
	return records
}

func TestProfessionalGamesAreLegalAndResigned(t *testing.T) {
	records := professionalGames(t)
	if len(records) != 1422 {
		t.Errorf("read %d games", len(records))
	}
	for i, record := range records {
		if outcome, _, known := record.Outcome(); !known || outcome.Result != 0 {
			t.Errorf("game %d ends with %v", i+1, outcome)
		}
	}
}

func TestCountsAgreeWithOtherPrograms(t *testing.T) {
	for _, row := range testutil.DataTable(t, "shogi/positions.tsv") {
		record, err := shogi.Game{}.ParseLine(row["position"])
		if err != nil {
			t.Fatal(err)
		}
		p := record.End()
		got := fmt.Sprint(shogi.Game{}.FormatLine(record), len(p.AppendMoves(nil)), game.Perft(p, 2))
		if want := row["position"] + row["legal_moves"] + " " + row["perft_2"]; got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestFilesOfOtherProgramsGiveTheirMainLinesWhateverTheirNames(t *testing.T) {
	g := shogi.Game{}
	for _, row := range testutil.DataTable(t, "shogi/formats/expected.tsv") {
		data := testutil.ReadData(t, "shogi/formats/"+row["file"])
		for _, name := range []string{row["file"], "game.txt", "game.csa", "game.kif"} {
			var lines []string
			for record, err := range g.ReadRecords(name, data) {
				if err != nil {
					t.Fatalf("%s: %v", row["file"], err)
				}
				lines = append(lines, g.FormatLine(record))
			}
			if len(lines) != 1 || lines[0] != row["main_line"] {
				t.Errorf("%s as %s gives %q", row["file"], name, lines)
			}
		}
	}
}
