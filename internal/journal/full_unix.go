//go:build unix

package journal

import "syscall"

var fullDisk = []error{syscall.ENOSPC, syscall.EDQUOT}
