package runfolder

import (
	"strings"
	"syscall"
	"testing"

	"github.com/gofrs/flock"
)

func TestAFileSystemWithoutLocksOnlyGetsAWarning(t *testing.T) {
	original := tryLock
	defer func() { tryLock = original }()
	// ENOTSUP and EOPNOTSUPP are one number on Linux, and two on macOS.
	noLocks := []syscall.Errno{524, syscall.ENOLCK, syscall.ENOSYS, syscall.ENOTSUP, syscall.EOPNOTSUPP}
	for i, errno := range append(noLocks, syscall.EIO, syscall.EACCES) {
		tryLock = func(*flock.Flock) (bool, error) { return false, errno }
		warning := ""
		f, err := Claim(t.TempDir(), func(message string) { warning = message })
		if err == nil {
			must(t, f.Write("a", nil), f.Close())
		}
		if goesOn := i < len(noLocks); (err == nil) != goesOn || strings.Contains(warning, "without locks") != goesOn {
			t.Errorf("errno %d gives the warning %q and the error %v", int(errno), warning, err)
		}
	}
}
