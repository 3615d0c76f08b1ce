//go:build platforms

package experiments

import (
	"bufio"
	"bytes"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/evallab/evallab/experiments/internal/learn/kinds"
)

// These tests need Linux on x86-64, and qemu-user. make test-platforms runs them.

const emulator = "qemu-aarch64"

func TestPlatforms(t *testing.T) {
	if _, err := exec.LookPath(emulator); err != nil || runtime.GOARCH != "amd64" {
		t.Fatalf("these tests need x86-64, and %s from qemu-user", emulator)
	}
	native, arm := filepath.Join(t.TempDir(), "amd64"), filepath.Join(t.TempDir(), "arm64")
	mustRun(t, exec.Command("go", "build", "-o", native, "../cmd/evallab"))

	t.Run("no product is fused", func(t *testing.T) {
		for _, place := range fusedProducts(t, "../cmd/evallab", arm) {
			t.Errorf("%s: on arm64 a product is fused with this sum; convert the product, as in float64(a*b) + c", place)
		}
	})
	t.Run("a fused product is caught", func(t *testing.T) {
		if got := fusedProducts(t, "./testdata/fused", os.DevNull); len(got) != 1 || !strings.HasSuffix(got[0], "fused.go:7") {
			t.Errorf("found %v, want only line 7", got)
		}
	})
	t.Run("strictmath", func(t *testing.T) {
		const test = "../internal/compute/strictmath"
		mustRun(t, exec.Command("env", "GOARCH=arm64", "go", "test", "-exec", emulator, test))
		mustRun(t, exec.Command("go", "test", "-exec", "env GODEBUG=cpu.fma=off", test))
	})
	t.Run("NEON equals portable Go", func(t *testing.T) {
		t.Parallel()
		kernels := []string{
			"../internal/compute/kernel", "../internal/nn/rows", "../internal/nn/quantised", "../internal/nn/trunk", "../internal/nn/nnue",
			"../game/blokus/internal/simd", "../game/othello/internal/simd",
		}
		// make lint sees only the files for x86-64, so the assembly is held to its prototypes here.
		test := []string{"GOARCH=arm64", "go", "test", "-vet", "asmdecl", "-exec", emulator}
		mustRun(t, exec.Command("env", append(test, kernels...)...))
	})
	for _, config := range configsOfEveryLearner(t) {
		t.Run(filepath.Base(config), func(t *testing.T) {
			t.Parallel()
			want := runProgram(t, config, native)
			for platform, command := range map[string][]string{
				"x86-64 without FMA": {"env", "GODEBUG=cpu.fma=off,cpu.avx2=off", native},
				"arm64":              {emulator, arm},
			} {
				t.Run(platform, func(t *testing.T) { want.expectIn(t, runProgram(t, config, command...)) })
			}
		})
	}
}

func mustRun(t *testing.T, command *exec.Cmd) {
	t.Helper()
	if output, err := command.CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", command, err, output)
	}
}

func configsOfEveryLearner(t *testing.T) []string {
	t.Helper()
	paths, _ := filepath.Glob("testdata/*.toml")
	var all []byte
	for _, path := range paths {
		content, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, content...)
	}
	for _, kind := range kinds.All {
		for _, name := range kind.Names {
			if !regexp.MustCompile(`learner = .*"` + name + `"`).Match(all) {
				t.Errorf("no config in testdata has the learner %s", name)
			}
		}
	}
	return paths
}

// runProgram returns a run's files without its drawings, in which the plot library may move a pixel.
func runProgram(t *testing.T, config string, command ...string) results {
	t.Helper()
	out := t.TempDir()
	mustRun(t, exec.Command(command[0], slices.Concat(command[1:], []string{"run", config, "--out", out})...))
	files := readResults(t, out)
	maps.DeleteFunc(files, func(path, _ string) bool {
		return strings.HasPrefix(path, "plots/") || strings.HasPrefix(path, ".evallab/") || path == "report.html"
	})
	return files
}

var (
	fusedInstruction = regexp.MustCompile(`\((.+):(\d+)\)\tFN?M(ADD|SUB)[DS]\t`)
	drawingCode      = regexp.MustCompile(`/gonum.org/v1/plot@|/internal/report/(bars|figure|heatmap|lines|spans|ticks)\.go$`)
)

// fusedProducts builds a program for arm64, and returns the lines of our code that the
// compiler's listing shows a fused multiply-add for, unless they ask for one or only draw.
func fusedProducts(t *testing.T, program, executable string) []string {
	t.Helper()
	build := exec.Command("env", "GOARCH=arm64", "go", "build", "-gcflags=github.com/evallab/evallab/...=-S", "-o", executable, program)
	listing, err := build.StderrPipe()
	if err != nil {
		t.Fatal(err)
	}
	if err := build.Start(); err != nil {
		t.Fatal(err)
	}
	places := map[string]bool{}
	lines := bufio.NewScanner(listing)
	for lines.Scan() {
		if !bytes.Contains(lines.Bytes(), []byte(")\tF")) { // which is far quicker than the pattern
			continue
		}
		found := fusedInstruction.FindStringSubmatch(lines.Text())
		if found != nil && !drawingCode.MatchString(found[1]) && !strings.Contains(sourceLine(t, found[1], found[2]), "math.FMA(") {
			places[fmt.Sprintf("%s:%s", found[1], found[2])] = true
		}
	}
	if err := lines.Err(); err != nil {
		t.Fatal(err)
	}
	if err := build.Wait(); err != nil {
		t.Fatalf("%s: %v", build, err)
	}
	return slices.Sorted(maps.Keys(places))
}

func sourceLine(t *testing.T, path, number string) string {
	t.Helper()
	source, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	n, _ := strconv.Atoi(number) // the pattern allows only digits
	return strings.Split(string(source), "\n")[n-1]
}
