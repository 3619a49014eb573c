package journal

import "golang.org/x/sys/windows"

// Go has ENOSPC and EDQUOT here too, but the system never returns them.
var fullDisk = []error{windows.ERROR_DISK_FULL, windows.ERROR_HANDLE_DISK_FULL, windows.ERROR_DISK_QUOTA_EXCEEDED}
