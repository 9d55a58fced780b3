package job

import (
	"fmt"
	"slices"
	"strings"

	"github.com/psat-solver/psat/internal/bcd"
)

// A Strategy is a worker's policy on the one engine. Its value is the name that
// flags and statistics use.
type Strategy string

// The strategies. Package worker defines what each does.
const (
	Mixed   Strategy = "mixed"
	EVSIDS  Strategy = "evsids"
	Partial Strategy = "partial"
	BCD     Strategy = "bcd"
	CNC     Strategy = "cnc"
	Walk    Strategy = "walk"
)

// Strategies lists them all.
func Strategies() []Strategy { return []Strategy{EVSIDS, Mixed, Partial, BCD, CNC, Walk} }

// Guidance holds the options of the strategy BCD.
type Guidance struct {
	Mode bcd.Mode
	// Again decomposes afresh as the formula shrinks.
	Again bool
}

// ParseMix reads strategies separated by commas.
func ParseMix(list string) ([]Strategy, error) {
	var mix []Strategy
	for name := range strings.SplitSeq(list, ",") {
		strategy := Strategy(strings.TrimSpace(name))
		if !slices.Contains(Strategies(), strategy) {
			return nil, fmt.Errorf("unknown strategy %+q; the strategies are %s", strategy, FormatMix(Strategies()))
		}
		mix = append(mix, strategy)
	}
	if len(mix) > MaxThreads {
		return nil, fmt.Errorf("more than the limit of %d workers", MaxThreads)
	}
	return mix, nil
}

// FormatMix is the inverse of ParseMix.
func FormatMix(mix []Strategy) string {
	names := make([]string, len(mix))
	for i, strategy := range mix {
		names[i] = string(strategy)
	}
	return strings.Join(names, ",")
}
