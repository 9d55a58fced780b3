//go:build (amd64 || arm64) && !purego

package cdcl

import "github.com/psat-solver/psat/internal/effort"

// hasAssembly says that kernel is more than a call of its Go generic.
const hasAssembly = true

// kernel is genericKernel in assembly.
//
//go:noescape
func kernel(e *Engine, budget effort.Ticks)
