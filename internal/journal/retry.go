package journal

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"runtime"
	"slices"
	"syscall"
	"time"

	"github.com/sboed/sboed/internal/fault"
)

// An operation is tried this often, with pauses that double. They come to 2.55 s, which
// is well within ownerSilence.
const tries = 9

// Tests shorten firstPause.
var firstPause = 10 * time.Millisecond

var errLasting = fmt.Errorf("in each of %d tries", tries)

// verdicts are the errors that say how things are, and that no further try can change.
var verdicts = slices.Concat(fullDisk, []error{
	io.EOF, fs.ErrNotExist, fs.ErrExist, syscall.EISDIR, syscall.ENOTDIR, syscall.EROFS, errClosed, errTakenOver, errLasting,
})

func isAny(err error, targets []error) bool {
	return slices.ContainsFunc(targets, func(target error) bool { return errors.Is(err, target) })
}

// mayPass is true of any error that is not known to stay, such as a stale handle or too
// many open files. Windows denies access to a file while a virus scanner has it open.
func mayPass(err error) bool {
	denied := errors.Is(err, fs.ErrPermission) && runtime.GOOS != "windows"
	return err != nil && !denied && !isAny(err, verdicts) && !fault.IsInput(err)
}

// retry repeats an operation while its error may pass. The operation must bear
// repeating, also where it failed after it had taken effect.
func retry(operation func() error) error {
	for try, pause := 1, firstPause; ; try, pause = try+1, 2*pause {
		err := operation()
		if !mayPass(err) {
			return err
		} else if try == tries {
			return fmt.Errorf("%w, %w", err, errLasting)
		}
		time.Sleep(pause)
	}
}

func makeDir(path string, mode fs.FileMode) error {
	return retry(func() error { return disk.makeDir(path, mode) })
}

func remove(path string) error { return retry(func() error { return disk.remove(path) }) }
