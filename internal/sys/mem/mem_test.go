package mem

import (
	"slices"
	"testing"
)

func TestExtendKeepsTheElementsAtEverySize(t *testing.T) {
	var s []uint32
	for i := range uint32(3 << 20) {
		s = Extend(s, len(s)+1)
		s[i] = i
	}
	for i, element := range s {
		if element != uint32(i) {
			t.Fatalf("element %d is %d", i, element)
		}
	}
	if slices.Max(Zeroed(s, len(s))) != 0 {
		t.Error("Zeroed left an element")
	}
}

func TestReleaseSparesTheNeighbours(t *testing.T) {
	whole := slices.Repeat([]byte{1}, 9<<20)
	const from, to = 12345, 8<<20 + 5
	Release(whole[from:to:to])
	if slices.Contains(whole[:from], 0) || slices.Contains(whole[to:], 0) {
		t.Error("Release cleared memory outside the array")
	}
}
