package slurm

import (
	"errors"
	"regexp"
)

var (
	// ErrUnavailable is for a command that may work later. Whether it has had its effect is not known.
	ErrUnavailable = errors.New("the controller is unavailable")
	// ErrTooManyJobs is for an array that is refused by a limit on submitted jobs, of which each task is one.
	ErrTooManyJobs = errors.New("too many jobs are submitted")
)

// The words are those of slurm_errno.c, and of the C library for a socket's errors.
var (
	tooManyJobs = regexp.MustCompile(`(Max|Grp)SubmitJob|MaxJobCount|job queue full|unable to accept job|Resource temporarily unavailable`)
	unavailable = regexp.MustCompile(`(?i)unable to contact|timed out|zero bytes|standby mode|try again|temporarily disabled|nodes are busy|submissions disabled|` +
		`(communication|message) \w+ failure|unexpected (message|missing socket)|protocol authentication error|` +
		`connection (refused|reset)|broken pipe|endpoint is not connected|no route to host|network is unreachable`)
)

// failure is an error in a command's own words, which is also of a kind unless that is nil.
type failure struct {
	message string
	kind    error
}

func (f failure) Error() string { return f.message }

func (f failure) Unwrap() error { return f.kind }

// kindOf sorts what a command wrote when it failed. It returns nil if another try would not help.
func kindOf(message string) error {
	// sbatch tries again by itself when the queue is full, so its last words are the ones that count.
	full, away := lastIndex(tooManyJobs, message), lastIndex(unavailable, message)
	switch {
	case full > away:
		return ErrTooManyJobs
	case away > full:
		return ErrUnavailable
	default:
		return nil
	}
}

func lastIndex(words *regexp.Regexp, message string) int {
	found := words.FindAllStringIndex(message, -1)
	if found == nil {
		return -1
	}
	return found[len(found)-1][0]
}
