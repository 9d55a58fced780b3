package testkit

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/dimacs"
)

// Program returns the path of an outside program that has one of the names, or skips the test.
func Program(t testing.TB, names ...string) string {
	t.Helper()
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	t.Skipf("this check needs %s on PATH", strings.Join(names, " or "))
	return ""
}

// Folder returns the folder that an environment variable names, or skips the test.
func Folder(t testing.TB, variable string) string {
	t.Helper()
	path := os.Getenv(variable)
	if path == "" {
		t.Skipf("this check needs a folder of outside files in %s", variable)
	}
	return path
}

// Root returns the folder that holds go.mod.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..")
}

// Golden compares text with a file under Root. With PSAT_UPDATE set, it writes the file first.
func Golden(t testing.TB, name, text string) {
	t.Helper()
	path := filepath.Join(Root(), name)
	if os.Getenv("PSAT_UPDATE") != "" {
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	if stored, err := os.ReadFile(path); err != nil || string(stored) != text {
		t.Errorf("%s is out of date (PSAT_UPDATE=1 rewrites it); it should hold:\n%s", name, text)
	}
}

// DIMACS returns the text of a formula.
func DIMACS(t testing.TB, f *cnf.Formula) string {
	t.Helper()
	var text strings.Builder
	if err := dimacs.Write(&text, f); err != nil {
		t.Fatal(err)
	}
	return text.String()
}
