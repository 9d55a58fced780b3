//go:build unix

package launch

import (
	"os"
	"os/exec"
	"runtime"
	"runtime/debug"
	"syscall"

	"github.com/psat-solver/psat/internal/sys/machine"
)

// isolate gives a command its own process group, and returns a function that kills the group.
func isolate(command *exec.Cmd) (killAll func() error) {
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	command.Cancel = func() error { return syscall.Kill(-command.Process.Pid, syscall.SIGKILL) }
	return command.Cancel
}

func askToStop(command *exec.Cmd) error { return syscall.Kill(-command.Process.Pid, syscall.SIGTERM) }

// forgetPeak resets this process's peak memory, since on Linux a child's peak starts from its parent's.
func forgetPeak() {
	if runtime.GOOS == "linux" {
		debug.FreeOSMemory()
		_ = os.WriteFile("/proc/self/clear_refs", []byte("5"), 0)
	}
}

func peakOf(state *os.ProcessState) int64 {
	usage, known := state.SysUsage().(*syscall.Rusage)
	if !known {
		return 0
	}
	return machine.PeakBytes(usage)
}
