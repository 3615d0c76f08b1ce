package blokus_test

import (
	"bytes"
	"os"
	"slices"
	"strings"
	"testing"
)

// readAll returns each game's line, or its error.
func readAll(data []byte) (results []string) {
	for record, err := range duo.ReadRecords("x.blksgf", data) {
		if err != nil {
			results = append(results, err.Error())
		} else {
			results = append(results, duo.FormatLine(record))
		}
	}
	return results
}

func TestReadRecordsTakesEachMainLine(t *testing.T) {
	data, err := os.ReadFile("testdata/variations.blksgf")
	if err != nil {
		t.Fatal(err)
	}
	if got, want := readAll(data), []string{"e9,e10,f10 j5,k5 g11", "e10,e11 j5"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	for record, err := range duo.ReadRecords("x", data) {
		if want := [2]string{"Zoë", "a ] b"}; record.Players != want || err != nil {
			t.Errorf("the players are %q, want %q", record.Players, want)
		}
		break
	}
}

func TestBadRecordsSayWhereAndWhy(t *testing.T) {
	for content, want := range map[string][]string{
		"(;B[e10]\n;W[a1])(;B[e10])":   {`x.blksgf:2: game 1: move 2: "a1": the second player must start on j5`, "e10"},
		"(;B[e10])\n(;B[e10]\n;B[d9])": {"e10", "x.blksgf:3: game 2: move 2: B moves out of turn: W still has a move"},
		"(;B[e10];W[])":                {`x.blksgf:1: game 1: move 2: "pass": the second player may not pass while a piece fits`},
		"(;GM[Blokus Trigon])":         {`x.blksgf:1: game 1: the game is "Blokus Trigon", not Blokus Duo`},
		"(;1[a20])":                    {"x.blksgf:1: game 1: 1 is a move of another variant: Blokus Duo has only B and W"},
		"(;AB[e10])":                   {"x.blksgf:1: game 1: AB sets pieces up, and only games played from the empty board can be read"},
		"(;PL[W])":                     {`x.blksgf:1: game 1: PL gives the turn to "W", but it is B's`},
		"(;B[e10]\n;W[j5":              {`x.blksgf:2: game 1: no "]" closes the value of W`},
		"\n(;B[e10]\n":                 {`x.blksgf:3: game 1: the file ends before ")" closes the game that opens on line 2`},
		"(;B e10)":                     {`x.blksgf:1: game 1: expected "[" after B, but found "e"`},
		"(;B[e10]));W[j5])":            {"e10", `x.blksgf:1: game 2: expected "(" to open a game, but found ")"`},
		"(;B[e10]\n(;B[e10])":          {`x.blksgf:2: game 1: the file ends before ")" closes the game that opens on line 1`},
	} {
		if got := readAll([]byte(content)); !slices.Equal(got, want) {
			t.Errorf("%q:\n got %q\nwant %q", content, got, want)
		}
	}
}

func TestWrittenRecordsKeepNamesAndLeavePassesOut(t *testing.T) {
	record := gameWithPasses()
	record.Players = [2]string{`];B[a1]\`, "名前"}
	var file bytes.Buffer
	if err := duo.WriteRecord(&file, record); err != nil {
		t.Fatal(err)
	}
	// Pentobi refuses a written pass.
	if strings.Contains(file.String(), "pass") || strings.Contains(file.String(), "[]") {
		t.Errorf("a pass was written:\n%s", &file)
	}
	games := 0
	for read, err := range duo.ReadRecords("x", file.Bytes()) {
		if games++; err != nil || read.Players != record.Players || !slices.Equal(read.Moves, record.Moves) {
			t.Errorf("read back %+v, %v", read, err)
		}
	}
	if games != 1 {
		t.Errorf("read back %d games", games)
	}
}
