//go:build slurm

package cli

import (
	"bytes"
	"fmt"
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

// tasksIn returns the processes of the tasks that work for a folder.
func tasksIn(folder string) (ids []int) {
	paths, _ := filepath.Glob("/proc/[0-9]*/cmdline")
	for _, path := range paths {
		if line, _ := os.ReadFile(path); strings.Contains(string(line), "evallab\x00task\x00"+folder) {
			id, _ := strconv.Atoi(filepath.Base(filepath.Dir(path)))
			ids = append(ids, id)
		}
	}
	return ids
}

// killATask waits until a run has stored a unit, and kills one of its tasks that has work left.
func killATask(t *testing.T, run *process, folder, source string) {
	t.Helper()
	killed := run.until(5*time.Millisecond, func() bool {
		if units, _ := filepath.Glob(filepath.Join(source, "units", "*.unit")); len(units) == 0 {
			return false
		}
		for _, id := range tasksIn(folder) {
			// Stopped, it cannot finish between the look at its journal and the kill.
			_ = syscall.Kill(id, syscall.SIGSTOP) // it may just have ended
			line, _ := os.ReadFile(fmt.Sprintf("/proc/%d/cmdline", id))
			_, orders, alive := strings.Cut(string(line), "\x00task\x00"+folder)
			journal, _ := os.ReadFile(source + strings.TrimSuffix(orders, ".orders\x00") + ".journal")
			if alive && !bytes.Contains(journal, []byte(`"last"`)) {
				return syscall.Kill(id, syscall.SIGKILL) == nil
			}
			_ = syscall.Kill(id, syscall.SIGCONT)
		}
		return false
	})
	if !killed {
		t.Fatalf("no task was there to kill:\n%s", &run.output)
	}
}

// queued returns a field of each task of a folder's runs that is in one of some states.
func queued(t *testing.T, folder, states, field string) (fields []string) {
	t.Helper()
	for line := range strings.Lines(slurm(t, "squeue", "--noheader", "--array", "--states="+states, "--format="+field+" %o")) {
		if value, command, _ := strings.Cut(line, " "); strings.HasPrefix(command, folder) {
			fields = append(fields, value)
		}
	}
	return fields
}

const oneLoss = "ended with work left (FAILED), which will be submitted again"

const everyStep = `game = "othello"
slurm = { partition = "short", cpus = 2, memory = "500M", time = "10m", array_size = 2, latency_wait = "10s" }
model.online = { features = "classic", episodes = 400, rollouts = 100, sweep.epsilon = [0.5, 1] }
records.played = { games = 600, model = "online(epsilon=1)", depth = 2, solve_empties = 6 }
model.fitted = { features = "classic", stages = [30], learner = "logistic", label = "win_rate", rollouts = 10, records = "played" }
model.moves = { features = "classic", stages = [], learner = "sibling", records = "played", iterations = 1, games = 100, test_games = 0, updates = 3 }
positions.test = { games = 20, rollouts = 1000 }
match.duel = { players = ["online", "fitted", "moves"], depth = 2, games = 10 }
`

func TestAKilledTaskOnSlurmChangesNoByte(t *testing.T) {
	t.Parallel()
	slurm(t, "sinfo")
	config, local, spread := writeConfig(t, everyStep), t.TempDir(), filepath.Join(t.TempDir(), "it's 100%a")
	run := startRun(t, config, spread, "--executor", "slurm")
	killATask(t, run, spread, spread)
	run.expect(t, 0, oneLoss, "training: done in", "correcting played: done in")
	t.Log(run.output.String())
	startRun(t, config, local).expect(t, 0)
	expectSameFiles(t, filesOf(t, spread, true), filesOf(t, local, true))
}

func TestALadderOnSlurmsTwoNodesEndsInTheBytesOfALocalRun(t *testing.T) {
	t.Parallel()
	slurm(t, "sinfo")
	const config = "testdata/ladder.toml"
	local := t.TempDir()
	startRun(t, config, local).expect(t, 0)
	// The run sees the folder that the test sees at source.
	check := func(t *testing.T, gres, folder, source string) {
		run := startRun(t, config, folder, "--executor", "slurm", "--set", "slurm={array_size=2, latency_wait='10s', options=['--gres="+gres+"']}")
		killATask(t, run, folder, source)
		expectEachUnitWrittenOnce(t, run, source)
		run.expect(t, 0, oneLoss)
		t.Log(run.output.String())
		if strings.Count(run.output.String(), "warning") != 1 {
			t.Error("want only the warning of the killed task")
		}
		if nodes := queued(t, folder, "COMPLETED", "%N"); !slices.Contains(nodes, "one") || !slices.Contains(nodes, "two") {
			t.Errorf("tasks were completed on %v", nodes)
		}
		expectSameFiles(t, filesOnLaggingFolder(t, source), filesOf(t, local, true))
	}
	t.Run("on a local disk", func(t *testing.T) {
		t.Parallel()
		folder := t.TempDir()
		check(t, "a", folder, folder)
	})
	t.Run("on mounts that lag", func(t *testing.T) {
		t.Parallel()
		if os.Getenv("LAGGING_DIR") == "" {
			t.Skip("this machine cannot mount with FUSE")
		}
		source, err := os.MkdirTemp(os.Getenv("LAGGING_SOURCE"), "") //nolint:usetesting // it must be on those mounts
		if err != nil {
			t.Fatal(err)
		}
		check(t, "b", filepath.Join(os.Getenv("LAGGING_DIR"), filepath.Base(source)), source)
	})
}

// expectEachUnitWrittenOnce watches a run to its end.
func expectEachUnitWrittenOnce(t *testing.T, run *process, folder string) {
	t.Helper()
	written := map[string]time.Time{}
	run.until(20*time.Millisecond, func() bool {
		units, _ := filepath.Glob(filepath.Join(folder, "units", "*.unit"))
		for _, path := range units {
			if info, err := os.Stat(path); err == nil {
				if before, seen := written[path]; seen && !before.Equal(info.ModTime()) {
					t.Errorf("%s was computed again", path)
				}
				written[path] = info.ModTime()
			}
		}
		return false
	})
}

const endless = "game = 'othello'\nslurm.latency_wait = '5s'\nmodel.a = { features = 'classic', episodes = 1_000_000, sweep.alpha = [1, 2, 3] }\n"

func TestInterruptionsOnSlurmCancelOurJobsOnly(t *testing.T) {
	t.Parallel()
	other := slurm(t, "sbatch", "--parsable", "--job-name=evallab-other", "--output=/dev/null", "--wrap=sleep 600")
	defer slurm(t, "scancel", other)
	config, out := writeConfig(t, endless), t.TempDir()
	active := func() []string { return queued(t, out, "PENDING,RUNNING", "%F") }

	// A run that is killed leaves its tasks at work, until the next run there.
	first := startRun(t, config, out, "--executor", "slurm")
	first.until(10*time.Millisecond, func() bool { return len(tasksIn(out)) > 0 })
	_ = first.Process.Kill()
	<-first.ended
	orphans := active()
	second := startRun(t, config, out, "--executor", "slurm")
	second.until(50*time.Millisecond, func() bool {
		jobs := active()
		return len(jobs) > 0 && !slices.Contains(jobs, orphans[0])
	})
	if err := second.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err, second.output.String())
	}
	second.expect(t, 1, "interrupted; run the same command again")
	if ours := active(); ours != nil || slurm(t, "squeue", "--noheader", "--jobs="+other) == "" {
		t.Errorf("the queue holds %v of ours, or job %s is gone", ours, other)
	}
}

func TestWhatCannotRunOnSlurmIsRefused(t *testing.T) {
	t.Parallel()
	slurm(t, "sinfo")
	const never = "can never start, for the reason PartitionTimeLimit; change time under [slurm]"
	for partition, want := range map[string]string{"nowhere": "sbatch failed: sbatch: error: invalid partition", "short": never, "short,shorter": never} {
		t.Run(partition, func(t *testing.T) {
			t.Parallel()
			out := t.TempDir()
			startRun(t, writeConfig(t, endless), out, "--executor", "slurm", "--set", "slurm.time=10h", "--set", "slurm.partition="+partition).expect(t, 1, want)
			if pending := queued(t, out, "PENDING", "%F"); pending != nil {
				t.Errorf("the queue holds %v", pending)
			}
		})
	}
}

func TestAJobOnSlurmWaitsForThePartitionThatSuitsIt(t *testing.T) {
	t.Parallel()
	out := t.TempDir()
	run := startRun(t, writeConfig(t, duel+"slurm = { partition = 'paused,short', time = '10h', array_size = 1 }"), out, "--executor", "slurm")
	// The run cancels a probe once that has shown where the job may start.
	run.until(200*time.Millisecond, func() bool { return queued(t, out, "CANCELLED", "%F") != nil })
	slurm(t, "scontrol", "update", "PartitionName=paused", "State=UP")
	run.expect(t, 0)
}
