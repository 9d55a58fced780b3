package ration

import (
	"errors"
	"strings"

	"github.com/docker/go-units"
)

// Bytes is an amount of memory.
type Bytes int64

// The units are powers of 1,024.
const (
	MiB Bytes = 1 << 20
	GiB Bytes = 1 << 30
	// Endless is above any machine's memory, and far from overflowing.
	Endless Bytes = 1 << 60
)

// Parse reads an amount such as 512M or 1.5G. A bare number is bytes. A small one is
// refused, since other solvers would read it as megabytes.
func Parse(text string) (Bytes, error) {
	n, err := units.RAMInBytes(text)
	bare := strings.Trim(text, "0123456789.") == ""
	if err != nil || n <= 0 || Bytes(n) > Endless || bare && Bytes(n) < MiB {
		return 0, errors.New("expected an amount with a unit, such as 512M or 8G")
	}
	return Bytes(n), nil
}

// String gives up to four digits, in a form that Parse reads.
func (b Bytes) String() string {
	return units.CustomSize("%.4g%s", float64(b), 1024, []string{"B", "K", "M", "G", "T", "P", "E"})
}

func (b Bytes) percent(n Bytes) Bytes { return b / 100 * n }
