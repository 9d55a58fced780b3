//go:build !linux

package main

import (
	"errors"
	"os"
)

// Only Linux has files without a name.

func createUnnamed(_, _ string) *os.File { return nil }

func giveName(*os.File, string) error { return errors.ErrUnsupported }
