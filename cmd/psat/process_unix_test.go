//go:build unix

package main

import (
	"bufio"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/psat-solver/psat/internal/check/naive"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/proof"
)

// startUntil starts the process and reads its output up to a line with the mark.
func startUntil(t *testing.T, p *process, mark string) (rest io.Reader, pipe io.Closer) {
	t.Helper()
	p.Stdout = nil
	stdout, err := p.StdoutPipe()
	must(t, err)
	must(t, p.Start())
	lines := bufio.NewReader(stdout)
	for line := ""; !strings.Contains(line, mark); p.stdout.WriteString(line) {
		line, err = lines.ReadString('\n')
		must(t, err)
	}
	return lines, stdout
}

func signalAt(t *testing.T, p *process, mark string, signal syscall.Signal) {
	t.Helper()
	rest, _ := startUntil(t, p, mark)
	must(t, p.Process.Signal(signal))
	_, err := io.Copy(&p.stdout, rest)
	must(t, err)
	code := exitCodeOf(p.Wait())
	checkOutput(t, p.stdout.String(), code, nil)
	if code != exitUnknown || !strings.Contains(p.stdout.String(), "c conflicts:") || !strings.Contains(p.stderr.String(), "signal") {
		t.Errorf("exit status %d after %v:\n%s%s", code, signal, &p.stdout, &p.stderr)
	}
}

func TestSignalsGiveUnknownAndWriteEveryFile(t *testing.T) {
	t.Parallel()
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		p := psat(t, fileOf(t, endless()), "--stats", "stats.json", "--profile", "cpu", "--proof", "proof", "--no-binary")
		p.Dir = t.TempDir()
		// This is the heading of the progress lines, so the search is under way.
		signalAt(t, p, "restarts", signal)
		for name, end := range map[string]string{"stats.json": "}\n", "proof": " 0\n", "cpu.pprof": ""} {
			if content, _ := os.ReadFile(filepath.Join(p.Dir, name)); len(content) == 0 || !strings.HasSuffix(string(content), end) {
				t.Errorf("%s is not whole after %v", name, signal)
			}
		}
	}
}

func TestSignalEndsAWaitForInput(t *testing.T) {
	p := psat(t)
	_, err := p.StdinPipe()
	must(t, err)
	signalAt(t, p, "c psat", syscall.SIGTERM)
}

func TestClosedPipeEndsTheSearchWithAnError(t *testing.T) {
	t.Parallel()
	p := psat(t, fileOf(t, endless()), "-j1")
	_, pipe := startUntil(t, p, "c read")
	must(t, pipe.Close())
	if code := exitCodeOf(p.Wait()); code != exitError || !strings.Contains(p.stderr.String(), "cannot write the answer") {
		t.Errorf("exit status %d: %s", code, &p.stderr)
	}
}

func TestFullDiskIsAnError(t *testing.T) {
	full, err := os.OpenFile("/dev/full", os.O_WRONLY, 0)
	if err != nil {
		t.Skip("this check needs /dev/full")
	}
	defer func() { _ = full.Close() }()
	input := fileOf(t, gen.Pigeonhole(4, 3))
	answer, profiles := psat(t, "-q", input), t.TempDir()
	must(t, os.Symlink(full.Name(), filepath.Join(profiles, "mem.pprof")))
	answer.Stdout = full
	for what, p := range map[string]*process{
		"answer": answer, "proof": psat(t, "-q", input, full.Name()), "statistics": psat(t, "-q", input, "--stats", full.Name()),
		"profile": psat(t, "-q", input, "--profile", "mem", "--profile-dir", profiles),
	} {
		if code := p.run(); code != exitError || p.stdout.Len() > 0 || !strings.Contains(p.stderr.String(), "cannot write the "+what) {
			t.Errorf("%s: exit status %d: %s%s", what, code, &p.stdout, &p.stderr)
		}
	}
}

func TestProofStreamsIntoANamedPipe(t *testing.T) {
	f, pipe := gen.Pigeonhole(6, 5), filepath.Join(t.TempDir(), "pipe")
	must(t, syscall.Mkfifo(pipe, 0o666))
	p := psat(t, fileOf(t, f), pipe)
	must(t, p.Start())
	must(t, naive.Refutation(f, open(t, pipe), proof.Binary))
	if code := exitCodeOf(p.Wait()); code != exitUnsatisfiable {
		t.Errorf("exit status %d: %s", code, &p.stderr)
	}
}

func TestRedirectedInputIsNotOverwritten(t *testing.T) {
	path := filepath.Join(t.TempDir(), "clauses")
	must(t, os.WriteFile(path, []byte("1 0\n-1 0\n"), 0o666))
	p := psat(t, "--proof", path)
	p.Stdin = open(t, path)
	if code := p.run(); code != exitError || !strings.Contains(p.stderr.String(), "it is the input") {
		t.Errorf("exit status %d: %s", code, &p.stderr)
	}
}
