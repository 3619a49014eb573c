package umbridge

import (
	"cmp"
	"os"
	"os/exec"
	"syscall"
	"unsafe"

	"golang.org/x/sys/windows"
)

// tether runs a command in a job object, whose processes the system ends when its
// last handle is closed.
type tether struct {
	*exec.Cmd
	job windows.Handle
}

func newTether(command string, environment []string) *tether {
	shell := exec.Command(cmp.Or(os.Getenv("ComSpec"), "cmd.exe"))
	// The shell reads a line first, so that it starts nothing before it is in the job.
	shell.Env, shell.SysProcAttr = environment, &syscall.SysProcAttr{CmdLine: `cmd.exe /d /s /c "set /p SBOED_START= & ` + command + `"`}
	return &tether{Cmd: shell}
}

func (t *tether) start() error {
	pipe, err := t.StdinPipe()
	if err != nil {
		return err
	}
	defer pipe.Close()
	if err := t.Start(); err != nil {
		return err
	}
	if err := t.enlist(); err != nil {
		_ = t.Process.Kill()
		t.wait()
		t.cut()
		return err
	}
	_, _ = pipe.Write([]byte("1\r\n"))
	return nil
}

func (t *tether) enlist() (err error) {
	if t.job, err = windows.CreateJobObject(nil, nil); err != nil {
		return err
	}
	var limits windows.JOBOBJECT_EXTENDED_LIMIT_INFORMATION
	limits.BasicLimitInformation.LimitFlags = windows.JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE
	if _, err := windows.SetInformationJobObject(t.job, windows.JobObjectExtendedLimitInformation,
		uintptr(unsafe.Pointer(&limits)), uint32(unsafe.Sizeof(limits))); err != nil {
		return err
	}
	var assigned error
	err = t.Process.WithHandle(func(handle uintptr) { assigned = windows.AssignProcessToJobObject(t.job, windows.Handle(handle)) })
	return cmp.Or(err, assigned)
}

func (t *tether) cut()  { _ = windows.CloseHandle(t.job) }
func (t *tether) wait() { _ = t.Wait() }
