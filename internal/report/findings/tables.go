// Package findings reads the folders of finished runs, of any release. It sums a run up in
// a finding, sets runs side by side, and lists them in an index.
package findings

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/evallab/evallab/internal/arena/stats"
	"github.com/evallab/evallab/internal/input"
	"github.com/evallab/evallab/internal/input/text"
)

// Tables holds the header and rows of each CSV of a run, by the table's name.
type Tables map[string][][]string

// TablePath returns where a table is in a run's folder.
func TablePath(folder, name string) string { return filepath.Join(folder, "tables", name+".csv") }

// ReadTables returns none for a folder that has none.
func ReadTables(folder string) (Tables, error) {
	tables := Tables{}
	entries, err := os.ReadDir(filepath.Join(folder, "tables"))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	for _, entry := range entries {
		name, isTable := strings.CutSuffix(entry.Name(), ".csv")
		if !isTable || strings.HasPrefix(name, ".") {
			continue
		}
		file, err := input.ReadFile(TablePath(folder, name), input.Games)
		if err != nil {
			return nil, err
		}
		if tables[name], err = parseTable(file.Data); err != nil {
			return nil, fmt.Errorf("%s: %w", file.Name, err)
		}
	}
	return tables, nil
}

func parseTable(data []byte) ([][]string, error) {
	content, err := text.Decode(data)
	if err != nil {
		return nil, err
	}
	records, err := csv.NewReader(strings.NewReader(content)).ReadAll()
	if err == nil && len(records) == 0 {
		err = errors.New("the table is empty")
	}
	return records, err
}

// schema is the columns of a standard table that this package reads.
type schema struct {
	words, numbers []string
	// reserved is false for a name that a config's own table may take.
	reserved bool
}

func intervals(names ...string) (columns []string) {
	for _, name := range names {
		columns = append(columns, name, name+"_low", name+"_high")
	}
	return columns
}

var schemas = map[string]schema{
	"errors":           {[]string{"model", "positions"}, intervals("mean_error", "accuracy", "stone_error"), true},
	"error_gaps":       {[]string{"model", "positions", "reference"}, intervals("gap"), true},
	"matches":          {[]string{"match", "player", "opponent"}, append(intervals("score"), "wins", "draws", "losses"), true},
	"strength":         {[]string{"match", "player", "opponent", "verdict"}, []string{"holm_p"}, false},
	"paired_errors":    {[]string{"match", "setting", "player", "opponent", "positions"}, intervals("gap"), false},
	"comparisons":      {[]string{"match", "setting", "player", "opponent", "verdict", "equivalent"}, append(intervals("elo"), "margin"), false},
	"sprt":             {[]string{"match", "player", "opponent", "decision"}, []string{"elo0", "elo1"}, false},
	"forfeits":         {[]string{"match", "player", "opponent", "cause"}, []string{"games"}, false},
	"fits":             {[]string{"model"}, intervals("validation_error"), false},
	"iterations":       {[]string{"model", "figures"}, append(intervals("without_ties"), "iteration"), false},
	"nnue_generations": {[]string{"model", "seed"}, append(intervals("elo"), "generation"), false},
	"generations":      {[]string{"model", "seed"}, append(intervals("elo"), "generation"), false},
}

// missing returns a column that a header lacks, or "".
func (f schema) missing(header []string) string {
	for _, column := range slices.Concat(f.words, f.numbers) {
		if !slices.Contains(header, column) {
			return column
		}
	}
	return ""
}

// check finds what an edit has done to the tables that are read, so that none is misread.
func (t Tables) check(folder string) error {
	for _, name := range slices.Sorted(maps.Keys(t)) {
		f, header := schemas[name], t[name][0]
		if len(f.words) > 0 && len(header) == 1 {
			return fmt.Errorf("%s:1: the header must name the columns, with commas between", TablePath(folder, name))
		} else if column := f.missing(header); column != "" && f.reserved {
			return fmt.Errorf("%s:1: the column %s is missing", TablePath(folder, name), column)
		}
		for i, r := range t.rows(name) {
			for _, column := range f.numbers {
				if r[column] != "" && math.IsNaN(r.number(column)) {
					return fmt.Errorf("%s:%d: %s must be a number, not %s", TablePath(folder, name), i+2, column, text.Quote(r[column]))
				}
			}
		}
	}
	return nil
}

// row holds cells by column.
type row map[string]string

// rows returns none of a config's own table that has a standard one's name.
func (t Tables) rows(name string) (rows []row) {
	if len(t[name]) == 0 || schemas[name].missing(t[name][0]) != "" {
		return nil
	}
	for _, cells := range t[name][1:] {
		r := row{}
		for i, column := range t[name][0] {
			r[column] = strings.TrimSpace(cells[i])
		}
		rows = append(rows, r)
	}
	return rows
}

// like keeps the rows that agree with another in some columns.
func like(rows []row, other row, columns ...string) []row {
	return slices.DeleteFunc(slices.Clone(rows), func(r row) bool {
		return slices.ContainsFunc(columns, func(column string) bool { return r[column] != other[column] })
	})
}

// number is NaN for an empty cell.
func (r row) number(column string) float64 {
	x, err := strconv.ParseFloat(r[column], 64)
	if err != nil || math.IsInf(x, 0) {
		return math.NaN()
	}
	return x
}

func (r row) estimate(column string) stats.Estimate {
	return stats.Estimate{Mean: r.number(column), Low: r.number(column + "_low"), High: r.number(column + "_high")}
}

// having keeps the rows with a number in a column.
func having(rows []row, column string) []row {
	return slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return math.IsNaN(r.number(column)) })
}
