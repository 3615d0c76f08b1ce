package slurm

import (
	"errors"
	"fmt"
	"slices"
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

const listing = "7|0|RUNNING|None\tmain\t(null)\tone\t/a|b/task.sh x\n71|N/A|CANCELLED|x\nslurm: a warning\n7|2|PENDING|ReqNodeNotAvail, a|b\ta,b\tnormal\t\t/task.sh\n"

func TestAListingIsReadWhole(t *testing.T) {
	want := []Task{
		{"7", 0, "RUNNING", "None", "main", "(null)", "one", "/a|b/task.sh x"},
		{"71", -1, "CANCELLED", "x", "", "", "", ""},
		{"7", 2, "PENDING", "ReqNodeNotAvail, a|b", "a,b", "normal", "", "/task.sh"},
	}
	if got, err := tasksIn(listing); err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v (%v)", got, err)
	}
	if _, err := tasksIn("7|0-9|PENDING|None\n"); err == nil {
		t.Error("a range of tasks passes for none")
	}
}

func TestOnlyALimitOnOneJobNeverClears(t *testing.T) {
	for want, reasons := range map[string]string{
		"cpus":                 "QOSMaxCpuPerJobLimit AssocMaxCpuPerJobLimit QOSMaxCpuPerNode AssocMaxCpuPerNode QOSMinCpuNotSatisfied",
		"memory":               "QOSMaxMemoryPerJob AssocMaxMemPerJob QOSMaxMemoryPerNode AssocMaxMemPerNode QOSMinMemory MaxMemPerLimit",
		"time":                 "PartitionTimeLimit QOSMaxWallDurationPerJobLimit AssocMaxWallDurationPerJobLimit",
		"time or cpus":         "QOSMaxCpuMinutesPerJobLimit AssocMaxCpuMinutesPerJobLimit",
		"time or memory":       "QOSMaxMemoryMinutesPerJob AssocMaxMemMinutesPerJob",
		"cpus or memory":       "QOSMaxBillingPerJob AssocMaxBillingPerNode",
		"options":              "QOSMaxGRESPerJob QOSMinGRES QOSMinNode AssocMaxNodePerJobLimit AssocMaxLicensePerJob BadConstraints DependencyNeverSatisfied",
		"partition or options": "QOSNotAllowed AccountNotAllowed",
		"": "None Priority Resources Dependency PartitionDown PartitionNodeLimit JobHeldAdmin JobArrayTaskLimit QOSMaxJobsPerUserLimit AssocMaxJobsLimit " +
			"QOSMaxCpuPerUserLimit QOSMaxNodePerUserLimit MaxCpuPerAccount QOSGrpCpuLimit AssocGrpMemLimit AssocGrpCPUMinutesLimit MaxCpuRunMinsPerUser",
	} {
		for reason := range strings.FieldsSeq(reasons) {
			if got := (Task{State: "PENDING", Reason: reason}).BadSettings(); got != want {
				t.Errorf("%s is blamed on %q, want %q", reason, got, want)
			}
		}
	}
	if (Task{State: "PENDING", Reason: "Job's QOS not permitted to use this partition (a allows b not c)"}).BadSettings() == "" {
		t.Error("a QOS that the partition denies may clear")
	}
}

func TestChoicesAreEachPartitionWithEachQOS(t *testing.T) {
	for task, want := range map[Task]string{
		{Partition: "a", QOS: "x"}:     "[]",
		{Partition: "a,b", QOS: "x"}:   "[[--partition=a] [--partition=b]]",
		{Partition: "a,b", QOS: "x,y"}: "[[--partition=a --qos=x] [--partition=a --qos=y] [--partition=b --qos=x] [--partition=b --qos=y]]",
	} {
		if got := fmt.Sprint(task.Choices()); got != want {
			t.Errorf("%v has %s", task, got)
		}
	}
}

func TestFailuresAreSortedByWhatWouldHelp(t *testing.T) {
	const failed, full = "sbatch: error: Batch job submission failed: ", "sbatch: error: Slurm temporarily unable to accept job, sleeping and retrying "
	const policy = " " + failed + "Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)"
	for want, messages := range map[error][]string{
		ErrTooManyJobs: {
			"QOSMaxSubmitJobPerUserLimit" + policy, "AssocMaxSubmitJobLimit" + policy, "MaxSubmitJobsPerAccount" + policy,
			"QOSGrpSubmitJobsLimit" + policy, "AssocGrpSubmitJobsLimit" + policy,
			full + failed + "Resource temporarily unavailable", failed + "MaxJobCount limit reached",
		},
		ErrUnavailable: {
			failed + "Socket timed out on send/recv operation", failed + "Unable to contact slurm controller (connect failure)",
			failed + "Zero Bytes were transmitted or received", failed + "Slurm backup controller in standby mode",
			failed + "Communication connection failure", failed + "Message receive failure", failed + "Connection reset by peer",
			failed + "Unexpected message received", failed + "System submissions disabled", failed + "Unable to create job record, try again",
			full + failed + "Socket timed out on send/recv operation",
		},
		nil: {
			"QOSMaxCpuPerJobLimit" + policy, failed + "Invalid partition name specified", failed + "Requested node configuration is not available",
			failed + "Invalid account or account/partition combination specified", failed + "Requested time limit is invalid (missing or exceeds some limit)",
		},
	} {
		for _, message := range messages {
			if got := kindOf(message); !errors.Is(got, want) {
				t.Errorf("%s: got %v, want %v", message, got, want)
			}
		}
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
		tasks, _ := tasksIn(answer)
		for _, task := range tasks {
			if task.State == "" {
				t.Errorf("task %d is listed, and passes for forgotten", task.Number)
			}
		}
	})
}
