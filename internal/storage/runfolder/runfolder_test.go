package runfolder

import (
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func claim(t *testing.T, path string) *Folder {
	t.Helper()
	f, err := Claim(path, func(string) {})
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func must(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

func TestTheFilesOfARunThatNeverFinishedAreKnown(t *testing.T) {
	f := claim(t, t.TempDir())
	must(t, f.Write("a", []byte("1")), f.Write("deep/down/b", []byte("1")), f.Close())
	// The kill cuts a line short, and leaves a temporary file.
	ledger, err := os.ReadFile(f.Private("ledger"))
	must(t, err, os.WriteFile(f.Private("ledger"), append(ledger, "sha256:12 c"...), 0o600), os.WriteFile(f.Private("evallab-7.partial"), nil, 0o600))
	must(t, os.WriteFile(f.Path("c"), []byte("mine"), 0o600))

	f = claim(t, f.path)
	_, err = f.RemoveStale(func(name string) bool { return name == "a" })
	must(t, err, f.Write("a", []byte("2")), f.Finish("a"), f.Close())
	if !f.Holds("a", []byte("2")) || exists(f.Path("deep")) || exists(f.Path(replacedFolder)) || exists(f.Private("evallab-7.partial")) || !f.Foreign("c") {
		t.Errorf("the ledger is\n%s", f.ledger.format())
	}
}

func TestALinkIsNeverReplaced(t *testing.T) {
	f := claim(t, t.TempDir())
	must(t, f.Write("a", []byte("1")), os.Rename(f.Path("a"), f.Path("b")))
	if os.Symlink("b", f.Path("a")) != nil {
		t.Skip("there are no links here")
	}
	if err := errors.Join(f.Write("a", []byte("2")), f.Close()); err == nil || !f.Holds("a", []byte("1")) {
		t.Errorf("got %v", err)
	}
}

func TestAVersion1LedgerOpensAndALaterOneIsRefused(t *testing.T) {
	content, err := os.ReadFile("testdata/version-1.ledger")
	var l ledger
	if must(t, err, l.parse(string(content))); len(l.checksums) != 3 || !slices.Equal(l.checksums["manifest.toml"], []string{Unknown}) || string(l.format()) != string(content) {
		t.Errorf("got %v", l.checksums)
	}
	if err := l.parse("evallab ledger 2\n"); err == nil || !strings.Contains(err.Error(), "upgrade evallab") {
		t.Errorf("got %v", err)
	}
}

// FuzzLedger holds that no ledger can name a file outside the folder.
func FuzzLedger(f *testing.F) {
	f.Add("evallab ledger 1\nsha256:00 tables/a b.csv\n- report.md\n- ../up\n- /etc\n- a/../../up\nsha256:0")
	f.Fuzz(func(t *testing.T, content string) {
		var l, again ledger
		if l.parse(content) != nil {
			return
		}
		for name := range l.checksums {
			if !strings.HasPrefix(filepath.Join("in", name), "in"+string(filepath.Separator)) {
				t.Errorf("%q is not inside", name)
			}
		}
		if err := again.parse(string(l.format())); err != nil || !maps.EqualFunc(l.checksums, again.checksums, slices.Equal) {
			t.Errorf("%v is read back as %v (%v)", l.checksums, again.checksums, err)
		}
	})
}
