package machine

import (
	"testing"

	"github.com/psat-solver/psat/internal/ration"
)

func TestParseSize(t *testing.T) {
	for text, want := range map[string]ration.Bytes{
		"8G": 8 * ration.GiB, "1.5g": 1536 * ration.MiB, "512MB": 512 * ration.MiB, "64MiB": 64 * ration.MiB, "1073741824": ration.GiB, (700 * ration.MiB).String(): 700 * ration.MiB,
		"4000": 0, "0G": 0, "-1G": 0, "": 0, "G": 0, "8X": 0, "1e30G": 0, "NaN G": 0,
	} {
		if got, err := ParseSize(text); got != want || (err == nil) != (want > 0) {
			t.Errorf("%q gives %v, %v", text, got, err)
		}
	}
}

func TestTheMachineIsMeasured(t *testing.T) {
	const size = 64 * ration.MiB
	before, block := Resident(), make([]byte, size)
	for i := range block {
		block[i] = 1
	}
	if grown := Resident() - before; grown < size/2 || DefaultLimit()() < size || DefaultLimit()() > ration.Endless/2 || block[0] != 1 {
		t.Errorf("it grew by %v, and %v is available", grown, DefaultLimit()())
	}
}
