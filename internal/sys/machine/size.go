package machine

import (
	"errors"
	"strings"

	"github.com/docker/go-units"

	"github.com/psat-solver/psat/internal/sys/memlimit"
)

// ParseSize reads an amount such as 512M or 1.5G. A bare number is bytes. A small one is refused, since other solvers
// would read it as megabytes.
func ParseSize(text string) (memlimit.Bytes, error) {
	n, err := units.RAMInBytes(text)
	bare := strings.Trim(text, "0123456789.") == ""
	if err != nil || n <= 0 || memlimit.Bytes(n) > memlimit.Endless || bare && memlimit.Bytes(n) < memlimit.MiB {
		return 0, errors.New("expected an amount with a unit, such as 512M or 8G")
	}
	return memlimit.Bytes(n), nil
}
