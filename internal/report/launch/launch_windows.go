package launch

import (
	"os"
	"os/exec"
)

// isolate cannot reach a command's children here.
func isolate(command *exec.Cmd) (killAll func() error) { return command.Cancel }

// askToStop has no gentler way here.
func askToStop(command *exec.Cmd) error { return command.Process.Kill() }

func forgetPeak() {}

func peakOf(*os.ProcessState) int64 { return 0 }
