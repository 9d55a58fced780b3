package slurm

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/psat-solver/psat/internal/testkit"
)

func TestBashReadsACommandAsItsWords(t *testing.T) {
	words := []string{"", "a b", "it's", `"$HOME"`, "$(exit)", "`exit`", "*", "~", "a\n#SBATCH --hold", `\n`, "é\\'", "\xff", "{a,b}", "!!", "a;b"}
	for b := 1; b < 256; b++ {
		words = append(words, string([]byte{byte(b)}), string([]byte{'x', byte(b), '7'}))
	}
	command := Command(append([]string{"printf", `%s\0`}, words...)...)
	if strings.ContainsFunc(command, func(r rune) bool { return r < ' ' || r > '~' }) {
		t.Errorf("%q is not printable ASCII", command)
	}
	printed, err := exec.CommandContext(t.Context(), testkit.Program(t, "bash"), "-c", command).Output()
	if err != nil {
		t.Fatal(err)
	}
	if string(printed) != strings.Join(words, "\x00")+"\x00" {
		t.Errorf("bash read %q", printed)
	}
}

func TestRanges(t *testing.T) {
	if got := Ranges([]int{1, 2, 3, 5, 7, 8}); got != "1-3,5,7-8" {
		t.Error(got)
	}
}
