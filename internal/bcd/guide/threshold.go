package guide

import (
	"errors"
	"strings"

	"github.com/psat-solver/psat/internal/effort"
)

// A Mode is one of Chen's three rules for how long guidance lasts.
type Mode uint8

// The choices of Mode. The zero value is the one that the paper found best.
const (
	BCD3 Mode = iota
	BCD1
	BCD2
)

// ParseMode reads a mode's name in either case, or its number.
func ParseMode(text string) (Mode, error) {
	mode, known := map[string]Mode{"1": BCD1, "2": BCD2, "3": BCD3}[strings.TrimPrefix(strings.ToUpper(text), "BCD")]
	if !known {
		return mode, errors.New("expected BCD1, BCD2 or BCD3")
	}
	return mode, nil
}

// Threshold returns the conflicts for which decisions are guided, given the size of the simplified formula. With 0 they
// never are.
func (m Mode) Threshold(clauses, vars int) effort.Count {
	const brief, usual, long = 30_000, 500_000, 6_000_000
	switch {
	case m == BCD1 && (clauses > 1_500_000 || vars > 500_000):
		return 0
	case m == BCD1:
		return long
	case clauses > 5_000_000 || vars > 1_500_000 || clauses < 2*vars || m == BCD3 && clauses > 30*vars:
		return 0
	case vars > 500_000:
		return brief
	case m == BCD3 && vars >= 1600 && vars <= 15_000:
		return long
	}
	return usual
}
