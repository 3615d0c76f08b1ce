package slurm

import (
	"cmp"
	"regexp"
	"strings"
)

// These reasons keep a task pending for good. PartitionNodeLimit is not among them, since it is
// also given for nodes that are down. Nor are the limits on a user, account or group, which other jobs use up.
var permanentReasons = map[string]string{
	"PartitionTimeLimit":       "time",
	"MaxMemPerLimit":           "memory",
	"PartitionConfig":          "cpus, memory or partition",
	"BadConstraints":           "options",
	"DependencyNeverSatisfied": "options",
	"AccountNotAllowed":        "partition or options",
	"QOSNotAllowed":            "partition or options",
}

var (
	// perJobLimit is a limit of a QOS or association on one job, with the resource's name.
	perJobLimit = regexp.MustCompile(`^(?:(?:QOS|Assoc)Max(\w+?)(Minutes)?Per(?:Job|Node)(?:Limit)?|QOSMin(\w+?)(?:NotSatisfied)?)$`)
	keyOfLimit  = map[string]string{"Cpu": "cpus", "Mem": "memory", "Memory": "memory", "WallDuration": "time", "Billing": "cpus or memory"}
)

// BadSettings names the settings with which a pending task can never start, or else nothing.
// If the task has [Task.Choices], that may hold for only one of them.
func (t Task) BadSettings() string {
	if !t.Pending() {
		return ""
	}
	// For a group, account or QOS that a partition denies, squeue shows a sentence.
	if strings.Contains(t.Reason, "permitted to use this partition") {
		return permanentReasons["AccountNotAllowed"]
	}
	limit := perJobLimit.FindStringSubmatch(t.Reason)
	if limit == nil {
		return permanentReasons[t.Reason]
	}
	keys := cmp.Or(keyOfLimit[limit[1]+limit[3]], "options")
	if limit[2] != "" {
		return "time or " + keys
	}
	return keys
}

// Considered reports whether the scheduler has looked at the task.
func (t Task) Considered() bool { return t.State != "" && (!t.Pending() || t.Reason != "None") }

// Choices returns sbatch's options for each partition and QOS in which a task may start, or nil
// if there is only one. Slurm shows the reason of whichever it tried last, and a partition can
// have a QOS and associations of its own, so no reason need hold for the others.
func (t Task) Choices() (choices [][]string) {
	if !strings.Contains(t.Partition+t.QOS, ",") {
		return nil
	}
	for partition := range strings.SplitSeq(t.Partition, ",") {
		for qos := range strings.SplitSeq(t.QOS, ",") {
			options := []string{"--partition=" + partition}
			if qos != t.QOS {
				options = append(options, "--qos="+qos)
			}
			choices = append(choices, options)
		}
	}
	return choices
}
