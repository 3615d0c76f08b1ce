package slurm

import (
	"maps"
	"strings"
	"testing"
)

func TestTheLargestArrayIsTheLowerOfTwoLimits(t *testing.T) {
	for config, want := range map[string]int{
		"MaxArraySize            = 1001\nSchedulerParameters     = (null)\n":                    1001,
		"MaxArraySize            = 40000\nSchedulerParameters     = bf,max_array_tasks=500,x\n": 500,
		"MaxArraySize            = 0\n":                                                         0,
	} {
		if got, err := largestArrayIn(config); got != want || (err != nil) != (want == 0) {
			t.Errorf("%q gives %d (%v)", config, got, err)
		}
	}
}

const listing = "7|0|RUNNING|None\n71|1|FAILED|x\n7|2|PENDING|ReqNodeNotAvail, a|b\nslurm: a warning\n7|3|TIMEOUT|TimeLimit\n"

func TestTasksAreThoseOfOneJob(t *testing.T) {
	want := map[int]Task{0: {"RUNNING", "None"}, 2: {"PENDING", "ReqNodeNotAvail, a|b"}, 3: {"TIMEOUT", "TimeLimit"}}
	if got, err := tasksIn(listing, "7"); err != nil || !maps.Equal(got, want) {
		t.Errorf("got %v (%v)", got, err)
	}
	if _, err := tasksIn("7|0-9|PENDING|None\n", "7"); err == nil {
		t.Error("a range of tasks passes for none")
	}
}

func TestOnlyAFinalStateEndsATask(t *testing.T) {
	for states, want := range map[string]bool{
		"BOOT_FAIL CANCELLED COMPLETED DEADLINE FAILED NODE_FAIL OUT_OF_MEMORY PREEMPTED TIMEOUT":                     true,
		"PENDING RUNNING CONFIGURING COMPLETING SUSPENDED STOPPED REQUEUED REQUEUE_HOLD RESIZING SIGNALING STAGE_OUT": false,
	} {
		for state := range strings.FieldsSeq(states) {
			if (Task{State: state}).Ended() != want {
				t.Errorf("%s has ended: %v", state, !want)
			}
		}
	}
}

func TestAmountsAreWrittenAsSbatchReadsThem(t *testing.T) {
	for written, want := range map[string]string{"4G": "4G", "4 gb": "4G", "2GiB": "2G", "500": "500", "0": "", "1.5G": "", "4G --x": ""} {
		if got, err := ParseMemory(written); got != want || (err != nil) != (want == "") {
			t.Errorf("memory %q gives %q (%v)", written, got, err)
		}
	}
	for written, want := range map[string]string{"2h": "120", "61s": "2", "45": "45", "1:30:00": "1:30:00", "2-12": "2-12", "0:00": "", "-1h": "", "soon": ""} {
		if got, err := ParseTime(written); got != want || (err != nil) != (want == "") {
			t.Errorf("time %q gives %q (%v)", written, got, err)
		}
	}
}

func FuzzSlurmsAnswers(f *testing.F) {
	f.Add(listing)
	f.Add("MaxArraySize = 9\nSchedulerParameters = max_array_tasks=5\n")
	f.Fuzz(func(t *testing.T, answer string) {
		if largest, err := largestArrayIn(answer); err == nil && largest < 1 {
			t.Errorf("the largest array has %d tasks", largest)
		}
		tasks, _ := tasksIn(answer, "7")
		for number, task := range tasks {
			if task.State == "" {
				t.Errorf("task %d is listed, and passes for forgotten", number)
			}
		}
	})
}
