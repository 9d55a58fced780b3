package stop

import (
	"os"
	"syscall"
)

// stopSignals are those that end a run.
func stopSignals() []os.Signal { return []os.Signal{os.Interrupt, syscall.SIGTERM} }

// repeats reports whether a signal may come again without anybody insisting.
func repeats(os.Signal) bool { return false }
