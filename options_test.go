package psat

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

func TestTheDefaultThreadsHeedSlurm(t *testing.T) {
	t.Setenv("SLURM_CPUS_PER_TASK", "1")
	if config, err := new(Options).config(); err != nil || config.Solver.Threads != 1 {
		t.Errorf("got %d threads, and %v", config.Solver.Threads, err)
	}
}

func TestTheLibraryNeedsNoModuleThatOnlyTheCommandUses(t *testing.T) {
	needed := []string{
		"github.com/psat-solver/psat", "go.uber.org/atomic", "golang.org/x/sync", "golang.org/x/sys",
		// It counts cores.
		"github.com/prometheus/procfs",
		// ReadDIMACS decodes and decompresses.
		"golang.org/x/text", "github.com/klauspost/compress", "github.com/mikelolasagasti/xz", "github.com/ulikunitz/xz",
	}
	modules, err := exec.CommandContext(t.Context(), "go", "list", "-deps", "-f", "{{with .Module}}{{.Path}}{{end}}", ".", "./logic").Output()
	if err != nil {
		t.Fatal(err)
	}
	for module := range strings.FieldsSeq(string(modules)) {
		if !slices.Contains(needed, module) {
			t.Errorf("a program that imports psat gets %s", module)
		}
	}
}
