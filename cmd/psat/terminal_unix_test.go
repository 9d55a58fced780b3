//go:build unix

package main

import (
	"bufio"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/creack/pty"
	"github.com/psat-solver/psat/internal/testkit"
)

// onTerminal runs psat with standard error on a pseudo-terminal. It interrupts it after a line with the mark has come
// twice, and returns all that the terminal got.
func onTerminal(t *testing.T, p *process, size pty.Winsize, mark string, withStdout bool, want exitCode) string {
	t.Helper()
	screen, terminal, err := pty.Open()
	if err != nil {
		t.Skipf("this check needs a pseudo-terminal: %v", err)
	}
	defer func() { _ = screen.Close() }()
	must(t, pty.Setsize(screen, &size))
	p.Stderr = terminal
	if withStdout {
		p.Stdout = terminal
	}
	must(t, p.Start())
	must(t, terminal.Close())
	var got strings.Builder
	lines := bufio.NewReader(screen)
	for strings.Count(got.String(), mark) < 2 {
		line, err := lines.ReadString('\n')
		got.WriteString(line)
		if err != nil {
			t.Fatalf("%v after %q", err, &got)
		}
	}
	must(t, p.Process.Signal(syscall.SIGINT))
	// The end of a terminal's output is an error on Linux.
	_, _ = io.Copy(&got, lines)
	if code := exitCodeOf(p.Wait()); code != want {
		t.Errorf("the exit status is %d", code)
	}
	return strings.ReplaceAll(got.String(), "\r\n", "\n")
}

var (
	erasure = regexp.MustCompile(`\r\x1b\[(\d+)A\x1b\[J`)
	colour  = regexp.MustCompile(`\x1b\[\d+m`)
)

// replay returns the last picture that was erased, and what stays on the screen.
func replay(output string) (picture, screen []string) {
	output = colour.ReplaceAllString(output, "")
	erasures := erasure.FindAllStringSubmatch(output, -1)
	for i, text := range erasure.Split(output, -1) {
		for line := range strings.Lines(text) {
			screen = append(screen, strings.TrimSuffix(line, "\n"))
		}
		if i < len(erasures) {
			rows, _ := strconv.Atoi(erasures[i][1])
			kept := max(0, len(screen)-rows)
			picture, screen = screen[kept:], screen[:kept:kept]
		}
	}
	return picture, screen
}

func watched(t *testing.T, workers string, env ...string) *process {
	p := psat(t, fileOf(t, endless()), "--workers", workers, "--time", "120")
	p.Env = append(append(p.Env, "TERM=xterm", "NO_COLOR="), env...)
	return p
}

func TestLiveViewShowsEachWorkerAndLeavesNothingBehind(t *testing.T) {
	t.Parallel()
	output := onTerminal(t, watched(t, "partial,cnc"), pty.Winsize{Cols: 80, Rows: 24}, "cubes [", true, exitUnknown)
	picture, screen := replay(output)
	want := regexp.MustCompile(`\Apsat [\d.]+ s, peak memory \d+ MB\n\d+ variables and \d+ clauses left, epoch \d+, \d+k? conflicts\n` +
		`cubes \[[#.]{40}\] [\d.]+%.*\n` +
		` +# strategy phase +confl/s exported imported +used\n +0 partial +\w+( +\d+k?){4}\n +1 cnc +\w+( +\d+k?){4}\z`)
	if !want.MatchString(strings.Join(picture, "\n")) || !colour.MatchString(output) {
		t.Errorf("the picture is %q", picture)
	}
	rest := strings.Join(screen, "\n")
	if !strings.HasPrefix(rest, "c psat") || !strings.Contains(rest, "\ns UNKNOWN\n") || strings.Contains(rest, "peak memory") {
		t.Errorf("the screen is left as:\n%s", rest)
	}
}

func TestLiveViewKeepsToASmallWindowWithoutColour(t *testing.T) {
	t.Parallel()
	for _, size := range []pty.Winsize{{Cols: 34, Rows: 8}, {Cols: 8, Rows: 3}} {
		p := watched(t, "cnc"+strings.Repeat(",evsids", 5), "NO_COLOR=1")
		output := onTerminal(t, p, size, "\x1b[J", false, exitUnknown)
		picture, _ := replay(output)
		for _, line := range picture {
			if len(line) >= int(size.Cols) {
				t.Errorf("%q is too long for %d columns", line, size.Cols)
			}
		}
		if len(picture) != int(size.Rows)-1 || colour.MatchString(output) || size.Rows > 3 && picture[6] != "and 4 more workers" {
			t.Errorf("in %+v, it wrote %q", size, output)
		}
		checkOutput(t, p.stdout.String(), exitUnknown, nil)
	}
}

func TestDumbTerminalGetsPlainLines(t *testing.T) {
	t.Parallel()
	if output := onTerminal(t, watched(t, "cnc", "TERM=dumb"), pty.Winsize{Cols: 80, Rows: 24}, "c cubes:", true, exitUnknown); strings.Contains(output, "\x1b") {
		t.Errorf("it wrote %q", output)
	}
}

func TestLiveViewShowsTheBoundsAndASignalPrintsTheBestModel(t *testing.T) {
	t.Parallel()
	// Local search never proves its model optimal.
	p := psat(t, filepath.Join(testkit.Root(), "examples", "knapsack.opb"), "--methods", "walk", "--time", "120")
	p.Env = append(p.Env, "TERM=xterm")
	output := onTerminal(t, p, pty.Winsize{Cols: 80, Rows: 24}, "lower bound 20, upper bound 32, gap 37.50%", false, exitSatisfiable)
	picture, _ := replay(output)
	if !slices.ContainsFunc(picture, regexp.MustCompile(`^ +0 walk `).MatchString) {
		t.Errorf("the picture is %q", picture)
	}
	if printed := p.stdout.String(); !regexp.MustCompile(`(?s)\no 20\n.*s SATISFIABLE\nv -?tent `).MatchString(printed) {
		t.Errorf("it printed %q", printed)
	}
}
