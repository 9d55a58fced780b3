// Package launch runs a solver as a process, and measures it. No shell is involved, so a file's name is always one
// argument.
package launch

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"time"

	"github.com/mattn/go-shellwords"
)

// Words splits a command line as a shell would, but expands nothing.
func Words(line string) ([]string, error) {
	parser := shellwords.NewParser()
	words, err := parser.Parse(line)
	switch {
	case err != nil:
		return nil, fmt.Errorf("%+q has an open quote, or a bracket outside quotes", line)
	case parser.Position >= 0:
		return nil, fmt.Errorf("%+q needs a shell; put it in a script", line)
	}
	return words, nil
}

// An Outcome is how a process ended.
type Outcome struct {
	// Elapsed is wall-clock time. Processor is processor time, summed over all threads.
	Elapsed, Processor time.Duration
	// PeakBytes is the peak memory of the largest process, or 0 where the system does not report it.
	PeakBytes int64
	// Status is -1 after a signal.
	Status   int
	TimedOut bool
	// LastErrorLine is the last line on standard error.
	LastErrorLine string
}

// Run runs a command, and kills it and all its children at the time limit, if that is above 0. It clears PSAT_THREADS
// and PSAT_OPTIONS for the command. An error says that the command could not start, or that ctx has ended.
func Run(ctx context.Context, words []string, limit time.Duration, stdout *os.File) (Outcome, error) {
	return RunWithGrace(ctx, words, limit, 0, stdout)
}

// RunWithGrace is Run for a command that has something to say at the limit. With a grace above 0 it first asks the command
// to stop, and kills it that much later.
func RunWithGrace(ctx context.Context, words []string, limit, grace time.Duration, stdout *os.File) (Outcome, error) {
	// The output goes to files, since a pipe would make Run wait for any child that is left behind.
	stderr, err := os.CreateTemp("", "psat-stderr-")
	if err != nil {
		return Outcome{}, err
	}
	defer Discard(stderr)
	forgetPeak()

	limited := ctx
	if limit > 0 {
		var cancel context.CancelFunc
		limited, cancel = context.WithTimeout(ctx, limit)
		defer cancel()
	}
	command := exec.CommandContext(limited, words[0], words[1:]...)
	command.Env = append(os.Environ(), "PSAT_THREADS=", "PSAT_OPTIONS=")
	command.Stderr = stderr
	if stdout != nil {
		command.Stdout = stdout
	}
	killAll := isolate(command)
	if grace > 0 {
		command.Cancel, command.WaitDelay = func() error { return askToStop(command) }, grace
	}
	began := time.Now()
	err = command.Run()
	outcome := Outcome{Elapsed: time.Since(began), TimedOut: limited.Err() != nil}
	if state := command.ProcessState; state != nil {
		_ = killAll()
		outcome.Status, outcome.LastErrorLine = state.ExitCode(), lastLine(stderr)
		outcome.PeakBytes = peakOf(state)
		outcome.Processor = state.UserTime() + state.SystemTime()
	} else if !errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil {
		return outcome, err
	}
	return outcome, context.Cause(ctx)
}

// Discard closes and removes a temporary file.
func Discard(file *os.File) { _, _ = file.Close(), os.Remove(file.Name()) }

func lastLine(file *os.File) string {
	const longest = 300
	size, _ := file.Seek(0, io.SeekEnd)
	tail, _ := io.ReadAll(io.NewSectionReader(file, max(0, size-longest), longest))
	text := strings.TrimSpace(string(tail))
	return text[strings.LastIndexByte(text, '\n')+1:]
}
