// Package strictmath holds floating-point functions that give the same bits on every machine, as
// Java's StrictMath does. Those of math, math/rand and gonum do not: they differ between
// architectures, and math.Exp even between x86-64 processors with and without FMA.
//
// Each function rounds at the same steps as its namesake does on x86-64 with FMA, so stored
// models can still be trained again bit for bit. Only [Log1p] does not, and no model depends on it.
//
// Elsewhere, a product that is added must be converted, as in float64(a*b) + c. Without that
// Go may fuse the two operations and round once, and on arm64 it does.
package strictmath
