//go:build unix

package main

import (
	"bufio"
	"io"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// A dialogue is a run of psat that reads a pipe.
type dialogue struct {
	*process
	t       *testing.T
	input   io.WriteCloser
	answers *bufio.Reader
}

func converse(t *testing.T, args ...string) *dialogue {
	d := &dialogue{process: psat(t, append(args, "--quiet", "--time", "120")...), t: t}
	d.Stdout = nil
	input, err := d.StdinPipe()
	must(t, err)
	answers, err := d.StdoutPipe()
	must(t, err)
	must(t, d.Start())
	d.input, d.answers = input, bufio.NewReader(answers)
	return d
}

// ask writes a byte at a time, and then waits for the answer.
func (d *dialogue) ask(text, want string) {
	d.t.Helper()
	for i := range len(text) {
		_, err := io.WriteString(d.input, text[i:i+1])
		must(d.t, err)
	}
	got := make([]byte, len(want))
	if _, err := io.ReadFull(d.answers, got); err != nil || string(got) != want {
		d.t.Fatalf("after %q it printed %q: %v", text, got, err)
	}
}

func (d *dialogue) end(wantRest string, want exitCode) {
	d.t.Helper()
	rest, err := io.ReadAll(d.answers)
	must(d.t, err)
	if code := exitCodeOf(d.Wait()); code != want || string(rest) != wantRest {
		d.t.Errorf("it ended with %q and the status %d: %s", rest, code, &d.stderr)
	}
}

func TestEachQueryOnAPipeIsAnsweredBeforeTheNext(t *testing.T) {
	t.Parallel()
	for _, end := range []string{"\n", "\r\n"} {
		proof := filepath.Join(t.TempDir(), "proof.lrat")
		parts := []string{"c hello\np inccnf\na 0\n", "1 2 0\na -1 0\n", "c more\n-2 3 0 a -1\n-3 0\n", "-1 0\n-3 0\na 0\n"}
		d := converse(t, "--proof", proof)
		for i, want := range []string{"s SATISFIABLE\nv 0\n", "s SATISFIABLE\nv -1 2 0\n", "s UNSATISFIABLE\nf -1 -3 0\n", "s UNSATISFIABLE\nf 0\n"} {
			d.ask(strings.ReplaceAll(parts[i], "\n", end), want)
		}
		must(t, d.input.Close())
		d.end("", exitSatisfiable)
		check := psat(t, "check", "-", proof, "--quiet")
		check.Stdin = strings.NewReader(strings.Join(parts, ""))
		if check.run(); check.stdout.String() != "s NOT VERIFIED\ns NOT VERIFIED\ns VERIFIED\ns VERIFIED\n" {
			t.Errorf("the check printed %q", &check.stdout)
		}
	}
}

func TestAFaultOnAPipeFollowsTheAnswersBeforeIt(t *testing.T) {
	t.Parallel()
	for rest, want := range map[string]string{"a -1": "its last query has no closing 0", "2 0\n": "no 'a' line follows", "x\n": "<stdin>:4:", "03 0\na 0\n": "--strict"} {
		d := converse(t, "--strict")
		d.ask("p inccnf\n1 0\na 0\n", "s SATISFIABLE\nv 1 0\n")
		_, err := io.WriteString(d.input, rest)
		must(t, err)
		must(t, d.input.Close())
		d.end("", exitError)
		if !strings.Contains(d.stderr.String(), want) {
			t.Errorf("after %q it said %q", rest, &d.stderr)
		}
	}
}

func TestASignalEndsTheWaitOnAPipe(t *testing.T) {
	t.Parallel()
	d := converse(t)
	d.ask("p inccnf\n1 0\na -1 0\n", "s UNSATISFIABLE\nf -1 0\n")
	must(t, d.Process.Signal(syscall.SIGTERM))
	d.end("s UNKNOWN\n", exitUnknown)
}
