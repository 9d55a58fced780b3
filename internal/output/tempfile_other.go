//go:build !linux

package output

import (
	"errors"
	"os"
)

// Only Linux has files without a name.

func createUnnamed(_, _ string) *os.File { return nil }

func giveName(*os.File, string) error { return errors.ErrUnsupported }
