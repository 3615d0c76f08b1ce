package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/evallab/evallab/internal/testutil/mockengine"
)

// mockSlurm puts scripts that stand for Slurm's commands on the PATH, and returns a reader
// of the files in which they note their arguments.
func mockSlurm(t *testing.T, fates, queue string) func(name string) string {
	t.Helper()
	if runtime.GOOS == "windows" {
		t.Skip("the mock is shell scripts")
	}
	folder := t.TempDir()
	programs, err := filepath.Abs("testdata/mockslurm")
	if err := errors.Join(err, os.WriteFile(filepath.Join(folder, "fates"), []byte(fates), 0o600), os.WriteFile(filepath.Join(folder, "queue"), []byte(queue), 0o600)); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", programs+string(os.PathListSeparator)+os.Getenv("PATH"))
	t.Setenv("MOCK_SLURM", folder)
	return func(name string) string {
		content, _ := os.ReadFile(filepath.Join(folder, name))
		return string(content)
	}
}

func writeConfig(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "x.toml")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func unitCounts(t *testing.T, folder string) string {
	t.Helper()
	manifest, err := os.ReadFile(filepath.Join(folder, "manifest.toml"))
	if err != nil {
		t.Fatal(err)
	}
	return string(regexp.MustCompile(`computed = \d+\nreused = \d+`).Find(manifest))
}

var onSlurm = []string{"--executor", "slurm", "--set", "slurm.cpus=2"}

func TestEveryKindOfWorkGivesTheSameBytesOnACluster(t *testing.T) {
	noted := mockSlurm(t, "", "")
	for _, name := range []string{"tiny", "batch", "siblings", "tournament", "networks", "paired"} {
		config, local, spread := testdata+name+".toml", t.TempDir(), filepath.Join(t.TempDir(), "it's 100%a $(x)")
		startRun(t, config, local).expect(t, 0)
		startRun(t, config, spread, onSlurm...).expect(t, 0, "slurm: the cluster allows only 3 tasks", "matches: done in")
		expectSameFiles(t, filesOf(t, spread, true), filesOf(t, local, true))
		if got, want := unitCounts(t, spread), unitCounts(t, local); got != want {
			t.Errorf("%s has %q, want %q", name, got, want)
		}
		before := noted("submitted")
		if startRun(t, config, spread, onSlurm...).expect(t, 0); noted("submitted") != before {
			t.Errorf("%s submits work that is stored", name)
		}
	}
}

const duel = "game = 'othello'\nplayer.a.kind = 'random'\nplayer.b = { kind = 'monte_carlo', rollouts = 5 }\nmatch.m = { players = ['b', 'a'], games = 12 }\n"

func TestTheConfigSaysWhatToAskFor(t *testing.T) {
	noted := mockSlurm(t, "", "")
	config := writeConfig(t, duel+"slurm = { partition = 'big', cpus = 2, memory = '4GB', time = '2h', array_size = 2, options = ['--account=a b'] }")
	startRun(t, config, t.TempDir(), "--executor", "slurm").expect(t, 0)
	for _, option := range []string{"--partition=big", "--cpus-per-task=2", "--mem=4G", "--time=120", "--array=0-1", "--account=a b"} {
		if !strings.Contains(noted("submitted"), option+" ") {
			t.Errorf("%s is not in %s", option, noted("submitted"))
		}
	}
}

func TestLostTasksAreRetriedABoundedNumberOfTimes(t *testing.T) {
	config, one := writeConfig(t, duel+"slurm = { retries = 1, array_size = 1 }"), []string{"--executor", "slurm"}
	t.Run("after a task that stored work, the count starts anew", func(t *testing.T) {
		mockSlurm(t, "lose\ncut\n", "1|0|NODE_FAIL|None\n")
		startRun(t, config, t.TempDir(), one...).expect(t, 0, "task 1_0 ended with work left (NODE_FAIL)", "task 2_0 ended with work left (no longer listed)")
	})
	t.Run("in the end the run stops", func(t *testing.T) {
		noted := mockSlurm(t, "lose\nlose\nlose\n", "2|0|OUT_OF_MEMORY|None\n")
		startRun(t, config, t.TempDir(), one...).expect(t, 1, "task 2_0 ended with work left (OUT_OF_MEMORY)", "raise memory", `"the node fell over"`)
		if strings.Count(noted("submitted"), "\n") != 2 || strings.Count(noted("cancelled"), "--name=evallab-") != 2 {
			t.Errorf("submitted:\n%scancelled:\n%s", noted("submitted"), noted("cancelled"))
		}
	})
}

func TestARefusedArrayIsHalvedAndOneWithoutAnAnswerIsFound(t *testing.T) {
	noted := mockSlurm(t, "limit\ntimeout\n", "")
	startRun(t, writeConfig(t, duel), t.TempDir(), onSlurm...).expect(t, 0, "Socket timed out", "submitted job 2, with tasks 0 to 1, since 3 were over a limit")
	if strings.Count(noted("submitted"), "\n") != 2 {
		t.Errorf("submitted:\n%s", noted("submitted"))
	}
}

func TestAnErrorInATaskEndsTheRunAtOnce(t *testing.T) {
	noted := mockSlurm(t, "", "")
	startRun(t, testdata+"tiny.toml", t.TempDir(), append([]string{"--set", "model.stones.alpha=1e9"}, onSlurm...)...).expect(t, 1, "evallab: model stones, seed ", ": the learner diverged")
	if strings.Count(noted("submitted"), "\n") != 1 {
		t.Errorf("submitted:\n%s", noted("submitted"))
	}
}

func TestATestStopsEarlyAndEnginesPlayOnAClusterToo(t *testing.T) {
	mockSlurm(t, "", "")
	content := duel + "match.test = { players = ['b', 'a'], games = 2000, sprt.elo1 = 150 }\nmatch.e = { players = ['resign', 'dead_on_arrival'], opponents = ['a'], games = 2 }\n"
	engine := func(habit string) string {
		command, _ := json.Marshal(mockengine.Command("othello", habit, t.TempDir()))
		return fmt.Sprintf("player.%s = { kind = 'gtp', command = %s }\n", habit, command)
	}
	config, local, spread := writeConfig(t, content+engine("resign")+engine("dead_on_arrival")), t.TempDir(), t.TempDir()
	startRun(t, config, local).expect(t, 0)
	startRun(t, config, spread, onSlurm...).expect(t, 0, "lost by an engine's fault")
	if expectSameFiles(t, filesOf(t, spread, false), filesOf(t, local, false)); countFiles(filepath.Join(spread, "units")) > 100 {
		t.Error("the cluster played on after the decision")
	}
}
