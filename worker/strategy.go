package worker

import (
	"fmt"
	"slices"
	"strings"

	"github.com/psat-solver/psat/internal/cdcl"
)

// MaxThreads is far above any workstation's cores, and stops a typing error from taking all memory.
const MaxThreads = 4096

// A Strategy is a policy on the one engine, never another search loop. Its value is the name that users give.
type Strategy string

// The strategies.
const (
	EVSIDS  Strategy = "evsids"
	Mixed   Strategy = "mixed"
	Partial Strategy = "partial"
	BCD     Strategy = "bcd"
	CNC     Strategy = "cnc"
	Walk    Strategy = "walk"
)

// Strategies lists them all.
func Strategies() []Strategy { return []Strategy{EVSIDS, Mixed, Partial, BCD, CNC, Walk} }

// setUp makes a new worker follow the strategy. Each starts from EVSIDS, which takes every decision by that score.
func (s Strategy) setUp(w *Worker) {
	search := &w.config.Search
	search.FocusedOrder = cdcl.EVSIDS
	switch s {
	case Mixed:
		// It decides by VMTF in focused mode, as the fastest sequential solvers do.
		search.FocusedOrder = cdcl.VMTF
	case Partial:
		// A long backjump undoes one level and amends the trail. That pays where a trail is costly to rebuild.
		search.Partial = true
	case BCD:
		w.activities = append(w.activities, new(guider))
	case Walk:
		w.walker.dedicated = true
	case CNC:
		// The portfolio has it join the cube tree as a cnc.Cuber.
	}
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
