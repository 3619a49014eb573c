package cputime

import (
	"time"

	"golang.org/x/sys/windows"
)

func taken() time.Duration {
	var created, ended, system, user windows.Filetime
	_ = windows.GetProcessTimes(windows.CurrentProcess(), &created, &ended, &system, &user) // it fails only on a bad handle
	return duration(system) + duration(user)
}

// duration converts ticks of 100 ns. Filetime.Nanoseconds would take them for a date.
func duration(t windows.Filetime) time.Duration {
	return 100 * (time.Duration(t.HighDateTime)<<32 | time.Duration(t.LowDateTime))
}
