//go:build unix

package main

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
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

func TestAnOpenFileIsAppendedTo(t *testing.T) {
	input := fileOf(t, gen.Pigeonhole(4, 3))
	for _, c := range []struct {
		args           []string
		redirect, want string
	}{
		{[]string{"--proof", "/dev/stdout"}, ">>log", "\n0\ns UNSATISFIABLE\n"},
		{[]string{"/dev/stdout"}, ">>log", "\n0\ns UNSATISFIABLE\n"},
		{[]string{"/dev/stderr"}, "2>>log", "\n0\n"},
		{[]string{"/dev/fd/3"}, "3>>log", "\n0\n"},
		{[]string{"--stats", "/dev/fd/3"}, "3>>log", "}\n"},
	} {
		p := psat(t, append(c.args, "--no-binary", "-q")...)
		p.Args = slices.Insert(p.Args, 1, input)
		p.Dir = t.TempDir()
		log := writeFile(t, filepath.Join(p.Dir, "log"), "earlier\n")
		underShell(t, p, "exec "+c.redirect)
		code := p.run()
		if got, _ := os.ReadFile(log); code != exitUnsatisfiable || !strings.HasPrefix(string(got), "earlier\n") || !strings.HasSuffix(string(got), c.want) {
			t.Errorf("%v: exit status %d, leaving %q: %s", c.args, code, got, &p.stderr)
		}
	}
}

func TestAReplacedFileKeepsItsOwnerAndGroup(t *testing.T) {
	const user, group = 1234, 5678
	path := writeFile(t, filepath.Join(t.TempDir(), "stats.json"), "old")
	if os.Chown(path, user, group) != nil {
		t.Skip("this check needs the right to give files away")
	}
	succeeds(t, exitSatisfiable, fileOf(t, gen.Queens(5)), "--stats", path)
	info, err := os.Stat(path)
	must(t, err)
	if stat, _ := info.Sys().(*syscall.Stat_t); stat.Uid != user || stat.Gid != group || info.Size() < 100 {
		t.Errorf("it has %d bytes, and belongs to %d:%d", info.Size(), stat.Uid, stat.Gid)
	}
}

func TestAFailureIsReportedOnce(t *testing.T) {
	if _, err := os.Stat("/dev/full"); err != nil {
		t.Skip("this check needs /dev/full")
	}
	folder, input := t.TempDir(), fileOf(t, gen.Pigeonhole(7, 6))
	packed := filepath.Join(folder, "proof.gz")
	must(t, os.Symlink("/dev/full", packed))
	for _, args := range [][]string{
		{input, "/dev/full", "--journal", filepath.Join(folder, "work")},
		{input, "/dev/full", "--journal", filepath.Join(folder, "work")},
		{input, packed},
		{input, packed, "--lrat"},
		{"check", input, fileOf(t, gen.Of())},
		{"cube", input, "-o", "/dev/full"},
		{"bcd", "backbone", input, "-o", "/dev/full"},
	} {
		for _, prelude := range []string{":", "exec >/dev/full"} {
			p := psat(t, args...)
			underShell(t, p, prelude)
			code := p.run()
			lines := strings.Split(strings.TrimPrefix(p.stderr.String(), "psat: error: "), "\n")
			if code != exitError || len(slices.Compact(slices.Sorted(slices.Values(lines)))) != len(lines) {
				t.Errorf("%v after %q: exit status %d: %s", args, prelude, code, &p.stderr)
			}
		}
	}
}

func TestChildrenDieOfAClosedPipe(t *testing.T) {
	formula := fileOf(t, gen.Queens(5))
	folder := t.TempDir()
	mark := filepath.Join(folder, "survived")
	script := writeFile(t, filepath.Join(folder, "solver.sh"), "touch \"$1.began\"; kill -s PIPE $$; touch \"$1\"\n")
	_ = psat(t, "bench", filepath.Dir(formula), "--against", fmt.Sprintf("sh %q %q", script, mark)).run()
	_, began := os.Stat(mark + ".began")
	if _, survived := os.Stat(mark); began != nil || survived == nil {
		t.Errorf("began: %v; survived: %v", began, survived)
	}
}
