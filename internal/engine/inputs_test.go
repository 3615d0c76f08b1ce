package engine

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestInputsAreFoundWhereEnginesLook(t *testing.T) {
	root := t.TempDir()
	for _, name := range []string{
		"bin/engine", "bin/eval/nn.bin", "bin/book/b.db", "bin/beside.bin", "bin/nets/n.bin",
		"here/two  words.bin", "here/a.bin", "here/b.bin", "here/out.log", "here/eval/other.go",
	} {
		path := filepath.Join(root, name)
		if os.MkdirAll(filepath.Dir(path), 0o700) != nil || os.WriteFile(path, nil, 0o600) != nil {
			t.Fatal("cannot write", path)
		}
	}
	t.Chdir(filepath.Join(root, "here"))
	list := "a.bin" + string(filepath.ListSeparator) + "b.bin"
	for setup, want := range map[string]string{
		"":                                                       "bin/eval",
		SetOption("Threads", "1"):                                "bin/eval",
		SetOption("Debug Log File", "out.log"):                   "bin/eval",
		SetOption("ErrorLogFile", "out.log"):                     "bin/eval",
		SetOption("Catalog", "a.bin"):                            "bin/eval, a.bin",
		SetOption("EvalFile", "two  words.bin"):                  "bin/eval, two  words.bin",
		SetOption("EvalFile", list):                              "bin/eval, a.bin, b.bin",
		SetOption("EvalFile", "beside.bin"):                      "bin/eval, bin/beside.bin",
		SetOption("EvalFile", filepath.Join(root, "here/a.bin")): "bin/eval, here/a.bin",
		SetOption("BookFile", "b.db"):                            "bin/eval, bin/book/b.db",
		SetOption("EvalFile", "n.bin") + "\n" + SetOption("EvalDir", "nets"): "bin/nets, bin/nets/n.bin",
		"gtp param weights a.bin\nlog out.log":                               "a.bin",
	} {
		setup, gtp := strings.CutPrefix(setup, "gtp ")
		got := Settings{Command: []string{filepath.Join(root, "bin/engine")}, Setup: strings.Split(setup, "\n")}.Inputs(!gtp)
		for i := range got {
			got[i] = strings.TrimPrefix(filepath.ToSlash(got[i]), filepath.ToSlash(root)+"/")
		}
		if !slices.Equal(got, strings.Split(want, ", ")) {
			t.Errorf("%q names %q, want %s", setup, got, want)
		}
	}
}
