//go:build !linux

package cores

import "errors"

var errUnsupported = errors.New("workers can be pinned only on Linux")

// Allowed fails on this system.
func Allowed() ([]CPU, error) { return nil, errUnsupported }

// Pin fails on this system.
func Pin(CPU) (release func(), err error) { return nil, errUnsupported }
