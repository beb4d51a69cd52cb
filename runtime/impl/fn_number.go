package impl

import (
	"cmp"
	"errors"
	"math"
	"math/bits"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Failures that need no detail are made once, so that failing does not allocate.
var (
	integerOverflow = processingError("the result does not fit a 64-bit integer")
	divisionByZero  = processingError("division by zero")
)

func processingError(message string) xacml.Status {
	return xacml.NewStatus(xacml.StatusProcessingError, errors.New(message))
}

// Not is not.
func Not(b bool) bool { return !b }

// Same is the -equal function of the types whose equality is Go's.
func Same[T comparable](a, b T) bool { return a == b }

// DoubleEqual is double-equal. NaN equals itself, as in XML Schema 1.0 and the conformance tests.
func DoubleEqual(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }

// Less is the -less-than function of integers, doubles and strings.
func Less[T cmp.Ordered](a, b T) bool { return a < b }

// LessOrEqual is the -less-than-or-equal function of integers, doubles and strings.
func LessOrEqual[T cmp.Ordered](a, b T) bool { return a <= b }

// Greater is the -greater-than function of integers, doubles and strings.
func Greater[T cmp.Ordered](a, b T) bool { return a > b }

// GreaterOrEqual is the -greater-than-or-equal function of integers, doubles and strings.
func GreaterOrEqual[T cmp.Ordered](a, b T) bool { return a >= b }

// IntegerAdd is integer-add. Only the whole sum has to fit.
func IntegerAdd(c *Context, a, b int64, more ...int64) int64 {
	sum, wraps := addWrapping(a, b)
	for _, n := range more {
		var wrap int
		sum, wrap = addWrapping(sum, n)
		wraps += wrap
	}
	if wraps != 0 {
		c.Fail(integerOverflow)
	}
	return sum
}

// addWrapping also returns 1 if the sum wrapped past the largest integer, and -1 past the smallest.
func addWrapping(a, b int64) (sum int64, wrap int) {
	switch sum = a + b; {
	case b > 0 && sum < a:
		wrap = 1
	case b < 0 && sum > a:
		wrap = -1
	}
	return sum, wrap
}

// IntegerSubtract is integer-subtract.
func IntegerSubtract(c *Context, a, b int64) int64 {
	if (a-b < a) != (b > 0) {
		c.Fail(integerOverflow)
	}
	return a - b
}

// IntegerMultiply is integer-multiply. Only the whole product has to fit.
func IntegerMultiply(c *Context, a, b int64, more ...int64) int64 {
	product, negative, size := a*b, (a < 0) != (b < 0), saturatingProduct(magnitude(a), magnitude(b))
	for _, n := range more {
		product, negative, size = product*n, negative != (n < 0), saturatingProduct(size, magnitude(n))
	}
	if size > math.MaxInt64 && (!negative || size != -math.MinInt64) {
		c.Fail(integerOverflow)
	}
	return product
}

func magnitude(n int64) uint64 {
	if n < 0 {
		return -uint64(n)
	}
	return uint64(n)
}

func saturatingProduct(a, b uint64) uint64 {
	if high, low := bits.Mul64(a, b); high == 0 {
		return low
	}
	return math.MaxUint64
}

// IntegerDivide is integer-divide. It rounds towards zero.
func IntegerDivide(c *Context, a, b int64) int64 {
	switch {
	case b == 0:
		c.Fail(divisionByZero)
		return 0
	case a == math.MinInt64 && b == -1:
		c.Fail(integerOverflow)
	}
	return a / b
}

// IntegerMod is integer-mod. The remainder has the sign of a.
func IntegerMod(c *Context, a, b int64) int64 {
	if b == 0 {
		c.Fail(divisionByZero)
		return 0
	}
	return a % b
}

// IntegerAbs is integer-abs.
func IntegerAbs(c *Context, n int64) int64 {
	if n == math.MinInt64 {
		c.Fail(integerOverflow)
	}
	return max(n, -n)
}

// DoubleAdd is double-add.
func DoubleAdd(a, b float64, more ...float64) float64 {
	sum := a + b
	for _, f := range more {
		sum += f
	}
	return sum
}

// DoubleSubtract is double-subtract.
func DoubleSubtract(a, b float64) float64 { return a - b }

// DoubleMultiply is double-multiply.
func DoubleMultiply(a, b float64, more ...float64) float64 {
	product := a * b
	for _, f := range more {
		product *= f
	}
	return float64(product) // Converting rounds, so the product cannot fuse with a later sum.
}

// DoubleDivide is double-divide.
func DoubleDivide(c *Context, a, b float64) float64 {
	if b == 0 {
		c.Fail(divisionByZero)
	}
	return a / b
}

// DoubleAbs is double-abs.
func DoubleAbs(f float64) float64 { return math.Abs(f) }

// Round is round. A half goes to the even neighbour, as section 7.5 says.
func Round(f float64) float64 { return math.RoundToEven(f) }

// Floor is floor.
func Floor(f float64) float64 { return math.Floor(f) }

// DoubleToInteger is double-to-integer.
func DoubleToInteger(c *Context, f float64) int64 {
	if f >= math.MinInt64 && f < -math.MinInt64 {
		return int64(f)
	}
	c.Fail(integerOverflow)
	return 0
}

// IntegerToDouble is integer-to-double.
func IntegerToDouble(n int64) float64 { return float64(n) }
