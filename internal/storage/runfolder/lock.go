package runfolder

import (
	"errors"
	"fmt"
	"os"
	"syscall"
	"time"

	"github.com/gofrs/flock"

	"github.com/evallab/evallab/internal/storage"
)

// ErrBusy is wrapped by the error for a folder that another run holds.
var ErrBusy = errors.New("another run is using the folder")

// meansNoLocks knows ENOSYS, ENOTSUP and EOPNOTSUPP as [errors.ErrUnsupported].
func meansNoLocks(err error) bool {
	// Linux means ENOTSUPP for use within the kernel, but some file systems, such as Cray's DVS, let it out.
	const enotsupp = syscall.Errno(524)
	return errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.ENOLCK) || errors.Is(err, enotsupp)
}

// tryLock is replaced in tests.
var tryLock = (*flock.Flock).TryLock

// takeLock uses the system's lock, which ends with its process however that ends.
func (f *Folder) takeLock() error {
	if err := os.MkdirAll(f.Private(""), 0o755); err != nil {
		return storage.WriteError(f.path, err)
	}
	f.lock = flock.New(f.Private("lock"), flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o644))
	switch taken, err := tryLock(f.lock); {
	case meansNoLocks(err):
		f.warn(fmt.Sprintf("%s is on a file system without locks, so start only one run there at a time", f.path))
	case err != nil:
		return storage.WriteError(f.lock.Path(), err)
	case !taken:
		holder, _ := os.ReadFile(f.Private("holder")) // which may not be written yet
		return fmt.Errorf("%s: %w%s; wait for it, or choose another with --out", f.path, ErrBusy, holder)
	}
	host, _ := os.Hostname()
	holder := fmt.Appendf(nil, " (process %d on %s, since %s)", os.Getpid(), host, time.Now().Format(time.DateTime))
	_ = os.WriteFile(f.Private("holder"), holder, 0o644) // it only helps that message
	return nil
}

// Close lets other runs have the folder.
func (f *Folder) Close() error {
	_ = os.Remove(f.Private("holder")) // or else the next run replaces it
	return errors.Join(f.ledger.close(), f.lock.Unlock())
}
