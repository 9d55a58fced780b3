package cores

import (
	"runtime"
	"slices"
	"testing"
)

func TestPinBindsUntilItIsReleased(t *testing.T) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	all, err := Allowed()
	if err != nil {
		t.Fatal(err)
	}
	last := all[len(all)-1:]
	release, err := Pin(last[0])
	if err != nil {
		t.Fatal(err)
	}
	during, _ := Allowed()
	release()
	if after, _ := Allowed(); !slices.Equal(during, last) || !slices.Equal(after, all) {
		t.Errorf("of %v, it had %v while pinned and %v afterwards", all, during, after)
	}
	const absent = 1023
	if _, err := Pin(absent); err == nil && !slices.Contains(all, absent) {
		t.Error("it was pinned to a processor that is not there")
	}
}
