package experiments

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/evallab/evallab/internal/input"
	"github.com/evallab/evallab/internal/input/text"
)

// FuzzConfig covers every section's reader, with selectors and ranges of moves.
func FuzzConfig(f *testing.F) {
	// These keys would have the fuzzer open files of its own choosing.
	namesFiles := regexp.MustCompile(`(files?|openings|command)["']?\s*=|\\[uUx]`)
	paths, _ := filepath.Glob("testdata/*.toml")
	for _, path := range append(paths, "../configs/blokus-step-size.toml", "../configs/othello-quick.toml") {
		content, err := os.ReadFile(path)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(namesFiles.ReplaceAll(content, nil), "repeats=2")
	}
	f.Add([]byte(brief+"table.t = { source = 's', published.'a(epsilon=1)'.mean_error = 0.25 }\nplot.weight_maps.stage = 1"), "model.a.epsilon=0")
	f.Add([]byte(brief+"slurm = { partition = 'a,b', memory = '4GB', time = '1-2:03', options = ['--qos=x'] }"), "slurm.time=2h")
	f.Fuzz(func(t *testing.T, content []byte, assignment string) {
		if decoded, _ := text.Decode(content); namesFiles.MatchString(decoded + assignment) {
			t.Skip()
		}
		plan, err := read("x.toml", input.File{Name: "x.toml", Data: content}, Overrides{Set: []string{assignment}})
		if err == nil && !strings.Contains(plan.Describe(), "in all: ") {
			t.Errorf("the plan is described as %q", plan.Describe())
		} else if err != nil && !strings.HasPrefix(err.Error(), "x.toml") && !strings.HasPrefix(err.Error(), "--set") {
			t.Errorf("%q has no place", err)
		}
	})
}
