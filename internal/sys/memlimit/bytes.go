package memlimit

import "fmt"

// Bytes is an amount of memory.
type Bytes int64

// The units are powers of 1,024.
const (
	MiB Bytes = 1 << 20
	GiB Bytes = 1 << 30
	// Endless is above any machine's memory, and far from overflowing.
	Endless Bytes = 1 << 60
)

// String gives up to four digits, in a form that --memory reads.
func (b Bytes) String() string {
	amount, units := float64(b), "BKMGTPE"
	for amount >= 1024 {
		amount /= 1024
		units = units[1:]
	}
	return fmt.Sprintf("%.4g%c", amount, units[0])
}

func (b Bytes) percent(n Bytes) Bytes { return b / 100 * n }
