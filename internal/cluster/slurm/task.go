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
type Task struct {
	Job string
	// Number is -1 for the tasks that were cancelled before they started, which Slurm lists as one.
	Number        int
	State, Reason string
	// Partition and QOS may be lists, with commas between, until the task starts.
	Partition, QOS string
	// Node is empty for a task that has not started.
	Node string
	// Command is the script's path, and in some versions of Slurm its arguments too.
	Command string
}

// Any other state, such as SUSPENDED, COMPLETING or REQUEUED, may yet lead on.
var finalStates = []string{"", "BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "REVOKED", "TIMEOUT"}

// Ended reports whether the task will do no more.
func (t Task) Ended() bool { return slices.Contains(finalStates, t.State) }

// Pending reports whether the task waits in the queue.
func (t Task) Pending() bool { return t.State == "PENDING" }

// Running reports whether the task is at work.
func (t Task) Running() bool { return t.State == "RUNNING" }

// listingFormat has tabs after the reason, which may hold any other mark.
const listingFormat = "%F|%K|%T|%r\t%P\t%q\t%N\t%o"

// tasksIn refuses a job's line that it cannot read, since a task that is missing counts as lost.
func tasksIn(listing string) (tasks []Task, err error) {
	for line := range strings.Lines(listing) {
		line = strings.TrimSpace(line)
		columns := append(strings.SplitN(line, "\t", 5), "", "", "", "")
		fields := append(strings.SplitN(columns[0], "|", 4), "", "", "")
		if _, noJob := strconv.ParseUint(fields[0], 10, 64); noJob != nil {
			continue
		}
		t := Task{Job: fields[0], State: fields[2], Reason: fields[3], Partition: columns[1], QOS: columns[2], Node: columns[3], Command: columns[4]}
		if t.Number, err = strconv.Atoi(strings.Replace(fields[1], "N/A", "-1", 1)); err != nil || t.State == "" {
			return nil, fmt.Errorf("squeue lists %s, which is not one task", text.Quote(line))
		}
		tasks = append(tasks, t)
	}
	return tasks, nil
}
