//go:build unix

package claim

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// takeWithLocalLock leaves the next writer a lock of its own, as another machine would have.
func takeWithLocalLock(t *testing.T) (c *Claim, stem string) {
	t.Helper()
	stem = filepath.Join(t.TempDir(), "run")
	c, err := Take(t.Context(), stem)
	must(t, err)
	must(t, os.Remove(stem+lockSuffix))
	return c, stem
}

func TestASecondWriterIsRefusedWithoutTheLock(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		first, stem := takeWithLocalLock(t)
		time.Sleep(time.Hour / 60)
		if _, err := Take(t.Context(), stem); !errors.Is(err, ErrTaken) || !Held(stem) {
			t.Errorf("the second writer got %v", err)
		}
		must(t, first.Check())
		must(t, first.Close())
		if Held(stem) {
			t.Error("the claim outlasts its writer")
		}
	})
}

func TestASuspendedWriterLearnsThatItWasReplaced(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		first, stem := takeWithLocalLock(t)
		first.owner.stop <- struct{}{}
		second, err := Take(t.Context(), stem)
		must(t, err)
		must(t, first.owner.sign())
		if err := first.Check(); !errors.Is(err, ErrTaken) {
			t.Errorf("the first writer got %v", err)
		}
		must(t, first.Close())
		must(t, second.Check())
		must(t, second.Close())
	})
}

func TestOnlyACrashOnAnotherMachineIsWaitedFor(t *testing.T) {
	here, err := os.Hostname()
	must(t, err)
	for host, want := range map[string]time.Duration{here: 0, here + "-other": silence} {
		synctest.Test(t, func(t *testing.T) {
			stem, began := filepath.Join(t.TempDir(), "run"), time.Now()
			must(t, os.WriteFile(stem+ownerSuffix, fmt.Appendf(nil, signatureFormat, "x", host, math.MaxInt32, began.UnixMilli()), 0o666))
			held := Held(stem)
			c, err := Take(t.Context(), stem)
			must(t, err)
			if time.Since(began) != want || held != (want > 0) {
				t.Errorf("%s: it waited %v, and held was %v", host, time.Since(began), held)
			}
			must(t, c.Close())
		})
	}
}
