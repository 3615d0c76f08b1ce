package experiments

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/evallab/evallab/experiments/internal/match"
	"github.com/evallab/evallab/experiments/internal/present"
	"github.com/evallab/evallab/experiments/internal/section"
	"github.com/evallab/evallab/internal/storage/store"

	"github.com/evallab/evallab/internal/input/text"
	"github.com/evallab/evallab/internal/report/findings"
)

// ErrCannotVerify is wrapped by the errors that [Plan.Verify] finds in its folders, before any work.
var ErrCannotVerify = errors.New("cannot verify")

// Verdict is how the tables of a run from nothing compare with those in a folder.
type Verdict struct {
	// Same counts the tables that agree, and Differences has a line for each that does not.
	Same        int
	Differences []string
	// Unrepeatable names the tables that were left out, wholly or in some rows, because
	// a player is limited by the clock or is an outside engine.
	Unrepeatable []string
}

// Verify runs the plan in Options.Out, which must be new or empty, and compares its tables
// with those in another folder, by default results/<name>. It writes nothing there.
func (p *Plan) Verify(ctx context.Context, against string, o Options) (v Verdict, err error) {
	against = cmp.Or(against, p.defaultFolder())
	stored, err := findings.ReadTables(against)
	if err == nil && len(stored) == 0 {
		err = fmt.Errorf("%s holds no tables; run the experiment first", against)
	}
	if entries, missing := os.ReadDir(o.Out); err == nil && (o.Out == "" || len(entries) > 0 || missing != nil && !errors.Is(missing, fs.ErrNotExist)) {
		err = fmt.Errorf("%s is not a new or empty folder, and the run must start from nothing", text.Quote(o.Out))
	}
	if err != nil {
		return v, fmt.Errorf("%w: %w", ErrCannotVerify, err)
	}
	_, results, err := p.run(ctx, o, func(*store.Store) {})
	if err != nil {
		return v, err
	}
	fresh, err := findings.ReadTables(o.Out)
	if err != nil {
		return v, err
	}
	all, unsteady := maps.Clone(stored), p.unrepeatableTables(results)
	maps.Copy(all, fresh)
	for _, name := range slices.Sorted(maps.Keys(all)) {
		if unsteady[name] {
			v.Unrepeatable = append(v.Unrepeatable, name)
			if name != "matches" && name != "matches_by_repeat" { // whose rows are marked one by one
				continue
			}
		}
		if difference := compareTables(stored[name], fresh[name]); difference != "" {
			v.Differences = append(v.Differences, findings.TablePath(against, name)+difference)
		} else {
			v.Same++
		}
	}
	return v, nil
}

// unrepeatableTables holds those of games, if any pairing need not repeat, since its
// result reaches others through ratings and corrected p-values.
func (p *Plan) unrepeatableTables(r present.Results) map[string]bool {
	tables, names := r.Matches.Tables(), map[string]bool{}
	tables.Add(p.sections.ComparisonTables(r))
	for _, t := range slices.Concat(tables.Headline, tables.Shown, tables.Linked) {
		names[t.Name] = !match.Repeatable(slices.Concat(p.sections.Matches, p.sections.Scans)...)
	}
	return names
}

// compareTables returns what follows the stored table's path in a message, or "" if the two
// agree. It allows for the columns that a later release adds at the end.
func compareTables(stored, fresh [][]string) string {
	switch {
	case stored == nil:
		return ": is missing"
	case fresh == nil:
		return ": the config gives no such table"
	case len(stored[0]) > len(fresh[0]) || !slices.Equal(stored[0], fresh[0][:len(stored[0])]):
		return ":1: the columns are now " + strings.Join(fresh[0], ",")
	}
	header, first, cells := stored[0], "", 0
	if marked := slices.Index(header, "repeatable"); marked >= 0 {
		for row := range min(len(stored), len(fresh)) {
			if stored[row][marked] == "no" && fresh[row][marked] == "no" {
				stored[row] = fresh[row]
			}
		}
	}
	for row := range min(len(stored), len(fresh)) {
		for column, name := range header {
			if was, is := stored[row][column], fresh[row][column]; was != is {
				cells, first = cells+1, cmp.Or(first, fmt.Sprintf(":%d: %s is %s, and comes out as %s", row+1, name, text.Quote(was), text.Quote(is)))
			}
		}
	}
	if len(stored) != len(fresh) {
		return fmt.Sprintf(": has %s, and comes out with %d", section.Count(len(stored)-1, "row"), len(fresh)-1)
	} else if cells > 1 {
		return fmt.Sprintf("%s; %s differ", first, section.Count(cells, "cell"))
	}
	return first
}
