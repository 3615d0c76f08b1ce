package cluster

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"pgregory.net/rapid"

	"github.com/evallab/evallab/internal/cluster/slurm"
	"github.com/evallab/evallab/internal/storage"
)

// epoch is where synctest's clock starts.
var epoch = time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)

// expectRun checks the sizes of the jobs that a run of two steps submits, and its error.
func expectRun(t *testing.T, name string, q *fakeQueue, arrays []int, failure string) {
	t.Run(name, func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			err := q.dispatch(t.Context(), t.TempDir(), 2)
			if (err != nil) != (failure != "") || !strings.Contains(fmt.Sprint(err), failure) || !slices.Equal(q.arrays, arrays) {
				t.Errorf("got the arrays %v (%v), want %v (%s)", q.arrays, err, arrays, failure)
			}
			if slices.ContainsFunc(q.tasks, (*slurm.Task).Pending) {
				t.Error("a task is left in the queue")
			}
		})
	})
}

func TestAControllerThatIsAwayGetsEachJobOnce(t *testing.T) {
	expectRun(t, "at the start", &fakeQueue{awayUntil: epoch.Add(5 * time.Minute)}, []int{8, 8}, "")
	expectRun(t, "the request is lost", &fakeQueue{faults: []fault{{outage: time.Minute}, {}}}, []int{8, 8}, "")
	expectRun(t, "the answer is lost", &fakeQueue{faults: []fault{{taken: true}}}, []int{8, 8}, "")
	expectRun(t, "and squeue fails too", &fakeQueue{faults: []fault{{taken: true, outage: 20 * time.Minute}}}, []int{8, 8}, "")
	expectRun(t, "the job is taken late", &fakeQueue{faults: []fault{{taken: true, delay: 8 * time.Second}}}, []int{8, 8}, "")
	running := &fakeQueue{queued: 10 * time.Second}
	running.node = func(journal string) {
		running.awayUntil = time.Now().Add(20 * time.Minute)
		writeLater(t, running, 15*time.Minute, journal, `{"order":0,"done":true}`)
	}
	expectRun(t, "while tasks run", running, []int{8, 8}, "")
	expectRun(t, "for good", &fakeQueue{faults: []fault{{outage: time.Hour}}}, nil, "unavailable")
	expectRun(t, "only sbatch fails, for good", &fakeQueue{faults: make([]fault, 100)}, nil, "gave up after 30m")
}

func TestAJobThatTurnsUpAfterItsReplacementIsCancelled(t *testing.T) {
	q := &fakeQueue{faults: []fault{{taken: true, delay: time.Minute}}, queued: 3 * time.Minute}
	expectRun(t, "run", q, []int{8, 8, 8}, "")
	if stray := q.tasks[8]; stray.State != "CANCELLED" {
		t.Errorf("got %v", stray)
	}
}

func TestNoFaultsOfTheControllerHaveWorkDoneTwice(t *testing.T) {
	seconds := rapid.Map(rapid.IntRange(0, 90), func(n int) time.Duration { return time.Duration(n) * time.Second })
	faults := rapid.Custom(func(t *rapid.T) fault {
		return fault{rapid.Bool().Draw(t, "taken"), seconds.Draw(t, "delay"), seconds.Draw(t, "outage")}
	})
	for seed := range 20 {
		q := &fakeQueue{faults: rapid.SliceOfN(faults, 1, 3).Example(seed), queued: seconds.Example(seed), maxSubmit: seed % 10}
		synctest.Test(t, func(t *testing.T) {
			if err := q.dispatch(t.Context(), t.TempDir(), 1); err != nil || len(q.done) != ordersInStep {
				t.Errorf("seed %d: %v were done (%v)", seed, q.done, err)
			}
		})
	}
}

func TestALimitOnSubmittedJobsMakesArraysSmaller(t *testing.T) {
	expectRun(t, "by halves", &fakeQueue{maxSubmit: 3}, []int{2, 2}, "")
	expectRun(t, "not for tasks that are ending", &fakeQueue{maxSubmit: 8, completing: 10 * time.Second}, []int{8, 8}, "")
	expectRun(t, "the user's other jobs are waited for", &fakeQueue{fullUntil: epoch.Add(40 * time.Minute)}, []int{8, 8}, "")
	expectRun(t, "but not a limit of 0", &fakeQueue{fullUntil: epoch.Add(time.Hour), othersJobs: true}, nil, "too many jobs are submitted; gave up")
}

func TestARunStopsOnlyForAJobThatNoPartitionWillStart(t *testing.T) {
	reasons := map[string]string{"short": "PartitionTimeLimit", "small": "QOSMaxCpuPerJobLimit"}
	queue := func(partitions string) *fakeQueue {
		return &fakeQueue{partitions: partitions, reasons: reasons, queued: 5 * time.Minute}
	}
	expectRun(t, "one", queue("small"), []int{8}, "job 1 can never start, for the reason QOSMaxCpuPerJobLimit; change cpus under [slurm]")
	// Each partition gets a probe, unless tasks have just run.
	expectRun(t, "one of two", queue("short,long"), []int{8, 1, 1, 8}, "")
	expectRun(t, "both", queue("short,small"), []int{8, 1, 1}, "job 1 can never start, for the reason PartitionTimeLimit; change time")
}

// lateJournal returns a queue in which the first job's tasks end at once, and their journals appear later.
func lateJournal(t *testing.T, delay time.Duration, lines string) *fakeQueue {
	q := new(fakeQueue)
	q.node = func(journal string) { writeLater(t, q, delay, journal, lines) }
	return q
}

func writeLater(t *testing.T, q *fakeQueue, delay time.Duration, journal, lines string) {
	q.after(delay, func() {
		if err := storage.WriteFile(journal, filepath.Dir(journal), []byte(lines+"\n")); err != nil {
			t.Error(err)
		}
	})
}

func TestATaskIsLostOnlyOnceItsJournalHasHadTime(t *testing.T) {
	expectRun(t, "late", lateJournal(t, testLag, `{"order":0,"done":true}`), []int{8, 8}, "")
	expectRun(t, "never whole", lateJournal(t, 0, `{"order":0,"share":0.5}`), []int{8, 8, 8}, "")
	synctest.Test(t, func(t *testing.T) {
		q := lateJournal(t, 0, `{"order":-1,"last":true}`)
		if err := q.dispatch(t.Context(), t.TempDir(), 1); err != nil || len(q.arrays) != 2 || time.Since(epoch) > 5*time.Second {
			t.Errorf("after a closed journal, the arrays %v took %v (%v)", q.arrays, time.Since(epoch), err)
		}
	})
}

func TestARunExpectsWhatAnEarlierOneStoredLast(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		folder := t.TempDir()
		array := filepath.Join(folder, "slurm", "1", "array-3")
		for _, path := range []string{taskFile(array, 0, ordersEnding), taskFile(array, 1, ordersEnding), filepath.Join(folder, "units", "seen")} {
			if err := storage.WriteFile(path, folder, nil); err != nil {
				t.Fatal(err)
			}
		}
		q := lateJournal(t, time.Minute, `{"order":-1,"file":"unseen","checksum":"c"}`+"\n"+`{"order":-1,"last":true}`)
		command := filepath.Join(array, scriptFile) + " and arguments"
		q.tasks = []*slurm.Task{{Job: "1", State: "RUNNING", Node: "a", Command: command}, {Job: "1", Number: 1, State: "PENDING", Command: command}}
		q.node(taskFile(array, 0, journalEnding))
		d, err := q.start(t.Context(), folder)
		if err != nil {
			t.Fatal(err)
		}
		got := d.recent.Checksums()
		if len(got) != 2 || got["unseen"] != "c" || got["seen"] != storage.Checksum(nil) || time.Since(epoch) >= testLag {
			t.Errorf("after %v, the run expects %v", time.Since(epoch), got)
		}
		if err := d.Close(t.Context()); err != nil || exists(d.Folder) {
			t.Errorf("the staging folder stays (%v)", err)
		}
	})
}

func TestTheLogOfALostTaskIsWaitedFor(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		log := filepath.Join(t.TempDir(), "0.log")
		if got := describeLog(t.Context(), log, time.Now().Add(testLag)); !strings.Contains(got, "do the nodes share the folder") {
			t.Errorf("got %s", got)
		}
		time.AfterFunc(time.Minute, func() { _ = os.WriteFile(log, []byte("Killed\n"), 0o600) })
		if got := describeLog(t.Context(), log, time.Now().Add(testLag)); !strings.Contains(got, `starts with "Killed"`) {
			t.Errorf("got %s", got)
		}
	})
}
