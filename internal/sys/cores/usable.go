package cores

import (
	"math"
	"os"
	"runtime"
	"strconv"
	"strings"
	"sync"

	"github.com/psat-solver/psat/internal/sys/cgroup"
)

// quota is read once, since that takes longer than making a solver.
var quota = sync.OnceValue(func() float64 { return cgroup.Own().Cores() })

// Usable is how many threads can run at once, for the command and the libraries alike. It heeds GOMAXPROCS, the
// affinity mask, the cgroups' quotas, and Slurm, which may set none of those. Go's runtime alone will not do: it reads
// only the innermost cgroup, and never goes below two.
func Usable() int {
	usable := int(min(float64(runtime.GOMAXPROCS(0)), math.Ceil(quota())))
	granted, err := strconv.Atoi(strings.TrimSpace(os.Getenv("SLURM_CPUS_PER_TASK")))
	if err != nil || granted < 1 {
		return usable
	}
	return min(usable, granted)
}
