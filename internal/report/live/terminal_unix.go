//go:build unix

package live

import (
	"os"

	"golang.org/x/sys/unix"
)

func prepare(*os.File) bool { return true }

// inForeground is also true on a terminal that does not control this process.
func inForeground(terminal *os.File) bool {
	front, err := unix.IoctlGetInt(int(terminal.Fd()), unix.TIOCGPGRP)
	own, _ := unix.Getpgid(0)
	return err != nil || front == own
}
