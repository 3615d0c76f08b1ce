package slurm

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/evallab/evallab/internal/input/text"
)

// Task is how one task of an array stands. Its zero value is a task that Slurm has
// forgotten, as it does some minutes after the end.
type Task struct{ State, Reason string }

// Any other state, such as SUSPENDED, COMPLETING or REQUEUED, may yet lead on.
var finalStates = []string{"", "BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "REVOKED", "TIMEOUT"}

// Ended reports whether the task will do no more.
func (t Task) Ended() bool { return slices.Contains(finalStates, t.State) }

// Pending reports whether the task waits in the queue.
func (t Task) Pending() bool { return t.State == "PENDING" }

// These reasons keep a task pending for good.
var permanentReasons = map[string]string{
	"PartitionTimeLimit":              "time",
	"QOSMaxWallDurationPerJobLimit":   "time",
	"AssocMaxWallDurationPerJobLimit": "time",
	"PartitionConfig":                 "cpus, memory or partition",
	"BadConstraints":                  "options",
}

// BadSettings names the settings with which a pending task can never start, or else nothing.
func (t Task) BadSettings() string {
	if !t.Pending() {
		return ""
	}
	return permanentReasons[t.Reason]
}

// tasksIn refuses a line that it cannot read, since a task that is missing counts as lost.
func tasksIn(listing, job string) (map[int]Task, error) {
	tasks := map[int]Task{}
	for line := range strings.Lines(listing) {
		fields := strings.SplitN(strings.TrimSpace(line), "|", 4)
		if fields[0] != job {
			continue
		}
		number, err := strconv.Atoi(fields[min(1, len(fields)-1)])
		if err != nil || len(fields) < 4 || fields[2] == "" {
			return nil, fmt.Errorf("squeue lists %s, which is not one task", text.Quote(strings.TrimSpace(line)))
		}
		tasks[number] = Task{fields[2], fields[3]}
	}
	return tasks, nil
}
