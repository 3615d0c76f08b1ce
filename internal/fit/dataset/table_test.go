package dataset

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/evallab/evallab/internal/input"
)

func readText(t *testing.T, name, content string) (Collection, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return Read(t.Context(), reversi, []string{path})
}

func exported(t *testing.T, games []Game) string {
	t.Helper()
	var out strings.Builder
	if err := Export(&out, reversi, games); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func gzipped(content string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = w.Write([]byte(content))
	_ = w.Close()
	return out.String()
}

func TestAnExportReadsBackAsTheSameGames(t *testing.T) {
	games := Split(randomGames(30), 0.3, 0.3, 1)
	games[0].Labels, _ = Labeller{Rollouts: 7}.Label(t.Context(), games[0], 0)
	want := exported(t, games)
	got, err := readText(t, "x.csv", want)
	if err != nil || len(got.Skipped) > 0 || len(got.Games) != len(games) || exported(t, got.Games) != want {
		t.Errorf("read %d games and skipped %v (%v)", len(got.Games), got.Skipped, err)
	}
}

func TestVersion1StillOpensAsSpreadsheetsSaveIt(t *testing.T) {
	file, err := os.ReadFile("testdata/version-1.csv")
	if err != nil {
		t.Fatal(err)
	}
	clean := string(file)
	header, rows, _ := strings.Cut(clean, "\n")
	for name, content := range map[string]string{
		"clean.csv":     clean,
		"no-ending":     clean,
		"x.csv.gz":      gzipped(clean),
		"windows.csv":   "\ufeff" + strings.TrimSpace(strings.ReplaceAll(clean, "\n", "\r\n")),
		"european.csv":  strings.NewReplacer(",", ";", ".", ",").Replace(clean),
		"tabs.tsv":      strings.ReplaceAll(clean, ",", "\t"),
		"title.csv":     "My positions,,,\n\n" + strings.ToUpper(header) + "\n" + rows + ",,,,,\n# the end\n",
		"quoted.csv":    `"` + strings.TrimSuffix(strings.NewReplacer(",", `","`, "\n", "\"\n\"").Replace(clean), `"`),
		"sep.csv":       "sep=;\n" + strings.ReplaceAll(clean, ",", ";"),
		"spaces.csv":    strings.ReplaceAll(clean, ",", ", "),
		"one-extra.csv": strings.ReplaceAll(clean, "\n", ",\n"),
	} {
		if got, err := readText(t, name, content); err != nil || !got.Labelled || len(got.Skipped) > 0 || exported(t, got.Games) != clean {
			t.Errorf("%s: %v, %v, as\n%s", name, err, got.Skipped, exported(t, got.Games))
		}
	}
}

func TestNumbersAsSpreadsheetsFormatThem(t *testing.T) {
	for _, cells := range []string{"0.25,-1.5", `"0,25","-1,5"`, "25%,\u22121.5", `"25,0 %",-1.50E+00`, "０.２５,－１.５", "0.25,NA\nf5,n/a,-1.5"} {
		c, err := readText(t, "x.csv", "position,Win rate,stone-diff\nf5,"+cells)
		if err != nil || len(c.Skipped) > 0 || c.Games[0].WinRates.At(1) != 0.25 || c.Games[len(c.Games)-1].StoneDiffs.At(1) != -1.5 {
			t.Errorf("%s: got %v and %v (%v)", cells, c.Games, c.Skipped, err)
		}
	}
}

func TestRowsOfOneGameShareTheirPart(t *testing.T) {
	for content, want := range map[string]string{
		"position,win_rate\nf5,1\nf5d6,0\nf5,1\nd3,0\n":                      "[0 0 1 2]",
		"game,position,win_rate\na,f5d6,1\nb,f5,0\na,f5,1\na,d3,0\nb,f5,1\n": "[0 0 1 0 1]",
	} {
		c, err := readText(t, "x.csv", content)
		var groups []int
		ids := map[uint64]int{}
		for _, g := range c.Games {
			if _, known := ids[g.ID]; !known {
				ids[g.ID] = len(ids)
			}
			for range strings.Count(exported(t, []Game{g}), "\n") - 1 {
				groups = append(groups, ids[g.ID])
			}
		}
		if got := fmt.Sprint(groups); err != nil || got != want || (len(c.Warnings) == 0) != strings.HasPrefix(content, "game") {
			t.Errorf("%q falls into %s, with %v (%v)", content, got, c.Warnings, err)
		}
	}
}

func TestBadRowsAreSkippedWithTheirPlace(t *testing.T) {
	for row, want := range map[string]string{
		"2,test,f5f5,1,":     "move 2: f5 is taken",
		"2,test,f5,55,":      `win_rate must be a number from 0 to 1, not "55"`,
		"2,test,f5,NaN,":     "the row has no label",
		"2,test,f5,inf,":     "win_rate must be a number",
		"2,test,f5,,many":    "stone_diff must be a number",
		"2,test,f5,0,5,3":    "the row has 6 cells, and the header 5",
		`2,test,f5,,"1,234"`: `stone_diff is "1,234", whose comma may mark decimals or thousands`,
		"2,test,f5,0.5":      "the row has 4 cells",
		"2,test,f5,,":        "the row has no label",
		"2,dev,f5,1,":        `split must be training, validation or test, not "dev"`,
		"1,test,f5d6,1,":     `game "1" is in two splits`,
	} {
		c, err := readText(t, "x.csv", "title\ngame,split,position,win_rate,stone_diff\n1,training,f5,1,\n"+row+"\n3,,d3,,4\n")
		if err != nil || len(c.Games) != 2 || len(c.Skipped) != 1 || !strings.Contains(c.Skipped[0].Error(), "x.csv:4: game 2: "+want) {
			t.Errorf("%s: got %v (%v)", row, c.Skipped, err)
		}
	}
}

func TestBadTablesAreRefused(t *testing.T) {
	for content, want := range map[string]string{
		"f5,1\n":                             "x.csv:1: the header must name the columns",
		"position,value\nf5,1\n":             "x.csv:1: the header names no column win_rate or stone_diff",
		"position,win_rate,win_rate\n":       `x.csv:1: the header names the column "win_rate" twice`,
		"position,win_rate\nf5,1\n\"d3,1\n":  "x.csv:3: extraneous or missing",
		"position,win_rate,format\nf5,1,2\n": "x.csv:2: the table has format version 2",
		gzipped("position,win_rate\n")[:20]:  "x.csv: the compressed file is damaged or cut short",
	} {
		if _, err := readText(t, "x.csv", content); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", content, err, want)
		}
	}
}

func TestTablesAsPandasAndNumPyWriteThem(t *testing.T) {
	c, err := readText(t, "x.csv", ",game,position,win_rate,stone_diff,split\n0,nan,f5,0.25,nan,train\n1,nan,d3,<NA>,2,Val\n2,7,c4,None,-1,valid\n3,8,e6,1,NULL,nan\n")
	const want = "1,training,f5,0.25,,1\n2,validation,d3,,2,1\n3,validation,c4,,-1,1\n4,,e6,1,,1\n"
	if _, got, _ := strings.Cut(exported(t, c.Games), "\n"); err != nil || len(c.Skipped) > 0 || got != want {
		t.Errorf("got %v and %v (%v)", got, c.Skipped, err)
	}
}

func TestSkippingNeverDropsAnOutcome(t *testing.T) {
	table := func(column, labels string) string {
		return "position," + column + "\nf5," + strings.Join(strings.Fields(labels), "\nf5,")
	}
	many := strings.Repeat("0 1 0.5 ", 100)
	for content, want := range map[string]string{
		table("win_rate", "1 -1 1"):                    "x.csv:3: the labels in win_rate seem to run from -1 to 1",
		table("win_rate", "1 0 -1"):                    "x.csv:4: the labels in win_rate seem to run from -1 to 1",
		table("win_rate", "0.9 0.1 -0.2 -0.7"):         "x.csv:4: the labels in win_rate seem to run from -1 to 1",
		table("win_rate", "0 1 -12 30 -4"):             "x.csv:4: the labels in win_rate seem to run from -12 to 30",
		table("win_rate", "0 100 50 0"):                "x.csv:3: the labels in win_rate seem to run from 0 to 100",
		table("win_rate", "0 1 2"):                     "x.csv:4: the labels in win_rate seem to run from 0 to 2",
		table("win_rate", many+"1/2"):                  `x.csv:302: win_rate is "1/2", and skipping such rows would drop an outcome`,
		table("win_rate", "0 1 0,5 0,5"):               "x.csv:4: the row has 3 cells, and the header 2; if decimal commas",
		table("stone_diff", "4 (2) 6 (8)"):             "without 2 such rows, the table lacks wins or losses",
		table("win_rate", "1 1") + "\nz9,0\nf5f5,0.25": "all 2 rows with a loss are bad",
	} {
		if _, err := readText(t, "x.csv", content); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q: got %v, want %s", content, err, want)
		}
	}
	for labels, slips := range map[string]int{"0.2 0.8 -0.1": 1, "0.2 0.8 1.5": 1, many + "-1 -1 7 ? ?": 5, "0 1 nan nan": 2} {
		if c, err := readText(t, "x.csv", table("win_rate", labels)); err != nil || len(c.Skipped) != slips {
			t.Errorf("%.30s: skipped %v (%v)", labels, c.Skipped, err)
		}
	}
}

func FuzzLabelledTable(f *testing.F) {
	f.Add("game;split;position;win_rate;stone_diff\n1;test;f5;0,5;\n1;test;\"f5d6\";;-3\n")
	f.Fuzz(func(t *testing.T, content string) {
		var c, again Collection
		if c.readTable(reversi, input.File{Data: []byte(content)}) != nil {
			return
		}
		want := exported(t, c.Games)
		if err := again.readTable(reversi, input.File{Data: []byte(want)}); err != nil || len(again.Skipped) > 0 {
			t.Fatalf("its export is not read: %v, %v", err, again.Skipped)
		}
	})
}
