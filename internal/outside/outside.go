// Package outside gives tests the reference data that is kept outside the
// repository: in $EVALLAB_DATA, or else in shared/data beside the checkout.
package outside

import (
	"cmp"
	"encoding/csv"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

// Table reads a file of tab-separated values as one map for each row, by the
// names in its header. It skips the test if the file is absent.
func Table(t *testing.T, name string) (rows []map[string]string) {
	t.Helper()
	_, thisFile, _, _ := runtime.Caller(0)
	besideCheckout := filepath.Join(filepath.Dir(thisFile), "..", "..", "..", "shared", "data")
	data, err := os.ReadFile(filepath.Join(cmp.Or(os.Getenv("EVALLAB_DATA"), besideCheckout), name))
	if errors.Is(err, fs.ErrNotExist) {
		t.Skipf("the reference data %s is absent", name)
	}
	reader := csv.NewReader(strings.NewReader(string(data)))
	reader.Comma = '\t'
	records, parseErr := reader.ReadAll()
	if err = errors.Join(err, parseErr); err != nil || len(records) < 2 {
		t.Fatalf("%s has no readable rows: %v", name, err)
	}
	for _, record := range records[1:] {
		row := map[string]string{}
		for i, column := range records[0] {
			row[column] = record[i]
		}
		rows = append(rows, row)
	}
	return rows
}
