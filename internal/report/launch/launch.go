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
	// Processor is the time that it ran on any core, summed over its threads.
	Elapsed, Processor time.Duration
	// PeakBytes is that of its largest process, or 0 where the system does not say.
	PeakBytes int64
	// Status is -1 after a signal.
	Status   int
	TimedOut bool
	// Complaint is its last line on standard error.
	Complaint string
}

// Run runs a command, and ends it and all its children at the limit, if that is above 0. The defaults that psat takes
// from the environment do not reach it. An error says that it could not start, or that ctx has ended.
func Run(ctx context.Context, words []string, limit time.Duration, stdout *os.File) (Outcome, error) {
	// With files and not pipes, a child that is left behind holds nothing up.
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
	command.Env, command.Stderr = append(os.Environ(), "PSAT_THREADS=", "PSAT_OPTIONS="), stderr
	if stdout != nil {
		command.Stdout = stdout
	}
	killAll := isolate(command)
	began := time.Now()
	err = command.Run()
	outcome := Outcome{Elapsed: time.Since(began), TimedOut: limited.Err() != nil}
	if state := command.ProcessState; state != nil {
		_ = killAll()
		outcome.Status, outcome.PeakBytes, outcome.Complaint = state.ExitCode(), peakOf(state), lastLine(stderr)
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
