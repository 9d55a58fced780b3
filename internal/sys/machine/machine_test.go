package machine

import (
	"testing"

	"github.com/psat-solver/psat/internal/sys/memlimit"
)

func TestParseSize(t *testing.T) {
	for text, want := range map[string]memlimit.Bytes{
		"8G": 8 * memlimit.GiB, "1.5g": 1536 * memlimit.MiB, "512MB": 512 * memlimit.MiB, "64MiB": 64 * memlimit.MiB, "1073741824": memlimit.GiB, (700 * memlimit.MiB).String(): 700 * memlimit.MiB,
		"4000": 0, "0G": 0, "-1G": 0, "": 0, "G": 0, "8X": 0, "1e30G": 0, "NaN G": 0,
	} {
		if got, err := ParseSize(text); got != want || (err == nil) != (want > 0) {
			t.Errorf("%q gives %v, %v", text, got, err)
		}
	}
}

func TestTheMachineIsMeasured(t *testing.T) {
	const size = 64 * memlimit.MiB
	before, block := Resident(), make([]byte, size)
	for i := range block {
		block[i] = 1
	}
	if grown := Resident() - before; grown < size/2 || DefaultLimit()() < size || DefaultLimit()() > memlimit.Unlimited/2 || block[0] != 1 {
		t.Errorf("it grew by %v, and %v is available", grown, DefaultLimit()())
	}
}
