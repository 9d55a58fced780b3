//go:build unix

package main

import (
	"bytes"
	"compress/gzip"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/sys/stop"
)

// deafPipe is a named pipe that nobody opens, so whoever writes to it waits for ever.
func deafPipe(t *testing.T) string {
	pipe := filepath.Join(t.TempDir(), "pipe")
	must(t, syscall.Mkfifo(pipe, 0o666))
	return pipe
}

// underShell has a shell prepare the process, and then become psat.
func underShell(t *testing.T, p *process, prelude string) {
	shell, err := exec.LookPath("sh")
	must(t, err)
	p.Path, p.Args = shell, append([]string{"sh", "-c", prelude + `; exec psat "$@"`}, p.Args...)
}

func TestWorkThatCannotBeCancelledIsLeftBehind(t *testing.T) {
	t.Parallel()
	p := psat(t, fileOf(t, endless()), deafPipe(t), "--stats", "stats.json")
	p.Dir = t.TempDir()
	signalAt(t, p, "c read", syscall.SIGTERM)
	if stats, _ := os.ReadFile(filepath.Join(p.Dir, "stats.json")); !strings.Contains(string(stats), "UNKNOWN") {
		t.Errorf("the statistics are %q", stats)
	}
}

func TestASecondInterruptEndsItAndLeavesNoTemporaryFile(t *testing.T) {
	t.Parallel()
	// A shell starts a background job so.
	for _, prelude := range []string{":", "trap '' INT"} {
		p := psat(t, "simplify", fileOf(t, gen.Queens(5)), "--map", "map", "-o", deafPipe(t))
		p.Dir = t.TempDir()
		underShell(t, p, prelude)
		startUntil(t, p, "c read")
		ended := make(chan exitCode)
		go func() { ended <- exitCodeOf(p.Wait()) }()
		for signals := time.Tick(2 * stop.Echo); ended != nil; {
			select {
			case <-signals:
				_ = p.Process.Signal(os.Interrupt)
			case <-ended:
				ended = nil
			}
		}
		status, _ := p.ProcessState.Sys().(syscall.WaitStatus)
		if status.Signal() != syscall.SIGINT && status.ExitStatus() != 128+int(syscall.SIGINT) {
			t.Errorf("after %q it ended with %v: %s", prelude, p.ProcessState, &p.stderr)
		}
		// Only Linux has files without a name, and not on every file system.
		const unnamedFile = 0x410000
		unnamed, _ := os.OpenFile(p.Dir, unnamedFile|os.O_WRONLY, 0o666)
		if left, _ := os.ReadDir(p.Dir); unnamed != nil && len(left) > 0 {
			t.Errorf("it left %v", left)
		}
		_ = unnamed.Close()
	}
}

func TestAFailedWriteKeepsTheOldFilesAndAGoodOneTheirMode(t *testing.T) {
	t.Parallel()
	folder, input := t.TempDir(), fileOf(t, gen.Queens(12))
	out := filepath.Join(folder, "out")
	must(t, os.WriteFile(out, []byte("old"), 0o600))
	args := []string{"simplify", input, "-o", out, "--map", filepath.Join(folder, "map")}
	full := psat(t, args...)
	underShell(t, full, "ulimit -f 2")
	code := full.run()
	left, _ := os.ReadDir(folder)
	if old, _ := os.ReadFile(out); code != exitError || string(old) != "old" || len(left) != 1 || strings.Contains(full.stderr.String(), ".psat-") {
		t.Errorf("exit status %d, leaving %v and %.20q: %s", code, left, old, &full.stderr)
	}
	code = psat(t, args...).run()
	if info, err := os.Stat(out); code != exitUnknown || err != nil || info.Size() < 100 || info.Mode().Perm() != 0o600 {
		t.Errorf("exit status %d, leaving %v, %v", code, info, err)
	}
}

func TestACompressionBombIsRefused(t *testing.T) {
	if testing.Short() {
		t.Skip("the race detector takes memory of its own")
	}
	t.Parallel()
	formula := fileOf(t, gen.Pigeonhole(3, 2))
	for _, line := range []string{"1 0\n", "c  \n"} {
		var member bytes.Buffer
		w := gzip.NewWriter(&member)
		_, err := w.Write(bytes.Repeat([]byte(line), 1<<20))
		must(t, err)
		must(t, w.Close())
		for _, args := range [][]string{{"-"}, {"check", formula, "-"}, {"conquer", "-"}} {
			p := psat(t, append(args, "--memory", "64M")...)
			p.Stdin = bytes.NewReader(bytes.Repeat(member.Bytes(), 1000))
			if code := p.run(); code != exitError || !strings.Contains(p.stderr.String(), "memory limit") {
				t.Errorf("%v on %q: exit status %d: %s", args, line, code, &p.stderr)
			}
		}
	}
}
