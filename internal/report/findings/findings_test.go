package findings

import (
	"encoding/csv"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const (
	matchesHeader  = "match,player,opponent,wins,draws,losses,score,score_low,score_high\n"
	strengthHeader = "match,player,opponent,holm_p,verdict\n"
	decidingHeader = "match,player,opponent,holm_p,verdict,margin,equivalent,repeats_to_decide,games_to_decide\n"
	errorsHeader   = "model,positions,mean_error,mean_error_low,mean_error_high,accuracy,accuracy_low,accuracy_high,stone_error,stone_error_low,stone_error_high\n"
	gapsHeader     = "model,positions,reference,gap,gap_low,gap_high\n"
)

type files map[string]string

func (f files) tables(t *testing.T) Tables {
	t.Helper()
	tables := Tables{}
	for name, content := range f {
		var err error
		if tables[name], err = parseTable([]byte(content)); err != nil {
			t.Fatal(err)
		}
	}
	return tables
}

var findings = map[string]files{
	"In the match m, b beat a: it scored 75.0% (95% interval 60.0 to 85.0) in 1,000 games, or +191 Elo (+70 to +301), with a corrected p-value of 0.002.": {
		"matches": matchesHeader + "m,a,b,200,100,700,0.25,0.15,0.4\nlater,a,b,9,0,1,0.9,0.6,1", "strength": strengthHeader + "m,a,b,0.002,weaker",
	},
	// The most points are b's, and a outscores both others.
	"In the match m, a did best of 3 players, but cannot be told apart from its closest opponent, b: it scored 55.0% (95% interval 30.0 to 80.0) in 20 games, or +35 Elo (-147 to +241), with a corrected p-value of 0.7.": {
		"matches":  matchesHeader + "m,a,b,11,0,9,0.55,0.3,0.8\nm,a,c,12,0,8,0.6,0.4,0.8\nm,b,c,20,0,0,1,0.8,1",
		"strength": strengthHeader + "m,a,b,0.7,unclear\nm,a,c,0.7,unclear\nm,b,c,0,stronger",
	},
	"In the match m, a did best of 3 players, but lost to its closest opponent, c: it scored 40.0% (95% interval 35.0 to 45.0) in 100 games, or -70 Elo (-108 to -35), with a corrected p-value of 0.01.": {
		"matches":  matchesHeader + "m,a,b,90,0,10,0.9,0.8,1\nm,a,c,40,0,60,0.4,0.35,0.45\nm,b,c,90,0,10,0.9,0.8,1",
		"strength": strengthHeader + "m,a,c,0.01,weaker",
	},
	"In the match m, a beat e: it scored 100.0% (95% interval 70.0 to 100.0) in 20 games, of which an engine's fault ended 7, with a corrected p-value below 0.0001.": {
		"matches": matchesHeader + "m,a,e,20,0,0,1,0.7,1", "strength": strengthHeader + "m,a,e,0.000000,stronger",
		"forfeits": "match,player,opponent,cause,games\nm,a,e,crash,7\nm,a,e,resignation,2",
	},
	"In the match m, a played b: it scored 100.0% (95% interval 20.0 to 100.0) in 2 games, with no test of who is stronger.": {
		"matches": matchesHeader + "m,a,b,2,0,0,1,0.2,1", "strength": strengthHeader + "m,a,b,,unclear",
	},
	"In the match m, a played b: it scored 60.0% (95% interval 52.0 to 68.0) in 50 games, and the sequential test of a lead for a of 0 Elo (H0) against 20 (H1) ended H1, undecided.": {
		"matches": matchesHeader + "m,a,b,30,0,20,0.6,0.52,0.68", "sprt": "match,player,opponent,elo0,elo1,decision\nm,a,b,0,20,H1\nm,a,b,0,20,undecided",
	},
	"On the positions p, b has the lowest mean error of 2 models, 0.1000: below that of a by 0.1000 (95% interval -0.0500 to 0.2500), which may be chance.": {
		"errors": errorsHeader + "a,p,0.2,,,,,,,,\na,q,0.01,,,,,,,,\nb,p,0.1,,,,,,,,", "error_gaps": gapsHeader + "b,p,a,-0.1,-0.25,0.05",
	},
	"On the positions p, a has the lowest mean error of 3 models, 0.1000: below that of c by 0.0200 (95% interval 0.0100 to 0.0300).": {
		"errors": errorsHeader + "a,p,0.1,,,,,,,,\nb,p,0.2,,,,,,,,\nc,p,0.12,,,,,,,,", "error_gaps": gapsHeader + "b,p,a,0.1,0.05,0.15\nc,p,a,0.02,0.01,0.03",
	},
	"On the positions p, a has a mean error of 0.1000. The model a picks 30.0% of held-out moves.": {
		"errors":     errorsHeader + "a,p,0.1,,,,,,,,",
		"iterations": "model,iteration,figures,without_ties,without_ties_low,without_ties_high\na,0,ours,0.35,,\na,1,ours,0.3,,\na,1,published,0.5,,",
	},
	"From generation 2 to 3, n gained 120 Elo (95% interval 40 to 200) against its own kind.": {
		"generations": "model,seed,generation,elo,elo_low,elo_high\nn,1,1,,,-300\nn,1,2,-120,-200,-40\nn,1,3,0,,",
	},
	"Of the terms scanned, 1 made the model stronger, 0 weaker, and 1 showed no effect after Holm's correction.": {
		"scan-s": "plane,both_sides,verdict\nkn,medicine,medicine\nkn,poison,unclear",
	},
	"In the match m, a is equivalent to b: it scored 51.0% (95% interval 49.0 to 53.0) in 2,000 games, or +7 Elo (-7 to +21), with a corrected p-value of 0.3, and is within the margin of 25 Elo.": {
		"matches": matchesHeader + "m,a,b,1020,0,980,0.51,0.49,0.53", "strength": decidingHeader + "m,a,b,0.3,unclear,25.000000,yes,,",
	},
	"In the match m, a cannot be told apart from b: it scored 51.0% (95% interval 49.0 to 53.0) in 2,000 games, or +7 Elo (-7 to +21), with a corrected p-value of 0.3. " +
		"If the lead is as measured, deciding would take about 17,000 games over 81 repeats.": {
		"matches": matchesHeader + "m,a,b,1020,0,980,0.51,0.49,0.53", "strength": decidingHeader + "m,a,b,0.3,unclear,,,81,16200",
	},
	"Against b in 4 comparisons, a is stronger in 1, weaker in 1, equivalent in 1 and undecided in 1. Its lead runs from -40 Elo (-50 to -30) at x=1 to +30 Elo (+20 to +40) at y=2. " +
		"On the positions p, its mean error is lower in 1 of 3 comparisons and higher in 0, by intervals with no correction.": {
		"matches": matchesHeader + "m(x=1),a,b,1,0,1,0.5,0,1",
		"comparisons": "match,setting,player,opponent,elo,elo_low,elo_high,verdict,margin,equivalent\nm,x=1,a,b,-40,-50,-30,weaker,20,no\nm,x=2,a,b,0,-9,9,unclear,20,yes\n" +
			"m,x=1,c,b,99,90,110,stronger,20,no\nn,y=1,a,b,12,-1,25,unclear,20,unclear\nn,y=2,a,b,30,20,40,stronger,20,unclear",
		"paired_errors": "match,setting,player,opponent,positions,gap,gap_low,gap_high\nm,x=1,a,b,p,-2,-3,-1\nm,x=1,a,b,q,2,1,3\nm,x=1,c,b,p,2,1,3\nm,x=2,a,b,p,1,-1,3\nn,y=1,a,b,p,-1,-3,1",
	},
	"Nothing was compared: the run has no match and no test positions.": {"iterations": "model,positions\nits own,table"},
}

func TestFindings(t *testing.T) {
	for want, f := range findings {
		if got := f.tables(t).Finding(); got != want {
			t.Errorf("\n got %s\nwant %s", got, want)
		}
	}
}

// firstReport is how the first release began one.
const firstReport = "# x\n\nWritten by:\n\n    evallab run x.toml\n\nGame: othello; seed 1.\n\n[CSV](tables/errors.csv)\n"

func writeRun(t *testing.T, folder string, f files) string {
	t.Helper()
	all := files{"report.md": firstReport, "tables/errors.csv": errorsHeader + "a,p,0.5,0.2,0.8,,,,,,"}
	maps.Copy(all, f)
	for path, content := range all {
		if content == "" {
			continue
		}
		path = filepath.Join(folder, path)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(content), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

func TestComparisonsLineRowsUpByName(t *testing.T) {
	var runs []Run
	for _, f := range []files{
		{ManifestFile: "[config.model.a]\nalpha = 1\ngain = 2\n"},
		{ManifestFile: "[config.model.a]\nalpha = 3\ngain = 2\n[config.model.b]\ngain = 4\n", "tables/errors.csv": errorsHeader + "=b,p,0.3,,,,,,,,\r\na,p,0.6,0.2,1,,,,,,\r\n"},
	} {
		r, err := Read(writeRun(t, t.TempDir(), f))
		if runs = append(runs, r); err != nil {
			t.Fatal(err)
		}
	}
	// Margins of 0.3 and 0.4 make one of 0.5.
	const want = `measure,of,run_1,run_1_low,run_1_high,run_2,run_2_low,run_2_high,gap_2,gap_2_low,gap_2_high
mean_error,a on p,0.500000,0.200000,0.800000,0.600000,0.200000,1.000000,0.100000,-0.400000,0.600000
mean_error,'=b on p,,,,0.300000,,,,,
`
	if got, err := Compare(runs).CSV(); string(got) != want || err != nil {
		t.Errorf("got %v and\n%s", err, got)
	}
	if got := Compare(runs).Markdown(); !strings.Contains(got, "| model.a.alpha | 1     | 3     |\n\n") || strings.Contains(got, "gain") {
		t.Errorf("got\n%s", got)
	}
}

func TestAnEditedRunIsRefusedWithThePlace(t *testing.T) {
	for want, f := range map[string]files{
		"holds no finished run":                                   {"report.md": "# mine"},
		"errors.csv: the report names this table":                 {"tables/errors.csv": ""},
		`errors.csv:3: mean_error must be a number, not "0,5"`:    {"tables/errors.csv": errorsHeader + "a,p,0.5,,,,,,,,\nb,p,\"0,5\",,,,,,,,"},
		"errors.csv:1: the column mean_error is missing":          {"tables/errors.csv": "model,positions\na,p"},
		"strength.csv:1: the header must name the columns":        {"tables/strength.csv": "match;player\nm;a"},
		"matches.csv: record on line 2: wrong number of fields":   {"tables/matches.csv": matchesHeader + "m,a"},
		"manifest.toml: toml: line 1: expected '.' or ']' to end": {ManifestFile: "[config"},
	} {
		if _, err := Read(writeRun(t, t.TempDir(), f)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestTheIndexKeepsNamesTextAndOtherReadmesWhole(t *testing.T) {
	folder := t.TempDir()
	writeRun(t, filepath.Join(folder, "a [b](c)"), nil)
	writeRun(t, filepath.Join(folder, "broken"), files{"tables/errors.csv": "x"})
	writeRun(t, filepath.Join(folder, "other"), files{"report.md": ""})
	var warnings []error
	page, err := Index(folder, func(err error) { warnings = append(warnings, err) })
	const want = "\n## othello\n\n- [a \\[b\\](c)](a%20%5Bb%5D%28c%29/report.md): On the positions p, a has a mean error of 0.5000 (95% interval 0.2000 to 0.8000).\n"
	if err != nil || len(warnings) != 1 || !strings.HasSuffix(string(page), want) {
		t.Fatalf("got %v, %v and\n%s", err, warnings, page)
	}
	for content, ours := range map[string]bool{string(page): true, "my notes": false} {
		if err := os.WriteFile(filepath.Join(folder, IndexFile), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := Index(folder, func(error) {}); (err == nil) != ours {
			t.Errorf("over %.10q: %v", content, err)
		}
	}
}

func FuzzTables(f *testing.F) {
	for _, tables := range findings {
		f.Add(tables["matches"], tables["strength"], tables["errors"], tables["error_gaps"], tables["generations"])
	}
	f.Fuzz(func(t *testing.T, matches, strength, errors, gaps, generations string) {
		tables := Tables{}
		for name, content := range (files{"matches": matches, "strength": strength, "errors": errors, "error_gaps": gaps, "generations": generations}) {
			if records, err := parseTable([]byte(content)); err == nil {
				tables[name] = records
			}
		}
		if tables.check("x") != nil {
			return
		}
		written, _ := Compare([]Run{{tables: tables}, {tables: tables}}).CSV()
		if _, err := csv.NewReader(strings.NewReader(string(written))).ReadAll(); err != nil || !strings.HasSuffix(tables.Finding(), ".") {
			t.Errorf("%v; %s", err, tables.Finding())
		}
	})
}
