package main

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func TestTheSelfTaughtNetworkClearlyBeatsUCT(t *testing.T) {
	out := t.TempDir()
	os.Args = []string{"connectfour", "run", "--quiet", "../../self-play.toml", "--out", out}
	main() // exits if the run fails
	table, err := os.ReadFile(filepath.Join(out, "tables", "matches.csv"))
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(string(table))).ReadAll()
	if err != nil || len(rows) != 2 {
		t.Fatalf("want one match (%v):\n%s", err, table)
	}
	cell := func(column string) string { return rows[1][slices.Index(rows[0], column)] }
	low, err := strconv.ParseFloat(cell("score_low"), 64)
	if err != nil || cell("player") != "self_taught" || cell("opponent") != "uct" || low < 0.55 {
		t.Errorf("want the whole interval of self_taught's score against uct above 55%%:\n%s", table)
	}
}
