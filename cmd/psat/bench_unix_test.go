//go:build unix

package main

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/testkit"
)

// folderOf has a formula without a model under each name.
func folderOf(t *testing.T, names ...string) string {
	folder := t.TempDir()
	for _, name := range names {
		must(t, os.WriteFile(filepath.Join(folder, name), []byte(testkit.DIMACS(t, gen.Pigeonhole(4, 3))), 0o666))
	}
	return folder
}

func TestBenchGoesOnAfterAnInterruption(t *testing.T) {
	t.Parallel()
	folder := folderOf(t, "a.cnf", "b.cnf")
	bench := func() *process {
		p := psat(t, "bench", ".", "--against", "mock 20", "--against", "mock hang")
		p.Dir, p.Env = folder, append(p.Env, "XDG_CACHE_HOME="+folder, "HOME="+folder)
		return p
	}
	starts := func() string {
		text, _ := os.ReadFile(filepath.Join(folder, "starts"))
		return strings.Join(strings.Fields(string(text)), " ")
	}
	first := bench()
	must(t, first.Start())
	for deadline := time.Now().Add(time.Minute); starts() != "20 hang" && time.Now().Before(deadline); {
		time.Sleep(10 * time.Millisecond)
	}
	must(t, first.Process.Signal(syscall.SIGINT))
	if code := exitCodeOf(first.Wait()); code != exitError || !strings.Contains(first.stderr.String(), "the same command goes on") {
		t.Fatalf("exit status %d: %s", code, &first.stderr)
	}
	must(t, os.WriteFile(filepath.Join(folder, "hurry"), nil, 0o666))
	second := bench()
	if code := second.run(); code != 0 || strings.Count(second.stdout.String(), "2 of 2") != 3 || starts() != "20 hang hang 20 hang" {
		t.Errorf("exit status %d after the starts %s:\n%s%s", code, starts(), &second.stdout, &second.stderr)
	}
}

// awkwardNames would be markup, a sum, a flag or a terminal's command if they were not kept as text.
func awkwardNames() []string {
	return []string{"-j.cnf", `<img src=x onerror="document.title=1">&amp;.cnf`, "=1+1,\"a\";@b.cnf", "red\x1b[31m\n.cnf"}
}

func TestNamesStayTextInTablesAndOnTheTerminal(t *testing.T) {
	t.Parallel()
	p := psat(t, "bench", ".", "--csv", "t.csv", "--json", "r.json")
	p.Dir = folderOf(t, awkwardNames()...)
	if code := p.run(); code != 0 || strings.Contains(p.stdout.String()+p.stderr.String(), "\x1b") {
		t.Fatalf("exit status %d: %q %q", code, &p.stdout, &p.stderr)
	}
	rows, err := csv.NewReader(open(t, filepath.Join(p.Dir, "t.csv"))).ReadAll()
	must(t, err)
	var cells []string
	for _, row := range rows[1:] {
		cells = append(cells, row[0])
	}
	if want := []string{"'-j.cnf", awkwardNames()[1], "'=1+1,\"a\";'@b.cnf", `"red\x1b[31m\n.cnf"`}; !slices.Equal(cells, want) {
		t.Errorf("got the cells %q, want %q", cells, want)
	}
}
