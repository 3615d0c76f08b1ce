package experiments

import (
	"context"
	"errors"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/evallab/evallab/internal/storage/store"
)

// Each report is written from within the run, which holds its folder meanwhile.
func TestAnInterimReportCanBeWrittenAtAnyPointOfARun(t *testing.T) {
	for path, c := range map[string]struct {
		every int64
		says  string
	}{
		pairedConfig:               {101, "Against stone difference"},
		tiny:                       {3, "after 2 of 4 episodes"},
		"testdata/networks.toml":   {5, " generations"},
		"testdata/tournament.toml": {7, "match games"},
		"testdata/batch.toml":      {13, "lowest mean error"},
		siblingsConfig:             {9, "interim report"},
	} {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			plan, err := Load(path, Overrides{})
			if err != nil {
				t.Fatal(err)
			}
			o, findings := Options{Out: t.TempDir(), Workers: 1}, ""
			if _, err := plan.Report(t.Context(), o); !errors.Is(err, ErrNotStarted) {
				t.Errorf("before the run, got %v", err)
			}
			report := func(ctx context.Context) {
				summary, err := plan.Report(ctx, o)
				if findings += summary.Finding + "\n"; err != nil {
					t.Error(err)
				}
			}
			var saved atomic.Int64
			if _, _, err := plan.run(t.Context(), o, func(s *store.Store) {
				s.Saved = func() {
					if saved.Add(1)%c.every == 0 {
						report(t.Context())
					}
				}
			}); err != nil {
				t.Fatal(err)
			}
			if !strings.Contains(findings, c.says) {
				t.Errorf("no report says %q:\n%s", c.says, findings)
			}

			report(t.Context())
			expectFinalTablesInInterim(t, readResults(t, o.Out))
		})
	}
}

// Once all is stored, an interim report has the run's own tables.
func expectFinalTablesInInterim(t *testing.T, r results) {
	t.Helper()
	for name, content := range r {
		if strings.HasPrefix(name, "tables/") && r[InterimFolder+"/"+name] != content {
			t.Errorf("%s differs or is missing", name)
		} else if strings.HasPrefix(name, InterimFolder+"/units/") {
			t.Errorf("%s was computed", name)
		}
	}
}
