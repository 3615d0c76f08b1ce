// Package testutil gives tests a browser, and the data that is kept outside the
// repository: in $EVALLAB_DATA, or else in shared/data beside the checkout.
package testutil

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

// DataPath returns where a file or folder lies. If it is absent the test skips, or with CI=true fails.
func DataPath(t testing.TB, name string) string {
	t.Helper()
	_, thisFile, _, _ := runtime.Caller(0)
	besideCheckout := filepath.Join(filepath.Dir(thisFile), "..", "..", "..", "shared", "data")
	path := filepath.Join(cmp.Or(os.Getenv("EVALLAB_DATA"), besideCheckout), name)
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		const absent = "the outside data %s is absent; set EVALLAB_DATA as CONTRIBUTING.md says"
		if os.Getenv("CI") == "true" {
			t.Fatalf(absent, path)
		}
		t.Skipf(absent, path)
	}
	return path
}

// ReadData returns the content of a file that [DataPath] finds.
func ReadData(t testing.TB, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(DataPath(t, name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// DataTable reads a file of tab-separated values as one map for each row, by the
// names in its header. [DataPath] finds it.
func DataTable(t *testing.T, name string) (rows []map[string]string) {
	t.Helper()
	reader := csv.NewReader(bytes.NewReader(ReadData(t, name)))
	reader.Comma = '\t'
	records, err := reader.ReadAll()
	if err != nil || len(records) < 2 {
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
