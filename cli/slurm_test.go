//go:build slurm

package cli

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

// These tests need the cluster of .ci/with-slurm, and make test-slurm runs them there.

func slurm(t *testing.T, command ...string) string {
	t.Helper()
	if os.Getenv("SLURM_CONF") == "" {
		t.Fatal("run these tests with make test-slurm")
	}
	out, err := exec.CommandContext(t.Context(), command[0], command[1:]...).CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %v: %s", command, err, out)
	}
	return strings.TrimSpace(string(out))
}

// taskIn returns the process of a task that works for a folder, or 0.
func taskIn(folder string) int {
	paths, _ := filepath.Glob("/proc/[0-9]*/cmdline")
	for _, path := range paths {
		if line, _ := os.ReadFile(path); strings.Contains(string(line), "evallab\x00task\x00"+folder) {
			id, _ := strconv.Atoi(filepath.Base(filepath.Dir(path)))
			return id
		}
	}
	return 0
}

const everyStep = `game = "othello"
slurm = { partition = "short", cpus = 2, memory = "500M", time = "10m", array_size = 2 }
model.online = { features = "classic", episodes = 400, rollouts = 200, sweep.epsilon = [0.5, 1] }
records.played = { games = 1000, model = "online(epsilon=1)", depth = 2, solve_empties = 10 }
model.fitted = { features = "classic", stages = [30], learner = "logistic", label = "win_rate", rollouts = 10, records = "played" }
model.moves = { features = "classic", stages = [], learner = "sibling", records = "played", iterations = 1, games = 600, test_games = 0, updates = 3 }
positions.test = { games = 20, rollouts = 5000 }
match.duel = { players = ["online", "fitted", "moves"], depth = 2, games = 10 }
`

func TestAKilledTaskOnSlurmChangesNoByte(t *testing.T) {
	slurm(t, "sinfo")
	config, local, spread := writeConfig(t, everyStep), t.TempDir(), filepath.Join(t.TempDir(), "it's 100%a")
	run := startRun(t, config, spread, "--executor", "slurm")
	if !run.until(time.Millisecond, func() bool { return countFiles(filepath.Join(spread, "units")) > 1 }) || taskIn(spread) == 0 {
		t.Fatalf("no task was there to kill:\n%s", &run.output)
	}
	if err := syscall.Kill(taskIn(spread), syscall.SIGKILL); err != nil {
		t.Fatal(err)
	}
	run.expect(t, 0, "ended with work left (FAILED), which will be submitted again", "training: done in", "correcting played: done in")
	t.Log(run.output.String())
	startRun(t, config, local).expect(t, 0)
	expectSameFiles(t, filesOf(t, spread, true), filesOf(t, local, true))
}

const endless = "game = 'othello'\nslurm.array_size = 6\nmodel.a = { features = 'classic', episodes = 1_000_000, sweep.alpha = [1, 2, 3, 4, 5, 6] }\n"

func TestInterruptionsOnSlurmCancelOurJobsOnly(t *testing.T) {
	other := slurm(t, "sbatch", "--parsable", "--job-name=evallab-other", "--output=/dev/null", "--wrap=sleep 600")
	defer slurm(t, "scancel", other)
	active := func() string { return slurm(t, "squeue", "--noheader", "--states=PENDING,RUNNING", "--format=%F") }
	config, out := writeConfig(t, endless), t.TempDir()

	// A run that is killed leaves its tasks at work, until the next run there.
	first := startRun(t, config, out, "--executor", "slurm")
	first.until(10*time.Millisecond, func() bool { return taskIn(out) != 0 })
	_ = first.Process.Kill()
	<-first.ended
	orphans := strings.Fields(strings.ReplaceAll(active(), other, ""))
	second := startRun(t, config, out, "--executor", "slurm")
	second.until(50*time.Millisecond, func() bool {
		jobs := strings.Fields(active())
		return len(jobs) > 1 && !slices.Contains(jobs, orphans[0])
	})
	if err := second.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err, second.output.String())
	}
	second.expect(t, 1, "interrupted; run the same command again")
	if got := active(); got != other {
		t.Errorf("the queue holds %q, want only %s", got, other)
	}
}

func TestWhatCannotRunOnSlurmIsRefused(t *testing.T) {
	slurm(t, "sinfo")
	for setting, want := range map[string]string{
		"slurm.partition=nowhere":               "sbatch failed: sbatch: error: invalid partition",
		`slurm={partition="short", time="10h"}`: "can never start, for the reason PartitionTimeLimit; change time under [slurm]",
	} {
		startRun(t, writeConfig(t, endless), t.TempDir(), "--executor", "slurm", "--set", setting).expect(t, 1, want)
	}
	if pending := slurm(t, "squeue", "--noheader", "--states=PENDING"); pending != "" {
		t.Errorf("the queue holds\n%s", pending)
	}
}
