package program

import (
	"bytes"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/evallab/evallab/"

// layers ranks the folders of experiments/internal. Each may import only itself and lower ones.
var layers = map[string]int{"section": 1, "work": 2, "probe": 3, "data": 4, "learn": 5, "measure": 6, "match": 6, "compare": 7, "present": 8}

// within reports whether a package is one of some folders, or lies below one.
func within(pkg string, folders ...string) bool {
	return slices.ContainsFunc(folders, func(folder string) bool { return strings.HasPrefix(pkg+"/", folder+"/") })
}

// layerOf returns "" for a package outside experiments/internal.
func layerOf(pkg string) string {
	rest, ok := strings.CutPrefix(pkg, "experiments/internal/")
	if !ok {
		return ""
	}
	layer, _, _ := strings.Cut(rest, "/")
	return layer
}

// brokenRule returns the rule that forbids a file to import a package, or "".
func brokenRule(file, imported string) string {
	const learn = "experiments/internal/learn"
	pkg := path.Dir(file)
	from, to := layerOf(pkg), layerOf(imported)
	switch {
	case within(pkg, "internal", "game", "eval", "mc", "selfplay", "tdmc") && within(imported, "experiments", "cli"):
		return "the library imports neither experiments nor cli"
	case strings.HasSuffix(file, "_test.go"):
		return ""
	case from != "" && layers[from] == 0:
		return "each folder of experiments/internal needs a rank in layers"
	case from != "" && (imported == "experiments" || to != from && layers[to] >= layers[from]):
		return "imports in experiments point to lower layers"
	case pkg == learn && within(imported, learn):
		return "learn imports none of its learners"
	}
	for _, g := range []string{"game/blokus", "game/othello", "game/shogi"} {
		if within(imported, g) && !within(pkg, g, "internal/program/registry") {
			return "only the registry imports a game"
		}
	}
	return ""
}

// sources returns the Go files of the repository by their paths, whatever their build tags.
func sources(t *testing.T) map[string][]byte {
	t.Helper()
	root, files := os.DirFS("../.."), map[string][]byte{}
	err := fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && name != "." && (name[0] == '.' || name == "results" || entry.Name() == "testdata"):
			return fs.SkipDir
		case path.Ext(name) == ".go":
			files[name], err = fs.ReadFile(root, name)
		}
		return err
	})
	if err != nil || files["cli/main.go"] == nil {
		t.Fatalf("the source is not found: %v", err)
	}
	return files
}

func TestImportsPointOneWay(t *testing.T) {
	for name, source := range sources(t) {
		file, err := parser.ParseFile(token.NewFileSet(), name, source, parser.ImportsOnly)
		if err != nil {
			t.Fatal(err)
		}
		for _, spec := range file.Imports {
			imported, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), module)
			if !ours {
				continue
			}
			if rule := brokenRule(name, imported); rule != "" {
				t.Errorf("%s imports %s, but %s", name, imported, rule)
			}
			// The compiler allows it, since the example's module path lies under ours.
			if within(name, "examples") && slices.Contains(strings.Split(imported, "/"), "internal") {
				t.Errorf("%s imports %s, but an example uses only public packages", name, imported)
			}
		}
	}
}

func TestTheImportRulesTellRightFromWrong(t *testing.T) {
	const x = "experiments/internal/"
	for _, c := range []struct {
		file, imported string
		allowed        bool
	}{
		{x + "work/play/a.go", x + "work", true},
		{x + "learn/online/a.go", x + "learn", true},
		{x + "present/a.go", x + "match", true},
		{"experiments/a.go", x + "present", true},
		{"mc/a_test.go", "game/othello", true},
		{x + "section/a.go", x + "work", false},
		{x + "work/play/a.go", x + "data", false},
		{x + "data/a.go", x + "learn/batch", false},
		{x + "learn/ladder/a.go", x + "match", false},
		{x + "learn/a.go", x + "learn/online", false},
		{x + "measure/a.go", x + "match", false},
		{x + "match/a.go", x + "present", false},
		{x + "present/a.go", "experiments", false},
		{x + "unranked/a.go", "game", false},
		{"internal/fit/a.go", "experiments", false},
		{"eval/a_test.go", "cli", false},
		{"cli/a.go", "game/othello", false},
		{"game/shogi/a.go", "game/blokus", false},
	} {
		if rule := brokenRule(c.file, c.imported); (rule == "") != c.allowed {
			t.Errorf("%s importing %s breaks the rule %q; want allowed to be %v", c.file, c.imported, rule, c.allowed)
		}
	}
}

func TestNoPackageUnderExperimentsIsLong(t *testing.T) {
	const maxLines = 1500
	lines := map[string]int{}
	for name, source := range sources(t) {
		if within(name, "experiments") && !strings.HasSuffix(name, "_test.go") {
			lines[path.Dir(name)] += bytes.Count(source, []byte("\n"))
		}
	}
	for pkg, count := range lines {
		if count > maxLines {
			t.Errorf("%s has %d lines of source, and may have %d", pkg, count, maxLines)
		}
	}
}
