package main

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/pprof/profile"

	"github.com/psat-solver/psat/internal/report/profiling"
)

// profiled returns the file of a short run in which two workers search and wait for each other.
func profiled(t *testing.T, kind string) []byte {
	t.Helper()
	folder := t.TempDir()
	p := psat(t, fileOf(t, endless()), "--workers", "evsids,partial", "--deterministic", "--time", "1.5", "--plain", "--profile", kind, "--profile-dir", folder)
	if code := p.run(); code != exitUnknown {
		t.Fatalf("exit status %d: %s", code, &p.stderr)
	}
	chosen, err := profiling.Parse(kind)
	must(t, err)
	data, err := os.ReadFile(filepath.Join(folder, chosen.Path("")))
	must(t, err)
	return data
}

func TestEveryProfileShowsTheWorkers(t *testing.T) {
	for kind, want := range map[string][]string{
		"cpu": {"0 evsids search", "1 partial search"}, "mem": {"cdcl.New"}, "block": {"clock.(*Clock).await"},
		// Whether a lock is ever contended is luck.
		"mutex": {"type contentions"},
	} {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			parsed, err := profile.ParseData(profiled(t, kind))
			must(t, err)
			seen := "type " + parsed.SampleType[0].Type
			for _, function := range parsed.Function {
				seen += "\n" + function.Name
			}
			for _, s := range parsed.Sample {
				seen += "\n" + strings.Join(append(append(s.Label["worker"], s.Label["strategy"]...), s.Label["phase"]...), " ")
			}
			for _, part := range want {
				if !strings.Contains(seen, part) {
					t.Errorf("%q is not in:\n%s", part, seen)
				}
			}
		})
	}
}

func TestTraceNamesWorkersAndPhases(t *testing.T) {
	t.Parallel()
	trace := profiled(t, "trace")
	// A string in a trace follows its length.
	for _, name := range []string{"\x08worker 0", "\x08worker 1", "\x06search", "\x06import"} {
		if !bytes.Contains(trace, []byte(name)) {
			t.Errorf("the trace lacks %q", name)
		}
	}
}
