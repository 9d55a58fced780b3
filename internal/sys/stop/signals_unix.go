//go:build unix

package stop

import (
	"os"
	"os/signal"
	"syscall"
)

// stopSignals are those that users, schedulers and competition runners send to end a run.
func stopSignals() []os.Signal {
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGXCPU, syscall.SIGALRM, syscall.SIGUSR1, syscall.SIGUSR2}
	// nohup makes the process ignore SIGHUP, and listening for it would undo that.
	if !signal.Ignored(syscall.SIGHUP) {
		signals = append(signals, syscall.SIGHUP)
	}
	return signals
}

// repeats reports whether a signal may come again without the user asking twice. The kernel sends SIGXCPU after each
// further second of processor time, and a shell passes its own SIGHUP on.
func repeats(received os.Signal) bool {
	return received == syscall.SIGXCPU || received == syscall.SIGHUP
}
