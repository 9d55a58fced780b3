//go:build !(amd64 || arm64) || purego

package cdcl

import "github.com/psat-solver/psat/internal/effort"

// hasAssembly says whether kernel is written in assembly, or just calls genericKernel.
const hasAssembly = false

func kernel(e *Engine, budget effort.Ticks) { e.genericKernel(budget) }
